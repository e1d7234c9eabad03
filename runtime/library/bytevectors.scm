;;; Bytevectors.

(define (bytevector? x) (%bytevector? x))
(define (bytevector-length bytevector) (%bytevector-length bytevector))
(define (bytevector-u8-ref bytevector k) (%bytevector-u8-ref bytevector k))
(define (bytevector-u8-set! bytevector k byte) (%bytevector-u8-set! bytevector k byte))
(define make-bytevector (%lambda-with-default (k) (fill 0) (%make-bytevector k fill)))
(define (bytevector . bytes) (%typed %bytevector? ($bytevector bytes)))
(define (bytevector-append . bytevectors) (%typed %bytevector? ($bytevector-append bytevectors)))

(define bytevector-copy
  (%lambda-with-range (bytevector) (start end)
    (%typed %bytevector? ($bytevector-copy bytevector start end))))

(define bytevector-copy!
  (%lambda-with-range (to at from) (start end)
    (%checked ($bytevector-copy! to at from start end))))

(define utf8->string
  (%lambda-with-range (bytevector) (start end)
    (%typed %string? ($utf8->string bytevector start end))))

(define string->utf8
  (%lambda-with-range (string) (start end)
    (%typed %bytevector? ($string->utf8 string start end))))
