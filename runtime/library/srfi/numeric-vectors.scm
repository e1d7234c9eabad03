;;; SRFI 4: vectors of numbers of one type. A u8vector is a bytevector.
;;;
;;; The primitives know a type by its number, as runtime/src/services/numeric_vectors.rs has it.

(define (%list->numeric who type list) (%checked who ($list->numeric-vector type list)))

(define-syntax %numeric-maker
  (syntax-rules ()
    ((_ type size)
     (%lambda-with-default (length) (fill 0)
       (let ((storage (%make-bytevector (%* (%natural length) size) 0)))
         (%checked '%who ($make-numeric-vector type storage fill)))))))

(define-syntax %numeric->list
  (syntax-rules ()
    ((_ type)
     (%lambda-with-bounds (vector) ((%numeric-length vector type) start end)
       ($numeric-vector->list vector start end)))))

;; The primitives leave an integer that is no fixnum to the services.
(define-syntax %wide-ref
  (syntax-rules ()
    ((_ vector k type) (or (%numeric-ref vector k type) ($numeric-vector-ref vector k)))))

(define-syntax %wide-set!
  (syntax-rules ()
    ((_ vector k x type)
     (if (%fixnum? x)
         (%numeric-set! vector k x type)
         (begin (%numeric-ref vector k type) ; for its checks
                (%checked '%who ($numeric-vector-set! vector k x)))))))

(define-syntax %float-set!
  (syntax-rules ()
    ((_ vector k x type)
     (%numeric-set! vector k (if (%flonum? x) x (%as-flonum (%inexact '%who x))) type))))

(define (u8vector? x) (%bytevector? x))
(define make-u8vector (%lambda-with-default (length) (fill 0) (%make-bytevector length fill)))
(define (u8vector . items) (%typed %bytevector? '%who ($bytevector items)))
(define (u8vector-length vector) (%bytevector-length vector))
(define (u8vector-ref vector k) (%bytevector-u8-ref vector k))
(define (u8vector-set! vector k x) (%bytevector-u8-set! vector k x))
(define (list->u8vector list) (%typed %bytevector? '%who ($bytevector list)))

(define u8vector->list
  (%lambda-with-bounds (vector) ((%bytevector-length vector) start end)
    (list-tabulate (%fx- end start) (lambda (k) (%bytevector-u8-ref vector (%fx+ start k))))))

(define (s8vector? x) (%numeric-vector? x 0))
(define make-s8vector (%numeric-maker 0 1))
(define (s8vector . items) (%list->numeric '%who 0 items))
(define (s8vector-length vector) (%numeric-length vector 0))
(define (s8vector-ref vector k) (%numeric-ref vector k 0))
(define (s8vector-set! vector k x) (%numeric-set! vector k x 0))
(define s8vector->list (%numeric->list 0))
(define (list->s8vector list) (%list->numeric '%who 0 list))

(define (u16vector? x) (%numeric-vector? x 1))
(define make-u16vector (%numeric-maker 1 2))
(define (u16vector . items) (%list->numeric '%who 1 items))
(define (u16vector-length vector) (%numeric-length vector 1))
(define (u16vector-ref vector k) (%numeric-ref vector k 1))
(define (u16vector-set! vector k x) (%numeric-set! vector k x 1))
(define u16vector->list (%numeric->list 1))
(define (list->u16vector list) (%list->numeric '%who 1 list))

(define (s16vector? x) (%numeric-vector? x 2))
(define make-s16vector (%numeric-maker 2 2))
(define (s16vector . items) (%list->numeric '%who 2 items))
(define (s16vector-length vector) (%numeric-length vector 2))
(define (s16vector-ref vector k) (%numeric-ref vector k 2))
(define (s16vector-set! vector k x) (%numeric-set! vector k x 2))
(define s16vector->list (%numeric->list 2))
(define (list->s16vector list) (%list->numeric '%who 2 list))

(define (u32vector? x) (%numeric-vector? x 3))
(define make-u32vector (%numeric-maker 3 4))
(define (u32vector . items) (%list->numeric '%who 3 items))
(define (u32vector-length vector) (%numeric-length vector 3))
(define (u32vector-ref vector k) (%numeric-ref vector k 3))
(define (u32vector-set! vector k x) (%numeric-set! vector k x 3))
(define u32vector->list (%numeric->list 3))
(define (list->u32vector list) (%list->numeric '%who 3 list))

(define (s32vector? x) (%numeric-vector? x 4))
(define make-s32vector (%numeric-maker 4 4))
(define (s32vector . items) (%list->numeric '%who 4 items))
(define (s32vector-length vector) (%numeric-length vector 4))
(define (s32vector-ref vector k) (%numeric-ref vector k 4))
(define (s32vector-set! vector k x) (%numeric-set! vector k x 4))
(define s32vector->list (%numeric->list 4))
(define (list->s32vector list) (%list->numeric '%who 4 list))

(define (u64vector? x) (%numeric-vector? x 5))
(define make-u64vector (%numeric-maker 5 8))
(define (u64vector . items) (%list->numeric '%who 5 items))
(define (u64vector-length vector) (%numeric-length vector 5))
(define (u64vector-ref vector k) (%wide-ref vector k 5))
(define (u64vector-set! vector k x) (%wide-set! vector k x 5))
(define u64vector->list (%numeric->list 5))
(define (list->u64vector list) (%list->numeric '%who 5 list))

(define (s64vector? x) (%numeric-vector? x 6))
(define make-s64vector (%numeric-maker 6 8))
(define (s64vector . items) (%list->numeric '%who 6 items))
(define (s64vector-length vector) (%numeric-length vector 6))
(define (s64vector-ref vector k) (%wide-ref vector k 6))
(define (s64vector-set! vector k x) (%wide-set! vector k x 6))
(define s64vector->list (%numeric->list 6))
(define (list->s64vector list) (%list->numeric '%who 6 list))

(define (f32vector? x) (%numeric-vector? x 7))
(define make-f32vector (%numeric-maker 7 4))
(define (f32vector . items) (%list->numeric '%who 7 items))
(define (f32vector-length vector) (%numeric-length vector 7))
(define (f32vector-ref vector k) (%numeric-ref vector k 7))
(define (f32vector-set! vector k x) (%float-set! vector k x 7))
(define f32vector->list (%numeric->list 7))
(define (list->f32vector list) (%list->numeric '%who 7 list))

(define (f64vector? x) (%numeric-vector? x 8))
(define make-f64vector (%numeric-maker 8 8))
(define (f64vector . items) (%list->numeric '%who 8 items))
(define (f64vector-length vector) (%numeric-length vector 8))
(define (f64vector-ref vector k) (%numeric-ref vector k 8))
(define (f64vector-set! vector k x) (%float-set! vector k x 8))
(define f64vector->list (%numeric->list 8))
(define (list->f64vector list) (%list->numeric '%who 8 list))
