;; String and bytevector ports, and read.
(import (scheme base) (scheme read) (scheme write))

(define (show . items) (write items) (newline))

(define (all reader port)
  (let ((item (reader port)))
    (if (eof-object? item) '() (cons item (all reader port)))))
(define (read-all text) (all read (open-input-string text)))

(show (all read-line (open-input-string "one\n\ntwo")))
(show (all (lambda (port) (read-string 2 port)) (open-input-string "abcde")))
(let* ((port (open-input-string "x(y)z")) (a (peek-char port)) (b (read port)) (c (read-char port)))
  (show a b c (char-ready? port) (input-port-open? port))
  (close-port port)
  (show (input-port-open? port) (guard (e (else 'closed)) (read-char port))))

(let ((port (open-output-string)))
  (do ((i 0 (+ i 1))) ((= i 40)) (write i port))
  (write-char #\λ port)
  (write-string "abcdef" port 2 4)
  (parameterize ((current-output-port port)) (display '("s" #\c 1.5)) (newline))
  (let ((text (get-output-string port)))
    (show (string-length text) (char->integer (string-ref text 70)) (substring text 71 83))))

(let ((out (open-output-bytevector)) (buffer (make-bytevector 4 0)))
  (write-u8 9 out)
  (write-bytevector (bytevector 1 2 3 4) out 1)
  (let* ((in (open-input-bytevector (get-output-bytevector out)))
         (first (peek-u8 in))
         (count (read-bytevector! buffer in 1 3)))
    (show first count (all read-u8 (open-input-bytevector buffer)) (all read-u8 in))
    (show (eof-object? (read-bytevector 1 in)) (binary-port? in) (output-port? in) (port? 1))))

(show (read-all "a (b . (c)) #(1 #t) \"s\\n\" #\\a #;(no) #| #| no |# |# -1/2 [x] ; no"))
(show (map car (read-all "'a `b ,c ,@d")) (read-all "#!fold-case Ab #!no-fold-case Ab"))
(show (map (lambda (text) (guard (e ((read-error? e) 'refused)) (read-all text)))
           '("(1" ")" "(1 . 2 3)" "\"open" "#(1" "#\\nonsense" "'" "#| open")))
