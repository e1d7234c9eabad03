;; Local procedures that are lifted, share a closure, or need their own.
(import (scheme base) (scheme write))
(define (show x) (write x) (newline))

;; The two examples of Twobit's documentation.
(define (reverse-map f l)
  (define (turn l x) (if (pair? l) (turn (cdr l) (cons (f (car l)) x)) x))
  (turn l '()))
(define (new-generator next-prime prime)
  (let ((psquare (* prime prime)))
    (lambda ()
      (define (sift t)
        (if (or (< t psquare) (not (zero? (remainder t prime)))) t (sift (next-prime))))
      (sift (next-prime)))))
(define (sieve n)
  (let take ((n n) (source (let ((k 1)) (lambda () (set! k (+ k 1)) k))))
    (let ((prime (source))) (if (= n 1) prime (take (- n 1) (new-generator source prime))))))
(show (list (reverse-map - '(1 2 3)) (reverse-map list '(4)) (sieve 25)))

;; Closures that hold each other, with a known procedure between them.
(define (parity yes no)
  (define (down n next) (next (- n 1)))
  (define (relay n) (if (> n 100) (relay (- n 2)) (car (list (down n odd)))))
  (define (even n) (if (= n 0) yes (relay n)))
  (define (odd n) (if (= n 0) no (down n even)))
  (cons even odd))
(let ((both (parity 'yes 'no))) (show (list ((car both) 110) ((cdr both) 110) ((car both) 7))))

;; Variables from three levels, so that a policy can stop half way.
(define (levels a b c d)
  (define (middle e f g n)
    (define (inner k) (if (= k 0) (list a b c d e f g) (cons k (inner (- k 1)))))
    (if (= n 0) '() (append (inner n) (middle f g e (- n 1)))))
  (middle 'e 'f 'g 2))
(show (list (levels 1 2 3 4) (levels 5 6 7 8)))

;; Assigned variables are shared, and a continuation does not restore them.
(define (account balance)
  (define (change! amount) (set! balance (+ balance amount)) balance)
  (list change! (lambda () (change! 0))))
(let ((a (account 1.5)) (b (account 10)))
  ((car a) 1.)
  (show (list ((cadr a)) ((cadr b)))))
(define (thrice)
  (let ((again #f) (turns 0))
    (call/cc (lambda (k) (set! again k)))
    (set! turns (+ turns 1))
    (if (< turns 3) (again #f) turns)))
(show (thrice))
(show (map (lambda (get) (get))
           (do ((i 0 (+ i 1)) (all '() (cons (lambda () i) all))) ((= i 3) all))))

;; Definitions that mention later ones, but run in time.
(define (forward)
  (define (first) (second))
  (define early (map (lambda (f) f) (list first (lambda () late))))
  (define late (list 'late))
  (define (second) (cons 'second late))
  (list ((car early)) ((cadr early))))
(show (forward))

;; A loop with two ways in.
(define (states items start)
  (define (up items n) (if (null? items) n (down (cdr items) (+ n (car items)))))
  (define (down items n) (if (null? items) n (up (cdr items) (- n (car items)))))
  (* 2 (if start (up items 0) (down items 0))))
(show (list (states '(5 3 1) #t) (states '(5 3 1) #f)))
