(DEFINE SIDES 4)
(DEFINE (Area X) (* x X))
