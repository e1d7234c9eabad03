//! The table of services: what the Scheme library may call, and the function behind each name.
//!
//! A service checks its own arguments. When it fails it blames its name without the `$`.

use super::context::Context;
use super::evaluation;
use super::ports::{BINARY, INPUT, OUTPUT, TEXTUAL, input, output};
use super::{Exit, Heap, Host};
use super::{
    arithmetic, equality, failed_checks, failure, numerics, ports, process, sequences, unicode,
};
use super::{bitwise, character_classes, flonums, hashing, numeric_vectors, rehash};

/// Declares [`Service`], and [`for_each_service`](crate::for_each_service) beside it.
macro_rules! services {
    ($($variant:ident $name:literal $function:path [$($argument:ident)*];)*) => {
        /// A procedure of the Scheme library that is written in Rust.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Service {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        /// Invokes a macro once for each service, with the name of its [`Service`] variant.
        #[macro_export]
        macro_rules! for_each_service {
            ($callback:ident) => { $($callback!($variant);)* };
        }

        impl Service {
            /// Every service, in the order of their discriminants.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name by which the Scheme library calls it.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The name of its entry point in a compiled program.
            pub const fn symbol(self) -> &'static str {
                match self {
                    $(Self::$variant => concat!("framewright_service_", stringify!($variant)),)*
                }
            }

            /// How many arguments it takes: six at most.
            pub const fn arity(self) -> usize {
                match self { $(Self::$variant => <[&str]>::len(&[$(stringify!($argument)),*]),)* }
            }

            /// Runs the service on the first [`arity`](Self::arity) arguments.
            ///
            /// A failure is an ordinary result: an error object, which the library raises.
            /// `Err` means that the program is over and its output is flushed.
            // Always inlined, so that an entry point keeps only the arm of its own service.
            #[inline(always)]
            pub fn call<H: Heap>(
                self,
                heap: &mut H,
                host: &mut Host,
                arguments: &[H::Value],
            ) -> Result<H::Value, Exit> {
                let context = &mut Context { heap, host };
                let outcome = match (self, arguments) {
                    // Lending copies lets the arguments that a service ignores stay in registers.
                    $((Self::$variant, [$($argument,)* ..]) => {
                        $function(context, $(&$argument.clone()),*)
                    })*
                    _ => unreachable!("the front end checks the arity of a service"),
                };
                outcome.or_else(|failure| failure.deliver(context, self.name()))
            }
        }
    };
}

services! {
    // Errors
    MakeError "$make-error" failure::make_error [message irritants];
    MakeFailure "$make-failure" failure::make_failure [who message irritant];
    IndexFailure "$index-failure" failed_checks::index [who index start sequence];
    RoomFailure "$room-failure" failed_checks::room [who index room needed];
    RecordFailure "$record-failure" failed_checks::record [who object descriptor];
    CountFailure "$count-failure" failed_checks::count [who message count note];
    Locate "$locate" failed_checks::locate [error count table];
    Blame "$blame" failure::blame [error who];
    ErrorMessage "$error-object-message" failure::message [error];
    ErrorIrritants "$error-object-irritants" failure::irritants [error];
    IsFileError "$file-error?" failure::is_file_error [value];
    IsReadError "$read-error?" failure::is_read_error [value];
    Uncaught "$uncaught" failure::uncaught [raised];

    // Equivalence
    Eqv "$eqv?" equality::eqv [a b];
    Equal "$equal?" equality::equal [a b];

    // Hashing
    EqualHash "$equal-hash" hashing::equal_hash [value];
    IdentityHash "$identity-hash" hashing::identity_hash [value];
    IdentityNumber "$identity-number" hashing::identity_number [value];
    Rehash "$rehash!" rehash::rehash [buckets entries settled end collections key];

    // Arithmetic
    Add "$+" arithmetic::add [a b];
    Subtract "$-" arithmetic::subtract [a b];
    Multiply "$*" arithmetic::multiply [a b];
    Divide "$/" arithmetic::divide [a b];
    SameNumber "$=" arithmetic::equal [a b];
    Less "$<" arithmetic::less [a b];
    LessOrEqual "$<=" arithmetic::less_or_equal [a b];
    Greater "$>" arithmetic::greater [a b];
    GreaterOrEqual "$>=" arithmetic::greater_or_equal [a b];
    Quotient "$quotient" arithmetic::quotient [a b];
    Remainder "$remainder" arithmetic::remainder [a b];
    FloorQuotient "$floor-quotient" arithmetic::floor_quotient [a b];
    Modulo "$modulo" arithmetic::modulo [a b];
    Gcd "$gcd" arithmetic::gcd [a b];
    Lcm "$lcm" arithmetic::lcm [a b];
    IntegerRoot "$exact-integer-sqrt" arithmetic::integer_root [n];

    // Other operations on numbers
    IsReal "$real?" numerics::is_real [value];
    IsRational "$rational?" numerics::is_rational [value];
    IsInteger "$integer?" numerics::is_integer [value];
    IsExactInteger "$exact-integer?" numerics::is_exact_integer [value];
    IsInexact "$inexact?" numerics::is_inexact [z];
    IsFinite "$finite?" numerics::is_finite [z];
    IsInfinite "$infinite?" numerics::is_infinite [z];
    IsNan "$nan?" numerics::is_nan [z];
    Exact "$exact" numerics::exact [z];
    Inexact "$inexact" numerics::inexact [z];
    Floor "$floor" numerics::floor [x];
    Ceiling "$ceiling" numerics::ceiling [x];
    Truncate "$truncate" numerics::truncate [x];
    Round "$round" numerics::round [x];
    Numerator "$numerator" numerics::numerator [q];
    Denominator "$denominator" numerics::denominator [q];
    MakeRectangular "$make-rectangular" numerics::make_rectangular [x y];
    MakePolar "$make-polar" numerics::make_polar [x y];
    RealPart "$real-part" numerics::real_part [z];
    ImaginaryPart "$imag-part" numerics::imaginary_part [z];
    Magnitude "$magnitude" numerics::magnitude [z];
    Angle "$angle" numerics::angle [z];
    SquareRoot "$sqrt" numerics::square_root [z];
    Power "$expt" arithmetic::power [z w];
    Logarithm "$log" numerics::logarithm [z];
    LogarithmTo "$log-to" numerics::logarithm_to [z base];
    Exponential "$exp" numerics::exponential [z];
    Sine "$sin" numerics::sine [z];
    Cosine "$cos" numerics::cosine [z];
    Tangent "$tan" numerics::tangent [z];
    Arcsine "$asin" numerics::arcsine [z];
    Arccosine "$acos" numerics::arccosine [z];
    Arctangent "$atan" numerics::arctangent [z];
    AngleOf "$atan2" numerics::angle_of [y x];
    NumberToString "$number->string" numerics::to_string [z radix];
    StringToNumber "$string->number" numerics::from_string [string radix];

    // Bits
    BitwiseAnd "$bitwise-and" bitwise::and [a b];
    BitwiseOr "$bitwise-ior" bitwise::or [a b];
    BitwiseXor "$bitwise-xor" bitwise::xor [a b];
    Shift "$arithmetic-shift" bitwise::shift [n count];
    BitCount "$bit-count" bitwise::count [n];
    IntegerLength "$integer-length" bitwise::length [n];

    // Flonums
    FlonumAdjacent "$fladjacent" flonums::adjacent [x y];
    FlonumScale "$make-flonum" flonums::scale [x n];
    FlonumExponent "$flinteger-exponent" flonums::exponent [x];
    FlonumMultiplyAdd "$fl+*" flonums::multiply_add [x y z];
    FlonumRemainder "$flremainder" flonums::remainder [x y];
    FlonumRemainderAndQuotient "$flremquo" flonums::remainder_and_quotient [x y];
    FlonumPower "$flexpt" flonums::power [x y];
    FlonumHypotenuse "$flhypot" flonums::hypotenuse [x y];
    FlonumExpMinusOne "$flexp-1" flonums::exp_minus_one [x];
    FlonumCubeRoot "$flcbrt" flonums::cube_root [x];
    FlonumLogOfOnePlus "$fllog1+" flonums::log_of_one_plus [x];
    FlonumLog2 "$fllog2" flonums::log2 [x];
    FlonumLog10 "$fllog10" flonums::log10 [x];
    FlonumSinh "$flsinh" flonums::sinh [x];
    FlonumCosh "$flcosh" flonums::cosh [x];
    FlonumTanh "$fltanh" flonums::tanh [x];
    FlonumAsinh "$flasinh" flonums::asinh [x];
    FlonumAcosh "$flacosh" flonums::acosh [x];
    FlonumAtanh "$flatanh" flonums::atanh [x];
    FlonumGamma "$flgamma" flonums::gamma [x];
    FlonumErf "$flerf" flonums::erf [x];
    FlonumErfc "$flerfc" flonums::erfc [x];
    FlonumLogGamma "$flloggamma" flonums::log_gamma [x];
    FlonumFirstBessel "$flfirst-bessel" flonums::first_bessel [x n];
    FlonumSecondBessel "$flsecond-bessel" flonums::second_bessel [x n];

    // Numeric vectors
    FillNumericVector "$make-numeric-vector" numeric_vectors::filled [kind storage fill];
    ListToNumericVector "$list->numeric-vector" numeric_vectors::from_list [kind list];
    NumericVectorToList "$numeric-vector->list" numeric_vectors::to_list [vector start end];
    NumericVectorRef "$numeric-vector-ref" numeric_vectors::get [vector index];
    NumericVectorSet "$numeric-vector-set!" numeric_vectors::set [vector index value];

    // Unicode
    IsInClass "$in-class?" character_classes::contains [name character];
    ClassBounds "$class-bounds" character_classes::bounds [name];
    IsAlphabetic "$char-alphabetic?" unicode::is_alphabetic [character];
    IsNumeric "$char-numeric?" unicode::is_numeric [character];
    IsWhitespace "$char-whitespace?" unicode::is_whitespace [character];
    IsUppercase "$char-upper-case?" unicode::is_uppercase [character];
    IsLowercase "$char-lower-case?" unicode::is_lowercase [character];
    Upcase "$char-upcase" unicode::upcase [character];
    Downcase "$char-downcase" unicode::downcase [character];
    Foldcase "$char-foldcase" unicode::foldcase [character];
    DigitValue "$digit-value" unicode::digit_value [character];
    UpcaseString "$string-upcase" unicode::upcase_string [string];
    DowncaseString "$string-downcase" unicode::downcase_string [string];
    FoldcaseString "$string-foldcase" unicode::foldcase_string [string];

    // Lists, strings, symbols and bytevectors
    Length "$length" sequences::length [list];
    CopyString "$string-copy" sequences::copy::<_, char> [string start end];
    CopyIntoString "$string-copy!" sequences::copy_into::<_, char> [to at from start end];
    AppendStrings "$string-append" sequences::append::<_, char> [list];
    JoinStrings "$string-join" sequences::join [a b c d];
    ListToString "$list->string" sequences::from_list::<_, char> [list];
    StringToList "$string->list" sequences::string_to_list [string start end];
    FillString "$string-fill!" sequences::fill_string [string fill start end];
    CompareStrings "$string-compare" sequences::compare_strings [a b];
    StringToSymbol "$string->symbol" sequences::string_to_symbol [string];
    SymbolToString "$symbol->string" sequences::symbol_to_string [symbol];
    CopyBytevector "$bytevector-copy" sequences::copy::<_, u8> [bytevector start end];
    CopyIntoBytevector "$bytevector-copy!" sequences::copy_into::<_, u8> [to at from start end];
    AppendBytevectors "$bytevector-append" sequences::append::<_, u8> [list];
    ListToBytevector "$bytevector" sequences::from_list::<_, u8> [list];
    Encode "$string->utf8" sequences::encode [string start end];
    Decode "$utf8->string" sequences::decode [bytevector start end];

    // Ports
    StandardPort "$standard-port" ports::standard [descriptor];
    OpenInputFile "$open-input-file" ports::open_file::<_, { INPUT | TEXTUAL }> [name];
    OpenOutputFile "$open-output-file" ports::open_file::<_, { OUTPUT | TEXTUAL }> [name];
    OpenBinaryInput "$open-binary-input-file" ports::open_file::<_, { INPUT | BINARY }> [name];
    OpenBinaryOutput "$open-binary-output-file" ports::open_file::<_, { OUTPUT | BINARY }> [name];
    OpenInputString "$open-input-string" ports::open_input::<_, TEXTUAL> [string];
    OpenInputBytevector "$open-input-bytevector" ports::open_input::<_, BINARY> [bytevector];
    OpenOutputString "$open-output-string" ports::open_output::<_, TEXTUAL> [];
    OpenOutputBytevector "$open-output-bytevector" ports::open_output::<_, BINARY> [];
    IsPort "$port?" ports::is_port::<_, { INPUT | OUTPUT }> [value];
    IsInputPort "$input-port?" ports::is_port::<_, INPUT> [value];
    IsOutputPort "$output-port?" ports::is_port::<_, OUTPUT> [value];
    IsTextualPort "$textual-port?" ports::is_port::<_, TEXTUAL> [value];
    IsBinaryPort "$binary-port?" ports::is_port::<_, BINARY> [value];
    IsInputOpen "$input-port-open?" ports::is_open::<_, INPUT> [port];
    IsOutputOpen "$output-port-open?" ports::is_open::<_, OUTPUT> [port];
    Close "$close-port" ports::close::<_, 0> [port];
    CloseInput "$close-input-port" ports::close::<_, INPUT> [port];
    CloseOutput "$close-output-port" ports::close::<_, OUTPUT> [port];

    // Input
    Read "$read" input::read [port];
    ReadCharacter "$read-char" input::read_character [port];
    PeekCharacter "$peek-char" input::peek_character [port];
    ReadLine "$read-line" input::read_line [port];
    ReadString "$read-string" input::read_string [limit port];
    IsCharacterReady "$char-ready?" input::is_ready::<_, TEXTUAL> [port];
    ReadByte "$read-u8" input::read_byte [port];
    PeekByte "$peek-u8" input::peek_byte [port];
    IsByteReady "$u8-ready?" input::is_ready::<_, BINARY> [port];
    ReadBytevector "$read-bytevector" input::read_bytevector [limit port];
    ReadInto "$read-bytevector!" input::read_into [bytevector port start end];
    Eof "$eof-object" input::eof [];

    // Output
    Display "$display" output::display [value port];
    Write "$write" output::write [value port];
    WriteShared "$write-shared" output::write_shared [value port];
    WriteSimple "$write-simple" output::write_simple [value port];
    Newline "$newline" output::newline [port];
    WriteCharacter "$write-char" output::write_character [character port];
    WriteString "$write-string" output::write_string [string port start end];
    WriteByte "$write-u8" output::write_byte [byte port];
    WriteBytevector "$write-bytevector" output::write_bytevector [bytevector port start end];
    Flush "$flush-output-port" output::flush [port];
    OutputString "$get-output-string" output::contents::<_, TEXTUAL> [port];
    OutputBytevector "$get-output-bytevector" output::contents::<_, BINARY> [port];

    // Evaluation
    Expand "$expand" evaluation::expand [request operand environment state];
    ReadFailure "$read-failure" evaluation::read_failure [message irritant];

    // The process
    Exit "$exit" process::exit [status];
    CommandLine "$command-line" process::command_line [];
    Variable "$get-environment-variable" process::variable [name];
    Variables "$get-environment-variables" process::variables [];
    FileExists "$file-exists?" process::file_exists [name];
    DeleteFile "$delete-file" process::delete_file [name];
    CurrentSecond "$current-second" process::current_second [];
    CurrentJiffy "$current-jiffy" process::current_jiffy [];
}
