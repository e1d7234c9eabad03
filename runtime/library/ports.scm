;;; Ports, input and output.

(define %input-port ($standard-port 0))
(define %output-port ($standard-port 1))
(define %error-port ($standard-port 2))

(define (%as-input who port)
  (if ($input-port? port) port (%fail who "not an input port" port)))

(define (%as-output who port)
  (if ($output-port? port) port (%fail who "not an output port" port)))

(define current-input-port (%parameter 'current-input-port %input-port %as-input))
(define current-output-port (%parameter 'current-output-port %output-port %as-output))
(define current-error-port (%parameter 'current-error-port %error-port %as-output))

(define (port? x) ($port? x))
(define (input-port? x) ($input-port? x))
(define (output-port? x) ($output-port? x))
(define (textual-port? x) ($textual-port? x))
(define (binary-port? x) ($binary-port? x))
(define (input-port-open? port) (%checked ($input-port-open? port)))
(define (output-port-open? port) (%checked ($output-port-open? port)))

(define (open-input-file name) (%checked ($open-input-file name)))
(define (open-output-file name) (%checked ($open-output-file name)))
(define (open-binary-input-file name) (%checked ($open-binary-input-file name)))
(define (open-binary-output-file name) (%checked ($open-binary-output-file name)))
(define (open-input-string string) (%checked ($open-input-string string)))
(define (open-input-bytevector bytevector) (%checked ($open-input-bytevector bytevector)))
(define (open-output-string) ($open-output-string))
(define (open-output-bytevector) ($open-output-bytevector))
(define (get-output-string port) (%typed %string? ($get-output-string port)))
(define (get-output-bytevector port) (%typed %bytevector? ($get-output-bytevector port)))

(define (close-port port) (%checked ($close-port port)))
(define (close-input-port port) (%checked ($close-input-port port)))
(define (close-output-port port) (%checked ($close-output-port port)))

(define (call-with-port port procedure)
  (unless ($port? port) (%fail 'call-with-port "not a port" port))
  (%then (procedure port) (close-port port)))

(define (call-with-input-file name procedure)
  (call-with-port (%checked 'call-with-input-file ($open-input-file name)) procedure))

(define (call-with-output-file name procedure)
  (call-with-port (%checked 'call-with-output-file ($open-output-file name)) procedure))

(define (with-input-from-file name thunk)
  (call-with-port (%checked 'with-input-from-file ($open-input-file name))
                  (lambda (port) (parameterize ((current-input-port port)) (thunk)))))

(define (with-output-to-file name thunk)
  (call-with-port (%checked 'with-output-to-file ($open-output-file name))
                  (lambda (port) (parameterize ((current-output-port port)) (thunk)))))

(define %eof ($eof-object))
(define (eof-object) %eof)
(define (eof-object? x) (%eq? x %eof))

;; A procedure that passes its parameters and a port, by default this one, to a service.
(define-syntax %on-port
  (syntax-rules ()
    ((_ default service parameter ...)
     (%lambda-with-default (parameter ...) (port default)
       (%checked (service parameter ... port))))))

;; The next item of an input port: from its buffer if it is there, and else from a service.
(define-syntax %next-item
  (syntax-rules ()
    ((_ buffered take? service)
     (%lambda-with-default () (port %input-port)
       (or (buffered port take?) (%checked (service port)))))))

;; Writes an item: into an output port's buffer if there is room, and else by a service.
(define-syntax %put-item
  (syntax-rules ()
    ((_ buffer! service)
     (%lambda-with-default (item) (port %output-port)
       (if (buffer! item port) (%unspecified) (%checked (service item port)))))))

;; As %on-port, with a sequence before the port and a range of it after.
(define-syntax %on-port-with-range
  (syntax-rules ()
    ((_ default service)
     (case-lambda
       ((sequence) (%checked (service sequence default 0 (%unspecified))))
       ((sequence port) (%checked (service sequence port 0 (%unspecified))))
       ((sequence port start) (%checked (service sequence port start (%unspecified))))
       ((sequence port start end) (%checked (service sequence port start end)))))))

(define read (%on-port %input-port $read))
(define read-char (%next-item %buffered-char #t $read-char))
(define peek-char (%next-item %buffered-char #f $peek-char))
(define read-line (%on-port %input-port $read-line))
(define char-ready? (%on-port %input-port $char-ready?))
(define read-u8 (%next-item %buffered-u8 #t $read-u8))
(define peek-u8 (%next-item %buffered-u8 #f $peek-u8))
(define u8-ready? (%on-port %input-port $u8-ready?))
(define read-string (%on-port %input-port $read-string k))
(define read-bytevector (%on-port %input-port $read-bytevector k))
(define read-bytevector! (%on-port-with-range %input-port $read-bytevector!))

(define display (%on-port %output-port $display x))
(define write (%on-port %output-port $write x))
(define write-shared (%on-port %output-port $write-shared x))
(define write-simple (%on-port %output-port $write-simple x))
(define write-char (%put-item %buffer-char! $write-char))
(define write-u8 (%put-item %buffer-u8! $write-u8))
(define newline (%on-port %output-port $newline))
(define flush-output-port (%on-port %output-port $flush-output-port))
(define write-string (%on-port-with-range %output-port $write-string))
(define write-bytevector (%on-port-with-range %output-port $write-bytevector))
