; The operators of the rewrite files, over vectors of 64 bits. A test gives 1 or 0.
(define-sort Word () (_ BitVec 64))
(define-fun word ((a Word)) Bool true)
(define-fun zero () Word (_ bv0 64))
(define-fun one () Word (_ bv1 64))
(define-fun bit ((holds Bool)) Word (ite holds one zero))
(define-fun count ((b Word)) Word (bvand b (_ bv63 64)))

(define-fun x64.+ ((a Word) (b Word)) Word (bvadd a b))
(define-fun x64.- ((a Word) (b Word)) Word (bvsub a b))
(define-fun x64.* ((a Word) (b Word)) Word (bvmul a b))
(define-fun x64.*high ((a Word) (b Word)) Word
  ((_ extract 127 64) (bvmul ((_ sign_extend 64) a) ((_ sign_extend 64) b))))
(define-fun x64.quotient ((a Word) (b Word)) Word (bvsdiv a b))
(define-fun x64.remainder ((a Word) (b Word)) Word (bvsrem a b))
(define-fun x64.and ((a Word) (b Word)) Word (bvand a b))
(define-fun x64.or ((a Word) (b Word)) Word (bvor a b))
(define-fun x64.xor ((a Word) (b Word)) Word (bvxor a b))
(define-fun x64.<< ((a Word) (b Word)) Word (bvshl a (count b)))
(define-fun x64.>> ((a Word) (b Word)) Word (bvashr a (count b)))
(define-fun x64.>>> ((a Word) (b Word)) Word (bvlshr a (count b)))
(define-fun x64.negate ((a Word)) Word (bvneg a))
(define-fun x64.mode ((base Word) (index Word) (scale Word) (offset Word)) Word
  (bvadd base (bvmul index scale) offset))
(define-fun x64.lea ((a Word)) Word a)
(define-fun x64.select ((test Word) (a Word) (b Word)) Word (ite (= test zero) b a))

(define-fun x64.= ((a Word) (b Word)) Word (bit (= a b)))
(define-fun x64.< ((a Word) (b Word)) Word (bit (bvslt a b)))
(define-fun x64.<= ((a Word) (b Word)) Word (bit (bvsle a b)))
(define-fun x64.below ((a Word) (b Word)) Word (bit (bvult a b)))
(define-fun x64.below= ((a Word) (b Word)) Word (bit (bvule a b)))
(define-fun x64.masked ((a Word) (mask Word) (bits Word)) Word (bit (= (bvand a mask) bits)))
(define-fun x64.not ((a Word)) Word (bit (= a zero)))

(define-fun x64.constant ((a Word)) Word one)
(define-fun x64.fits-32 ((a Word)) Word (bit (= a ((_ sign_extend 32) ((_ extract 31 0) a)))))
(define-fun x64.power-of-two ((a Word)) Word
  (bit (and (bvsgt a zero) (= (bvand a (bvsub a one)) zero))))
(define-fun x64.scale ((a Word)) Word
  (bit (or (= a one) (= a (_ bv2 64)) (= a (_ bv4 64)) (= a (_ bv8 64)))))

; One step of a binary search for the highest bit that is set.
(define-fun climb ((a Word) (found Word) (step Word)) Word
  (ite (= (bvlshr a (bvor found step)) zero) found (bvor found step)))
(define-fun x64.log2 ((a Word)) Word
  (climb a (climb a (climb a (climb a (climb a (climb a zero
    (_ bv32 64)) (_ bv16 64)) (_ bv8 64)) (_ bv4 64)) (_ bv2 64)) one))
(define-fun x64.reciprocal ((a Word)) Word
  (bvadd one ((_ extract 63 0) (bvudiv (concat (bvshl one (x64.log2 a)) zero) (concat zero a)))))
