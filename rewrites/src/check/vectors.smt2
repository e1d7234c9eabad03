; The primitives, over vectors of 64 bits. A test gives 1 or 0. These share no code with the
; compiler's own evaluation, which a test holds to them.
(define-sort Word () (_ BitVec 64))
(define-fun zero () Word (_ bv0 64))
(define-fun one () Word (_ bv1 64))
(define-fun bit ((holds Bool)) Word (ite holds one zero))
(define-fun count ((b Word)) Word (bvand b (_ bv63 64)))

(define-fun op.+ ((a Word) (b Word)) Word (bvadd a b))
(define-fun op.- ((a Word) (b Word)) Word (bvsub a b))
(define-fun op.* ((a Word) (b Word)) Word (bvmul a b))
(define-fun op.*high ((a Word) (b Word)) Word
  ((_ extract 127 64) (bvmul ((_ sign_extend 64) a) ((_ sign_extend 64) b))))
(define-fun op.quotient ((a Word) (b Word)) Word (bvsdiv a b))
(define-fun op.remainder ((a Word) (b Word)) Word (bvsrem a b))
(define-fun op.and ((a Word) (b Word)) Word (bvand a b))
(define-fun op.or ((a Word) (b Word)) Word (bvor a b))
(define-fun op.xor ((a Word) (b Word)) Word (bvxor a b))
(define-fun op.<< ((a Word) (b Word)) Word (bvshl a (count b)))
(define-fun op.>> ((a Word) (b Word)) Word (bvashr a (count b)))
(define-fun op.>>> ((a Word) (b Word)) Word (bvlshr a (count b)))
(define-fun op.= ((a Word) (b Word)) Word (bit (= a b)))
(define-fun op.< ((a Word) (b Word)) Word (bit (bvslt a b)))
(define-fun op.below ((a Word) (b Word)) Word (bit (bvult a b)))
(define-fun op.select ((test Word) (a Word) (b Word)) Word (ite (= test zero) b a))

; One step of a binary search for the highest bit that is set.
(define-fun climb ((a Word) (found Word) (step Word)) Word
  (ite (= (bvlshr a (bvor found step)) zero) found (bvor found step)))
(define-fun op.log2 ((a Word)) Word
  (climb a (climb a (climb a (climb a (climb a (climb a zero
    (_ bv32 64)) (_ bv16 64)) (_ bv8 64)) (_ bv4 64)) (_ bv2 64)) one))
(define-fun op.reciprocal ((a Word)) Word
  (bvadd one ((_ extract 63 0) (bvudiv (concat (bvshl one (op.log2 a)) zero) (concat zero a)))))

(define-fun float ((a Word)) Float64 ((_ to_fp 11 53) a))
(define-fun bits ((x Float64)) Word (ite (fp.isNaN x) #x7ff8000000000000 (fp.to_ieee_bv x)))
(define-fun op.float+ ((a Word) (b Word)) Word (bits (fp.add RNE (float a) (float b))))
(define-fun op.float- ((a Word) (b Word)) Word (bits (fp.sub RNE (float a) (float b))))
(define-fun op.float* ((a Word) (b Word)) Word (bits (fp.mul RNE (float a) (float b))))
(define-fun op.float/ ((a Word) (b Word)) Word (bits (fp.div RNE (float a) (float b))))
(define-fun op.float-sqrt ((a Word)) Word (bits (fp.sqrt RNE (float a))))
(define-fun op.float= ((a Word) (b Word)) Word (bit (fp.eq (float a) (float b))))
(define-fun op.float< ((a Word) (b Word)) Word (bit (fp.lt (float a) (float b))))
(define-fun op.integer->float ((a Word)) Word (bits ((_ to_fp 11 53) RNE a)))
(define-fun op.float->integer ((a Word)) Word
  (ite (fp.lt (fp.abs (float a)) (float #x43e0000000000000))
       ((_ fp.to_sbv 64) RTZ (float a))
       #x8000000000000000))
