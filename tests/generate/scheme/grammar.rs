//! The types of generated Scheme expressions, and the ways to make one of each.

/// What every program starts with. `hide` keeps the compiler from seeing what a value is.
pub const PRELUDE: &str = "\
(define-record-type point (make-point x y) point? (x point-x set-point-x!) (y point-y))
(define-record-type other (make-other a) other? (a other-a))
(define-record-type ball (make-ball x) ball? (x ball-x set-ball-x!))
(define hidden (car (reverse (list (make-vector 1)))))
(define (hide x) (vector-set! hidden 0 x) (vector-ref hidden 0))
(define (several . xs) (apply values xs))
(define (few xs) (let loop ((xs xs) (n 4)) (if (or (null? xs) (= n 0)) '() (cons (car xs) (loop (cdr xs) (- n 1))))))
(define (whole x) (if (< -1e30 x 1e30) (exact (floor x)) 0))
(define (digest x) (cond ((number? x) (whole x)) ((pair? x) (car x)) ((point? x) (whole (point-y x))) (x 1) (else 0)))
(define (plain x) (cond ((procedure? x) 'procedure) ((point? x) (list (point-x x) (point-y x))) (else x)))
(define (describe e) (if (error-object? e) (cons (error-object-message e) (map plain (error-object-irritants e))) e))
(define (show x) (write (plain x)) (newline))
(define level (make-parameter 0))
";

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Integer,
    Flonum,
    /// Any real number.
    Number,
    Boolean,
    /// An immutable list of integers.
    List,
    /// Three integers.
    Vector,
    /// A mutable integer and an immutable flonum.
    Point,
    /// A pure procedure from an integer to an integer.
    Function,
    /// As `Function`, but not pure.
    Action,
    Any,
}

use Type::*;

impl Type {
    /// The types of variables, the more common ones repeated.
    pub const BINDABLE: &[Type] = &[
        Integer, Integer, Integer, Integer, Integer, Integer, Flonum, Flonum, Flonum, Number,
        Boolean, List, Vector, Point, Function, Action, Any,
    ];

    pub fn lettered(letter: char) -> Type {
        let types = [Integer, Flonum, Number, Boolean, List, Vector, Point, Function, Action, Any];
        types["ifnblvpFAa".find(letter).unwrap()]
    }

    pub fn is_a(self, wanted: Type) -> bool {
        self == wanted
            || matches!((self, wanted), (_, Any) | (Integer | Flonum, Number) | (Function, Action))
    }

    /// Some pure expressions of the type, the simplest first.
    #[rustfmt::skip]
    pub fn literals(self) -> &'static [&'static str] {
        match self {
            Integer => &[
                "1", "0", "2", "3", "-1", "7", "-5", "10", "100", "255", "268435456", "2147483647",
                "-2147483648", "1073741824", "1152921504606846975", "-1152921504606846976",
                "1152921504606846976", "576460752303423488",
            ],
            Flonum => &["1.5", "0.0", "-0.0", "0.1", "-2.25", "3.0", "1e300", "1e-300", "+inf.0", "+nan.0"],
            Number => &["2", "0.5", "-3", "4.0", "1152921504606846975"],
            Boolean => &["#t", "#f"],
            List => &["'()", "'(1 2 3)", "(list 4 5)"],
            Vector => &["(vector 1 2 3)", "(make-vector 3 0)"],
            Point => &["(make-point 1 2.5)"],
            Function | Action => &["abs", "-", "(lambda (x) (+ x 1))"],
            Any => &["'a", "3", "2.5", "#f", "'()", "\"text\"", "#\\a", "'(1 2)", "(vector 5 6 7)"],
        }
    }
}

/// The productions for one type, or for any.
pub struct Productions {
    pub result: Option<Type>,
    pub pure: &'static [&'static str],
    pub impure: &'static [&'static str],
}

/// The grammar. A type is a letter, as in [`Type::lettered`]; `T` is the type that is asked for, and
/// `U` one chosen at random.
///
/// | Notation | Meaning |
/// |---|---|
/// | `@i` | an integer, evaluated at a fixed moment |
/// | `$i` | an integer operand; at most one of a production's is not pure |
/// | `%a` | a fresh name |
/// | `{ai}` | `%a` is an integer from here on; `{ak}`, a continuation |
/// | `^` | what follows is evaluated up to five times |
/// | `~p`, `~e` | what follows is the body of a pure or an effectful closure |
/// | `&` | a closure is called |
pub const PRODUCTIONS: &[Productions] = &[
    Productions {
        result: None,
        pure: &[
            "(if @b @T @T)",
            "(if @b @T @T)",
            "(cond (@b @T) (@b @T) (else @T))",
            "(case (modulo @i 5) ((0 3) @T) ((1) @T) (else @T))",
            "(case (modulo @i 12) ((0 3 11) @T) ((1 4 5 9) @T) ((2 7) @T) (else @T))",
            "(hide @T)",
            "(let ((%a @a)) (cond ((pair? %a) @T) ((vector? %a) @T) ((not (number? %a)) @T) (else {an}@T)))",
            "(let ((%a @i)) {ai}(cond ((< %a 0) @T) ((<= %a 1152921504606846975) @T) (else @T)))",
            "(let () (define %a @U) {aU}(define (%f) %b) (define %b @T) (if @b ((hide %f)) (%f)))",
            "(let ((%a @T) (%b 0)) (set! %b %a) (if @b (set! %b @T)) %b)",
            "(let* ((%a @T) (%b @U)) (define (%f %n) (if (= %n 0) (values %a %b) (let-values (((%c %d) (%f (- %n 1)))) ^{ni}{cT}{dU}(values $T $U)))) (let-values (((%x %y) (%f 3))) %x))",
            "(let %l ((%i 1152921504606846973) (%a @T)) (if (> %i 1152921504606846977) %a (%l (+ %i 1) ^{ii}{aT}@T)))",
            "(let %l ((%i 3) (%s '())) (if (< %i 0) (car (map (lambda (%f) (%f)) %s)) (let ((%a ^{ii}@T)) (%l (- %i 1) (cons (lambda () %a) %s)))))",
            "(let* ((%a @U){aU} (%b @T){bT}) (if @b %b @T))",
            "(let ((%a @a)) (if (not (exact-integer? %a)) @T {ai}@T))",
            "(let ((%a @n)) (if (exact? %a) @T {af}@T))",
            "(let %l ((%i 0) (%a $T) (%b $U)) ^{ii}{aT}{bU}(if (< %i 4) (let* ((%c @T) (%d @U)) (%l (+ %i 1) %c %d)) %a))",
            "(let %l ((%i 3) (%a $T) (%b $T)) (if (= %i 0) %a (%l (- %i 1) %b %a)))",
            "(do ((%i 0 (+ %i 1)) (%a @T ^{ii}{aT}@T)) ((= %i 3) %a))",
            "(let %l ((%s (few @l))) ^(if (null? %s) @T (let* ((%a (car %s)){ai} (%b (%l (cdr %s))){bT}) @T)))",
            "(let-values (((%a %b) (if (hide #t) (values $T $U) (values $T $U)))) {aT}{bU}@T)",
            "(let () (define-values (%a . %b) (values $T $i $i)) {aT}{bl}@T)",
            "((case-lambda ((%a) %a) ((%a %b) %b) ((%a . %b) %a)) $U $T)",
        ],
        impure: &[
            "(begin (show @a) @T)",
            "(begin (when @b (show @U)) @T)",
            "(begin (vector-set! $v (modulo $i 3) $i) @T)",
            "(begin (set-point-x! $p $i) @T)",
            "(let ((%v @v)) (do ((%i 0 (+ %i 1))) ((= %i 3) @T) (vector-set! %v %i ^{ii}{vv}@i)))",
            "(guard (%e (#t (show (describe %e)) @T)) @T)",
            "(let ((%a @U)) {aU}(guard (%e ((exact-integer? %e) @T)) (when @b (raise @i)) @T))",
            "(guard (%e ((error-object? %e) (show (describe %e)) @T)) (if @b @T (error \"no\" @U)))",
            "(dynamic-wind (lambda () (show 'in)) (lambda () @T) (lambda () (show 'out)))",
            "(begin @U @T)",
            "(let ((%a @a)) (if @b (+ %a 1) (vector-length %a)) {aa}@T)",
            "(let ((%c (cons 0 (make-vector 2 #f)))) (set-car! %c @T) (vector-set! (cdr %c) 1 @U) (show (vector-ref (cdr %c) 1)) (car %c))",
            "(let* ((%v (make-vector 13 0.5)) (%x (vector-ref %v 1))) (vector-set! %v 1 @f) (show %x) (write %v) @T)",
            "(let* ((%b (make-ball 0.5)) (%x (ball-x %b))) (set-ball-x! %b (+ %x 1.5)) (show %x) (show (ball-x %b)) @T)",
            "(let* ((%v (vector 0.5 0.5)) (%w (if @b %v (vector 1.5 1.5)))) (vector-set! %v 0 @f) (vector-set! %w 0 @n) (show (vector-ref %v 0)) @T)",
            "(let ((%a @T)) (do ((%i 0 (+ %i 1))) ((= %i 3) %a) (guard (%e (#t (show (describe %e)))) (set! %a ^{ii}@T))))",
            "(let ((%v (make-vector 3 0))) (do ((%i 0 (+ %i 1))) ((= %i 3) (show (vector-ref %v 2)) @T) (vector-set! %v %i ^{ii}@U)))",
            "(parameterize ((level @i)) @T)",
        ],
    },
    Productions {
        result: Some(Integer),
        pure: &[
            "(+ $i $i)",
            "(+ $i $i)",
            "(+ $i 1)",
            "(+ $i $i $i)",
            "(- $i $i)",
            "(- $i 1)",
            "(- $i)",
            "(* $i 3)",
            "(* 8 $i)",
            "(remainder (* $i $i) 100000000000000000000007)",
            "(quotient $i 7)",
            "(quotient $i -1)",
            "(quotient $i 4)",
            "(remainder $i 8)",
            "(modulo $i 16)",
            "(modulo $i -5)",
            "(modulo $i (+ 1 (abs $i)))",
            "(abs $i)",
            "(min $i $i)",
            "(max $i $i)",
            "(whole $n)",
            "(digest $a)",
            "(length $l)",
            "(apply + $i (few $l))",
            "(vector-length $v)",
            "&($F $i)",
            "&($F $i)",
            "(char->integer (integer->char (modulo $i 200)))",
            "(string-length (make-string (modulo $i 9) #\\a))",
            "(bytevector-u8-ref (bytevector 1 (modulo $i 256)) (modulo $i 2))",
            "(let ((%p (open-input-string (number->string @i)))) (read-char %p) (digest (peek-char %p)))",
            "(other-a (make-other $i))",
            "(cdr (cons $a $i))",
        ],
        impure: &[
            "&($A $i)",
            "&($A $i)",
            "(vector-ref $v (modulo $i 3))",
            "(vector-ref $v 1)",
            "(point-x $p)",
            "(let* ((%v @v) (%n (if @b (vector-length %v) 4))) (do ((%i (modulo @i 3) (+ %i 1)) (%a 0 (+ %a (vector-ref %v %i)))) ((>= %i %n) %a)))",
            "(let* ((%v @v) (%i (- (modulo @i 5) 1))) (if (< %i (vector-length %v)) (vector-ref %v %i) 0))",
            "(let* ((%s (make-string 3 #\\a)) (%i (modulo @i 4))) (string-set! %s %i #\\λ) (char->integer (string-ref %s 1)))",
            "(call/cc (lambda (%k) (let %l ((%n 3)) (if (= %n 0) (%k {kk}@i) (+ (%l (- %n 1)) 1)))))",
            "(level)",
            "(call/cc (lambda (%k) {kk}@i))",
            "(call/cc (lambda (%k) {kk}(let ((%b @i)) (for-each (lambda (%a) ^{ai}(if @b (%k @i))) '(1 2 3)) %b)))",
            "(let ((%k #f) (%n 0)) (let* ((%a (call/cc (lambda (%c) (set! %k %c) 1))) ^{ai}(%b @i)) (set! %n (+ %n 1)) (if (< %n 3) (%k %b) %b)))",
            "(with-exception-handler (lambda (%e) (if (exact-integer? %e) (+ %e 1) (raise %e))) (lambda () (raise-continuable @i)))",
            "(quotient $i $i)",
            "(vector-ref $v $i)",
            "(car $l)",
            "(point-x $a)",
            "(whole (+ $a $i))",
            "(vector-length $a)",
            "(if @b @i ((hide (lambda (%a) %a)) 1 2))",
            "(if @b @i (@i 1))",
        ],
    },
    Productions {
        result: Some(Flonum),
        pure: &[
            "(+ $f $f)",
            "(- $f $f)",
            "(* $f $f)",
            "(/ $f $f)",
            "(+ (* $f $f) $f)",
            "(- $f)",
            "(+ $f $i)",
            "(- $n $f)",
            "(* 2 $f)",
            "(abs $f)",
            "(sqrt (abs $f))",
            "(inexact $n)",
            "(floor $f)",
            "(do ((%i 0 (+ %i 1)) (%a (* 1.0 @n) (+ %a ^{ii}{af}@f))) ((= %i 4) %a))",
            "(point-y $p)",
            "(vector-ref (vector $f $f) 1)",
            "(vector-ref (vector-map (lambda (%a) (* %a 0.5)) (vector-copy (vector $f $f))) 1)",
            "(min $f $f)",
            "(/ $f (+ 1 (abs $i)))",
            "(let ((%a @f)) (if (< %a 0.0) %a (sqrt %a)))",
            "(let ((%z (make-rectangular $f $f))) (imag-part (- (* %z %z) (+ %z 1.5+2.0i))))",
        ],
        impure: &["(point-y $a)", "(inexact (- $a $f))"],
    },
    Productions {
        result: Some(Number),
        pure: &[
            "(+ $n $n)",
            "(- $n $n)",
            "(* $n 2)",
            "(max $n $n)",
            "(/ $n 4)",
            "(do ((%i 0 (+ %i 1)) (%a 0 (+ %a ^{ii}@n))) ((= %i 3) %a))",
            "(abs $n)",
            "(if @b @i @f)",
        ],
        impure: &[],
    },
    Productions {
        result: Some(Boolean),
        pure: &[
            "(< $i $i)",
            "(<= $i $i)",
            "(= $i $i)",
            "(> $i 0)",
            "(>= $i $i $i)",
            "(< $f $f)",
            "(>= $f $f)",
            "(= $f $f)",
            "(< $n $n)",
            "(= $n $i)",
            "(zero? $n)",
            "(even? $i)",
            "(negative? $n)",
            "(not $a)",
            "(and @b @b)",
            "(or @b @b)",
            "(null? $l)",
            "(pair? $a)",
            "(vector? $a)",
            "(point? $a)",
            "(other? $a)",
            "(number? $a)",
            "(procedure? $a)",
            "(symbol? $a)",
            "(eqv? $i $i)",
            "(equal? $l $l)",
            "(eq? $a 'a)",
        ],
        impure: &["(equal? $v $v)", "(< $a $i)"],
    },
    Productions {
        result: Some(List),
        pure: &[
            "(cons $i $l)",
            "(cons $i $l)",
            "(list $i $i $i)",
            "(reverse $l)",
            "(append (few $l) $l)",
            "&&&&(map $F (few $l))",
            "(map + (few $l) $l)",
            "(or (memv $i $l) '())",
            "(let* ((%a @i) (%b @l)) `(1 ,%a (unquote-splicing (few %b)) 2))",
        ],
        impure: &["(vector->list $v)", "(cdr $l)"],
    },
    Productions {
        result: Some(Vector),
        pure: &["(vector $i $i $i)", "(make-vector 3 $i)"],
        impure: &["(vector-copy $v)", "&&&(vector-map $F $v)"],
    },
    Productions { result: Some(Point), pure: &["(make-point $i $f)"], impure: &[] },
    Productions {
        result: Some(Function),
        pure: &[
            "(lambda (%a) ~p{ai}@i)",
            "(let ((%b @U)) {bU}(lambda (%a) ~p{ai}(+ (digest %b) @i)))",
            "(case-lambda ((%a %b) %b) ((%a . %b) ~p{ai}{bl}@i))",
        ],
        impure: &[],
    },
    Productions {
        result: Some(Action),
        pure: &["(lambda (%a) ~e{ai}@i)"],
        impure: &[
            "(let ((%n @i)) (lambda (%a) ~e{ai}(set! %n (+ %n %a)) (let ((%b @i)) (+ %n %b))))",
        ],
    },
];
