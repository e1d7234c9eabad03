; Final code. A state gives each location a value, and a literal is a location that is only read.
(declare-datatypes () ((Step x64.nothing (x64.copy (to Word) (from Word)) (x64.depth (depth Word)))))
(declare-datatypes () ((Pair (x64.then (first Step) (second Step)))))
(declare-datatypes () ((State (state (values (Array Word Word)) (stack-pointer Word)))))
(declare-const x64.start State)

; A location is its sort and its number. A window numbers its few places from 0.
(define-fun location ((sort (_ BitVec 2)) (number Word)) Word (concat sort ((_ extract 61 0) number)))
(define-fun x64.register ((number Word)) Word (location #b00 number))
(define-fun x64.position ((number Word)) Word (location #b01 number))
(define-fun x64.literal ((number Word)) Word (location #b10 number))
(define-fun x64.at ((depth Word)) Step (x64.depth depth))

(define-fun run ((step Step) (before State)) State
  (ite ((_ is x64.copy) step)
       (state (store (values before) (to step) (select (values before) (from step)))
              (stack-pointer before))
       (ite ((_ is x64.depth) step) (state (values before) (depth step)) before)))
(define-fun x64.run ((pair Pair) (before State)) State
  (run (second pair) (run (first pair) before)))
