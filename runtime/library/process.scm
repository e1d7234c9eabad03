;;; The process context, the file system and time.

(define (%end-program) ($exit 0))
(define emergency-exit (%lambda-with-default () (status #t) ($exit status)))

(define exit
  (%lambda-with-default () (status #t)
    (begin (%travel! %outermost)
           ($exit status))))

(define (command-line) ($command-line))
(define (get-environment-variables) ($get-environment-variables))
(define (get-environment-variable name) (%checked ($get-environment-variable name)))
(define (features) (list-copy (%features)))

(define (file-exists? name) (%checked ($file-exists? name)))
(define (delete-file name) (%checked ($delete-file name)))

(define (current-second) ($current-second))
(define (current-jiffy) ($current-jiffy))
(define (jiffies-per-second) 1000000)
