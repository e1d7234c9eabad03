;; The runtime's routines for blocks of memory, against loops over single bytes.
(define lengths
  (let more ((n 0))
    (if (= n 200) '(255 256 257 1023 1024 1025 3001) (cons n (more (+ n 1))))))
(define distances '(0 1 2 7 15 16 17 33 63 64 65 200 3100))
(define size 6400)

(define (pattern i) (modulo (* i 7) 251))
(define patterned
  (let ((bytes (make-bytevector size)))
    (do ((i 0 (+ i 1))) ((= i size) bytes) (bytevector-u8-set! bytes i (pattern i)))))

(define (all-bytes? bytes expected)
  (let next ((i 0))
    (or (= i (bytevector-length bytes))
        (and (= (bytevector-u8-ref bytes i) (expected i)) (next (+ i 1))))))

(define (every? holds? items) (not (memq #f (map holds? items))))
(define (show x) (write x) (newline))

(define (moves? length from to)
  (let ((bytes (bytevector-copy patterned)))
    (bytevector-copy! bytes to bytes from (+ from length))
    (all-bytes? bytes
                (lambda (i) (pattern (if (<= to i (+ to length -1)) (+ from (- i to)) i))))))

(show (every? (lambda (length)
                (every? (lambda (distance)
                          (and (moves? length 3 (+ 3 distance)) (moves? length (+ 3 distance) 3)))
                        distances))
              lengths))

(show (every? (lambda (length) (all-bytes? (make-bytevector length 200) (lambda (i) 200))) lengths))

;; Symbols are the same only if all the bytes of their names are.
(define (distinct? length)
  (let ((plain (string->symbol (make-string length #\a))))
    (let next ((i 0))
      (or (= i length)
          (let ((name (make-string length #\a)))
            (and (eq? plain (string->symbol name))
                 (begin (string-set! name i #\b) (not (eq? plain (string->symbol name))))
                 (next (+ i 1))))))))
(show (every? distinct? lengths))

;; Long bignums are built in blocks of every class, up to those that are mappings of their own.
(show (let double ((n 3) (rest 3) (steps 0))
        (or (= steps 22)
            (and (= (modulo (+ n n 1) 1000003) (modulo (+ rest rest 1) 1000003))
                 (double (* n n) (modulo (* rest rest) 1000003) (+ steps 1))))))
