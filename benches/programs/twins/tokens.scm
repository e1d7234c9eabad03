; Writes a text to a port a character at a time, and reads it back to count its words and add up
; its numbers.
(import (scheme base) (scheme char) (scheme write))

(define alphabet "etaoinshr 0123456 \n")

(define (make-text length)
  (let ((port (open-output-string)))
    (do ((i 0 (+ i 1)) (seed 1 (remainder (* seed 48271) 2147483647)))
        ((= i length) (get-output-string port))
      (write-char (string-ref alphabet (remainder seed 19)) port))))

(define (next-is? kind? port)
  (let ((char (peek-char port)))
    (and (char? char) (kind? char))))

(define (scan port)
  (let loop ((sum 0))
    (let ((char (read-char port)))
      (cond ((eof-object? char) sum)
            ((char-alphabetic? char)
             (let skip () (when (next-is? char-alphabetic? port) (read-char port) (skip)))
             (loop (+ sum 1)))
            ((char-numeric? char)
             (let digits ((number (digit-value char)))
               (if (next-is? char-numeric? port)
                   (digits (remainder (+ (* number 10) (digit-value (read-char port))) 1000))
                   (loop (+ sum number)))))
            (else (loop sum))))))

(write (do ((round 0 (+ round 1))
            (sum 0 (+ sum (scan (open-input-string (make-text (+ 100000 round)))))))
           ((= round 200) sum)))
(newline)
