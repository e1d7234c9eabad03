;; File ports that are dropped without being closed, beside some that are kept.
(define (show x) (write x) (newline))
(define (name n) (string-append "file" (number->string n)))

(define kept (open-output-file "kept"))
(write 'before kept)

(do ((n 0 (+ n 1))) ((= n 1200)) (write n (open-output-file (name n))))
(show (let sum ((n 0) (total 0))
        (if (= n 900) total (sum (+ n 1) (+ total (read (open-input-file (name n))))))))

;; These live long enough to become old.
(define ring (make-vector 20 #f))
(do ((n 0 (+ n 1))) ((= n 1200))
  (vector-set! ring (modulo n 20) (open-input-file (name (modulo n 100)))))
(show (map read (vector->list ring 0 3)))

;; A closed port that dies must not take along the file that has its place by then.
(close-port (open-output-file "closed"))
(define successor (open-output-file "successor"))

;; An ordinary collection flushes too.
(write 'flushed (open-output-file "dropped"))
(define garbage #f)
(do ((n 0 (+ n 1))) ((= n 100)) (set! garbage (make-vector 200000 n)))
(show (call-with-input-file "dropped" read))

(for-each (lambda (port) (write '-after port) (close-port port)) (list kept successor))
(show (map (lambda (file) (call-with-input-file file read)) '("kept" "successor")))

;; Ports that are all in use still run out, with an error that can be caught.
(show (guard (error ((file-error? error) (error-object-irritants error)))
        (let more ((all '()) (n 0))
          (if (= n 2000) (map read all) (more (cons (open-input-file "kept") all) (+ n 1))))))
