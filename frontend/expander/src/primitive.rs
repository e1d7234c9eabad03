//! The table of primitives: the operations that compile to instructions and not to calls.
//!
//! Only the library can name a primitive, and only as the operator of a call that fits its arity.
//! For `%car` it defines `(define (car x) (%car x))`, and that procedure serves wherever `car` is a
//! value or gets another number of arguments. A library procedure that has a primitive's name
//! without the `%` must agree with it, since calls that fit become the primitive.
//!
//! A primitive first checks its operands against its row, left to right. A failure raises a
//! `Fault`, which names the library procedure that the program blames for it, or else the primitive
//! without its `%`.

use framewright_runtime::layout::entry;
use framewright_runtime::services::UNFIT_ITEM;

/// What a primitive asks of an operand, or promises of its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Any,
    Boolean,
    Fixnum,
    Flonum,
    /// Left to the slow path to check.
    Number,
    Character,
    Pair,
    Symbol,
    String,
    Vector,
    Bytevector,
    Procedure,
    /// A proper list.
    List,
    /// A fixnum below the length of the first operand, and not negative.
    Index,
    /// A fixnum that is not negative.
    Length,
    /// A fixnum from 0 to 255.
    Byte,
    /// A fixnum that is a Unicode scalar value.
    Scalar,
    /// A vector of SRFI 4, of the type that the last operand names.
    NumericVector,
    /// A number that such a vector can hold. If that must be a flonum, the caller vouches for it.
    NumericItem,
}

impl Sort {
    /// The message for an operand that is not of this sort.
    pub fn complaint(self) -> &'static str {
        match self {
            Sort::Any => "not a value",
            Sort::Boolean => "not a boolean",
            Sort::Fixnum => "not a small exact integer",
            Sort::Flonum => "not an inexact real",
            Sort::Number => "not a number",
            Sort::Character => "not a character",
            Sort::Pair => "not a pair",
            Sort::Symbol => "not a symbol",
            Sort::String => "not a string",
            Sort::Vector => "not a vector",
            Sort::Bytevector => "not a bytevector",
            Sort::Procedure => "not a procedure",
            Sort::List => "not a list",
            Sort::Index => "index out of range",
            Sort::Length => "not a valid length",
            Sort::Byte => "not a byte",
            Sort::Scalar => "not a Unicode scalar value",
            Sort::NumericVector => "not a numeric vector of that type",
            Sort::NumericItem => UNFIT_ITEM,
        }
    }
}

/// How many operands a primitive takes, given the sorts in its row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperandCount {
    /// One for each sort.
    Exact,
    /// One for each sort, and any number more.
    OrMore,
    /// Two. The procedure of the same name takes more, and combines them from the left.
    Fold,
    /// Two. The procedure of the same name takes more, and relates each to the next.
    Chain,
}

/// How a primitive is selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    /// A few instructions without an effect, after the checks.
    Pure,
    /// As `Pure`, but the caller vouches for the operands, and nothing is checked.
    Trusted,
    /// A load from memory that can change, after the checks.
    Load,
    /// A store, after the checks. The result is unspecified.
    Store,
    /// An allocation.
    Allocate,
    /// Inline for common operands. For the rest it calls this procedure of the library, which
    /// defines its whole meaning. Arithmetic passes it `who` after the operands.
    Guarded(&'static str),
    /// A call of this routine of the runtime, after the checks.
    Runtime(&'static str),
    /// Uses a port's buffer in place. It may always decline, by doing nothing and giving `#f`, and
    /// does so for any wrong operand. The library then turns to a service.
    Buffered,
    /// It calls a procedure, or delivers several values.
    Control,
}

/// One row of the table.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub name: &'static str,
    pub arity: OperandCount,
    pub operands: &'static [Sort],
    pub result: Sort,
    pub selection: Selection,
    /// The positions of the operands that must be constants, which become part of the instruction.
    /// Any other operand may be one.
    pub immediates: &'static [usize],
}

macro_rules! primitives {
    ($($(#[$meaning:meta])* $variant:ident $name:literal $arity:ident [$($operand:ident)*]
        $result:ident, $selection:expr $(, [$($immediate:literal),*])?;)*) => {
        /// An operation of the table.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Primitive { $($(#[$meaning])* $variant),* }

        impl Primitive {
            /// Every primitive.
            pub const ALL: &[Primitive] = &[$(Primitive::$variant),*];

            /// The primitive with this name, `%` included.
            pub fn named(name: &str) -> Option<Primitive> {
                match name {
                    $($name => Some(Primitive::$variant),)*
                    _ => None,
                }
            }

            /// Its row of the table.
            pub fn row(self) -> &'static Row {
                use Selection::*;
                const ROWS: &[Row] = &[$(Row {
                    name: $name,
                    arity: OperandCount::$arity,
                    operands: &[$(Sort::$operand),*],
                    result: Sort::$result,
                    selection: $selection,
                    immediates: &[$($($immediate),*)?],
                }),*];
                &ROWS[self as usize]
            }
        }
    };
}

primitives! {
    Eq "%eq?" Exact [Any Any] Boolean, Pure;
    /// Inline unless the operands are not `eq?` and both may be numbers on the heap.
    Eqv "%eqv?" Exact [Any Any] Boolean, Guarded("%general-eqv?");
    Not "%not" Exact [Any] Boolean, Pure;
    /// 0 for `#f` and 1 for anything else. A comparison of fixnums gives it without a branch.
    Bit "%bit" Exact [Any] Fixnum, Pure;
    IsNull "%null?" Exact [Any] Boolean, Pure;
    IsFixnum "%fixnum?" Exact [Any] Boolean, Pure;
    IsFlonum "%flonum?" Exact [Any] Boolean, Pure;
    IsNumber "%number?" Exact [Any] Boolean, Pure;
    IsCharacter "%char?" Exact [Any] Boolean, Pure;
    IsPair "%pair?" Exact [Any] Boolean, Pure;
    IsSymbol "%symbol?" Exact [Any] Boolean, Pure;
    IsString "%string?" Exact [Any] Boolean, Pure;
    IsVector "%vector?" Exact [Any] Boolean, Pure;
    IsBytevector "%bytevector?" Exact [Any] Boolean, Pure;
    IsProcedure "%procedure?" Exact [Any] Boolean, Pure;
    IsError "%error-object?" Exact [Any] Boolean, Pure;

    Add "%+" Fold [Number Number] Number, Guarded("%general+");
    Subtract "%-" Fold [Number Number] Number, Guarded("%general-");
    Multiply "%*" Fold [Number Number] Number, Guarded("%general*");
    Divide "%/" Fold [Number Number] Number, Guarded("%general/");
    Quotient "%quotient" Exact [Number Number] Number, Guarded("%general-quotient");
    Remainder "%remainder" Exact [Number Number] Number, Guarded("%general-remainder");
    Modulo "%modulo" Exact [Number Number] Number, Guarded("%general-modulo");
    Minimum "%min" Fold [Number Number] Number, Guarded("%general-min");
    Maximum "%max" Fold [Number Number] Number, Guarded("%general-max");
    Equal "%=" Chain [Number Number] Boolean, Guarded("%general=");
    Less "%<" Chain [Number Number] Boolean, Guarded("%general<");
    LessOrEqual "%<=" Chain [Number Number] Boolean, Guarded("%general<=");
    Greater "%>" Chain [Number Number] Boolean, Guarded("%general>");
    GreaterOrEqual "%>=" Chain [Number Number] Boolean, Guarded("%general>=");

    BitwiseAnd "%bitwise-and" Fold [Number Number] Number, Guarded("%general-bitwise-and");
    BitwiseOr "%bitwise-ior" Fold [Number Number] Number, Guarded("%general-bitwise-ior");
    BitwiseXor "%bitwise-xor" Fold [Number Number] Number, Guarded("%general-bitwise-xor");
    Shift "%arithmetic-shift" Exact [Number Number] Number, Guarded("%general-arithmetic-shift");

    /// Gives its operand once it is checked, like the next.
    AsFixnum "%as-fixnum" Exact [Fixnum] Fixnum, Pure;
    AsFlonum "%as-flonum" Exact [Flonum] Flonum, Pure;
    /// Wraps, like the two that follow.
    FixnumAdd "%fx+" Exact [Fixnum Fixnum] Fixnum, Trusted;
    FixnumSubtract "%fx-" Exact [Fixnum Fixnum] Fixnum, Trusted;
    FixnumMultiply "%fx*" Exact [Fixnum Fixnum] Fixnum, Trusted;
    FixnumAnd "%fxand" Exact [Fixnum Fixnum] Fixnum, Trusted;
    FixnumLess "%fx<" Exact [Fixnum Fixnum] Boolean, Trusted;
    /// How many bits differ from the sign.
    FixnumBitCount "%fxbit-count" Exact [Fixnum] Fixnum, Trusted;
    /// How many bits there are up to the last that differs from the sign.
    FixnumLength "%fxlength" Exact [Fixnum] Fixnum, Trusted;
    FixnumToFlonum "%fixnum->flonum" Exact [Fixnum] Flonum, Trusted;
    /// Truncates a flonum whose whole part is a fixnum.
    FlonumToFixnum "%flonum->fixnum" Exact [Flonum] Fixnum, Trusted;
    FlonumNegate "%flnegate" Exact [Flonum] Flonum, Trusted;
    FlonumAbsolute "%flabs" Exact [Flonum] Flonum, Trusted;
    FlonumCopySign "%flcopysign" Exact [Flonum Flonum] Flonum, Trusted;
    /// Gives a NaN for a negative operand.
    FlonumSquareRoot "%flsqrt" Exact [Flonum] Flonum, Trusted;

    /// Whether it is a complex number whose parts are flonums, as the next two need.
    IsInexactComplex "%inexact-complex?" Exact [Any] Boolean, Pure;
    ComplexReal "%complex-real" Exact [Number] Flonum, Trusted;
    ComplexImaginary "%complex-imaginary" Exact [Number] Flonum, Trusted;
    Complex "%complex" Exact [Flonum Flonum] Number, Trusted;

    CharacterToInteger "%char->integer" Exact [Character] Fixnum, Pure;
    IntegerToCharacter "%integer->char" Exact [Scalar] Character, Pure;
    CharacterEqual "%char=?" Chain [Character Character] Boolean, Pure;
    CharacterLess "%char<?" Chain [Character Character] Boolean, Pure;
    CharacterLessOrEqual "%char<=?" Chain [Character Character] Boolean, Pure;
    CharacterGreater "%char>?" Chain [Character Character] Boolean, Pure;
    CharacterGreaterOrEqual "%char>=?" Chain [Character Character] Boolean, Pure;

    Cons "%cons" Exact [Any Any] Pair, Allocate;
    Car "%car" Exact [Pair] Any, Load;
    Cdr "%cdr" Exact [Pair] Any, Load;
    SetCar "%set-car!" Exact [Pair Any] Any, Store;
    SetCdr "%set-cdr!" Exact [Pair Any] Any, Store;

    /// A new vector of the operands.
    Vector "%vector" OrMore [] Vector, Allocate;
    VectorLength "%vector-length" Exact [Vector] Fixnum, Pure;
    VectorRef "%vector-ref" Exact [Vector Index] Any, Load;
    VectorSet "%vector-set!" Exact [Vector Index Any] Any, Store;
    StringLength "%string-length" Exact [String] Fixnum, Pure;
    StringRef "%string-ref" Exact [String Index] Character, Load;
    StringSet "%string-set!" Exact [String Index Character] Any, Store;
    BytevectorLength "%bytevector-length" Exact [Bytevector] Fixnum, Pure;
    BytevectorRef "%bytevector-u8-ref" Exact [Bytevector Index] Fixnum, Load;
    BytevectorSet "%bytevector-u8-set!" Exact [Bytevector Index Byte] Any, Store;

    /// The last operand of these four is the number of a `NumericType`.
    IsNumericVector "%numeric-vector?" Exact [Any Any] Boolean, Pure, [1];
    NumericLength "%numeric-length" Exact [NumericVector Any] Fixnum, Pure, [1];
    /// Gives `#f` for an integer that is no fixnum.
    NumericRef "%numeric-ref" Exact [NumericVector Index Any] Any, Load, [2];
    /// Takes no integer but a fixnum.
    NumericSet "%numeric-set!" Exact [NumericVector Index NumericItem Any] Any, Store, [3];

    /// A hash of the value's word, which for an object holds until it moves.
    AddressHash "%address-hash" Exact [Any] Fixnum, Load;
    /// How many times objects may have moved.
    Collections "%collections" Exact [] Fixnum, Load;

    MakeVector "%make-vector" Exact [Length Any] Vector, Runtime(entry::MAKE_VECTOR);
    /// A vector that the library fills before anything can read it.
    BlankVector "%blank-vector" Exact [Length] Vector, Runtime(entry::MAKE_VECTOR);
    MakeString "%make-string" Exact [Length Character] String, Runtime(entry::MAKE_STRING);
    MakeBytevector "%make-bytevector" Exact [Length Byte] Bytevector,
        Runtime(entry::MAKE_BYTEVECTOR);

    /// `(port take?)`: the next character or byte, which is taken only if the second operand is true.
    BufferedCharacter "%buffered-char" Exact [Any Any] Any, Buffered, [1];
    BufferedByte "%buffered-u8" Exact [Any Any] Any, Buffered, [1];
    /// `(item port)`: writes the item, and gives `#t`.
    BufferCharacter "%buffer-char!" Exact [Any Any] Any, Buffered;
    BufferByte "%buffer-u8!" Exact [Any Any] Any, Buffered;

    /// `(field-count name field-name ...)`: a new type of record.
    RecordType "%record-type" OrMore [Any Any] Vector, Allocate, [0, 1];
    /// `(type field ...)`: a new record.
    Record "%record" OrMore [Any] Any, Allocate;
    /// `(object type)`: whether the object is a record of that type.
    IsRecord "%record?" Exact [Any Any] Boolean, Pure;
    /// `(object type field who)`: checks the type and reads the field, counted from 0.
    RecordRef "%record-ref" Exact [Any Any Any Any] Any, Load, [2, 3];
    /// `(object type field who value)`.
    RecordSet "%record-set!" Exact [Any Any Any Any Any] Any, Store, [2, 3];

    /// Delivers its operands as that many values.
    Values "%values" OrMore [] Any, Control;
    /// Delivers the items of a list as that many values.
    ListToValues "%list->values" Exact [List] Any, Control;
    /// `(producer consumer)`.
    CallWithValues "%call-with-values" Exact [Any Any] Any, Control;
    /// `(procedure arguments)`: a call, in tail position if this is.
    Apply "%apply" Exact [Any List] Any, Control;
    /// `(procedure)`: calls it, as a tail call, with the present continuation: an object that only
    /// `%resume` can use, which knows nothing of `dynamic-wind`.
    Capture "%capture" Exact [Any] Any, Control;
    /// `(continuation value)`: returns the value to a continuation from `%capture`.
    Resume "%resume" Exact [Any Any] Any, Control;
    /// `(continuation list)`: as `%resume`, with the items of the list as that many values.
    ResumeWithValues "%resume-with-values" Exact [Any List] Any, Control;
}

impl Primitive {
    /// The name of the procedure that it stands for, which its errors give.
    pub fn procedure_name(self) -> &'static str {
        &self.row().name[1..]
    }

    /// Whether it takes this many operands.
    pub fn accepts(self, count: usize) -> bool {
        let row = self.row();
        count == row.operands.len()
            || (row.arity == OperandCount::OrMore && count > row.operands.len())
    }

    /// The library procedure that its slow path calls.
    pub fn slow_path(self) -> Option<&'static str> {
        match self.row().selection {
            Selection::Guarded(name) => Some(name),
            _ => None,
        }
    }
}
