;; Literals may be shared and cyclic.
(import (scheme base) (scheme write))
(define ring '#0=(a b . #0#))
(define shared '(#1=(1 2) #1# #2=x #2#))
(define knot '#3=#(1 #3#))
(write (list (eq? ring (cddr ring)) (eq? (car shared) (cadr shared)) (eq? knot (vector-ref knot 1))))
(write (cddr shared))
(newline)
