; Final code. A state maps each location to its value; a literal is a location that holds itself.
(declare-datatype Step ((x64.nothing) (x64.copy (to Word) (from Word)) (x64.depth (depth Word))))
(declare-datatype Pair ((x64.then (first Step) (second Step))))
(declare-datatype State ((state (values (Array Word Word)) (stack-pointer Word))))
(declare-const x64.start State)

; Locations differ if their sorts or their numbers do.
(define-fun location ((sort (_ BitVec 2)) (number Word)) Word (concat sort ((_ extract 61 0) number)))
(define-fun x64.register ((number Word)) Word (location #b00 number))
(define-fun x64.position ((number Word)) Word (location #b01 number))
(define-fun x64.literal ((number Word)) Word (location #b10 number))
(define-fun x64.at ((depth Word)) Step (x64.depth depth))

(define-fun x64.run ((step Step) (before State)) State
  (match step
    ((x64.nothing before)
     ((x64.copy to from)
      (state (store (values before) to (select (values before) from)) (stack-pointer before)))
     ((x64.depth depth) (state (values before) depth)))))
(define-fun x64.run ((pair Pair) (before State)) State
  (x64.run (second pair) (x64.run (first pair) before)))
