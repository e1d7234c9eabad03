//! A procedure of the languages from Imp-cmf to Block-asm, with what its info claims.

use framewright_ir::course::{self, Binop, Label, Labels, Register, Relop, Value};
use framewright_ir::{Diagnostic, IdVec, Span, id};

/// The size of a frame variable in bytes.
pub(super) const WORD: i32 = 8;

id! {
    /// An abstract location of one procedure.
    pub(super) struct Aloc;
}
id! {
    /// A tail, an effect or a predicate of one procedure.
    pub(super) struct Node;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Location {
    Abstract(Aloc),
    FrameVariable(i32),
    /// `(rbp - bytes)`
    Address(i32),
    Register(Register),
}

impl Location {
    pub const FRAME_BASE: Location = Location::Register(Register::FRAME_BASE);
    pub const HEAP_POINTER: Location = Location::Register(Register::HEAP_POINTER);
    pub const RESULT: Location = Location::Register(Register::RESULT);

    /// Where it is while the frame base stands `depth` bytes below its place on entry. None for an
    /// abstract location.
    pub fn at_depth(self, depth: i32) -> Option<course::Location> {
        match self {
            Location::Abstract(_) => None,
            Location::FrameVariable(index) => Some(course::Location::Address(index * WORD - depth)),
            Location::Address(bytes) => Some(course::Location::Address(bytes)),
            Location::Register(register) => Some(course::Location::Register(register)),
        }
    }

    /// The same place, as it is named while the frame base stands where it did on entry.
    pub fn on_entry(self, depth: i32) -> Location {
        match self {
            Location::Address(bytes) => Location::FrameVariable((bytes + depth) / WORD),
            other => other,
        }
    }

    /// Its number, if it is a word of the frame.
    pub fn slot(self) -> Option<i32> {
        match self {
            Location::FrameVariable(index) => Some(index),
            Location::Address(bytes) => Some(bytes / WORD),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Triv {
    Location(Location),
    Integer(i64),
    Label(Label),
}

impl Triv {
    pub fn location(self) -> Option<Location> {
        match self {
            Triv::Location(location) => Some(location),
            _ => None,
        }
    }

    pub fn to_value(self, place: impl FnOnce(Location) -> course::Location) -> Value {
        match self {
            Triv::Location(location) => Value::Location(place(location)),
            Triv::Integer(integer) => Value::Integer(integer),
            Triv::Label(label) => Value::Label(label),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Expression {
    Set(Location, Triv),
    Compute(Location, Binop, Triv, Triv),
    /// The location that is set, a base and an index.
    Load(Location, Triv, Triv),
    /// A base, an index and the value.
    Store([Triv; 3]),
    Halt(Triv),
    Compare(Relop, Triv, Triv),
    Truth(bool),
    /// The target, and the locations that are said to be read there.
    Jump(Triv, Vec<Location>),
    Not(Node),
    If([Node; 3]),
    Begin(Vec<Node>),
    ReturnPoint(Label, Node),
}

impl Expression {
    /// The expressions directly within it. An instruction has none.
    pub fn parts(&self) -> &[Node] {
        match self {
            Expression::Not(part) | Expression::ReturnPoint(_, part) => std::slice::from_ref(part),
            Expression::If(parts) => parts,
            Expression::Begin(parts) => parts,
            _ => &[],
        }
    }

    /// The location that an instruction sets.
    pub fn target(&self) -> Option<Location> {
        match *self {
            Expression::Set(to, _) | Expression::Compute(to, ..) | Expression::Load(to, ..) => {
                Some(to)
            }
            _ => None,
        }
    }

    /// The locations that an instruction reads.
    pub fn sources(&self) -> impl Iterator<Item = Location> {
        let (operands, more) = match *self {
            Expression::Set(_, from) | Expression::Halt(from) => {
                ([Some(from), None, None], &[][..])
            }
            Expression::Compute(_, _, left, right)
            | Expression::Load(_, left, right)
            | Expression::Compare(_, left, right) => ([Some(left), Some(right), None], &[][..]),
            Expression::Store(operands) => (operands.map(Some), &[][..]),
            Expression::Jump(target, ref arguments) => ([Some(target), None, None], &arguments[..]),
            _ => ([None; 3], &[][..]),
        };
        operands.into_iter().flatten().filter_map(Triv::location).chain(more.iter().copied())
    }

    /// The instruction that moves the frame base down by this many bytes, or back.
    pub fn move_frame_base(binop: Binop, bytes: i32) -> Expression {
        let base = Location::FRAME_BASE;
        Expression::Compute(base, binop, Triv::Location(base), Triv::Integer(bytes.into()))
    }

    /// How many bytes this moves the frame base down, if it pushes or pops whole words.
    pub fn pushed_bytes(&self) -> Option<i32> {
        const BASE: Location = Location::FRAME_BASE;
        let Expression::Compute(BASE, binop, Triv::Location(BASE), Triv::Integer(bytes)) = *self
        else {
            return None;
        };
        let bytes = i32::try_from(bytes).ok().filter(|bytes| bytes % WORD == 0)?;
        match binop {
            Binop::Subtract => Some(bytes),
            Binop::Add => bytes.checked_neg(),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Procedure {
    /// None for the module's own body.
    pub label: Option<Label>,
    pub span: Span,
    pub info: Info,
    pub alocs: IdVec<Aloc, String>,
    pub nodes: IdVec<Node, (Expression, Span)>,
    pub body: Node,
}

impl Procedure {
    pub fn name(&self, labels: &Labels) -> String {
        self.label.map_or("main", |label| labels.name(label)).into()
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.nodes.iter().map(|(expression, _)| expression)
    }

    /// Every location that the body names, as often as it does.
    pub fn mentions(&self) -> impl Iterator<Item = Location> {
        self.expressions().flat_map(|each| each.target().into_iter().chain(each.sources()))
    }

    /// The abstract locations that the body names, in order.
    pub fn variables(&self) -> Vec<Aloc> {
        let mut mentioned = IdVec::filled(false, self.alocs.len());
        for location in self.mentions() {
            if let Location::Abstract(aloc) = location {
                mentioned[aloc] = true;
            }
        }
        mentioned.ids().filter(|&aloc| mentioned[aloc]).collect()
    }

    /// Where the body first sets a location.
    pub fn first_write(&self, location: Location) -> Span {
        let setter = self.nodes.iter().find(|(each, _)| each.target() == Some(location));
        setter.map_or(self.span, |&(_, span)| span)
    }

    /// Whether it is past `allocate-frames`, so that no push or pop is to be added to it.
    pub fn is_framed(&self) -> bool {
        (self.info.assignment.is_some() && self.info.new_frames.is_none())
            || self.expressions().any(|each| each.pushed_bytes().is_some())
    }

    /// The homes that the info gives.
    pub fn homes(&self) -> Homes {
        let mut homes = IdVec::filled(None, self.alocs.len());
        for entry in self.info.assignment.iter().flatten() {
            homes[entry.aloc] = Some(entry.home);
        }
        Homes(homes)
    }

    /// A location as the course writes it.
    pub fn location_text(&self, location: Location) -> String {
        match location {
            Location::Abstract(aloc) => course::symbol(&self.alocs[aloc]),
            Location::FrameVariable(index) => format!("fv{index}"),
            Location::Address(bytes) => format!("({} - {bytes})", Register::FRAME_BASE.name()),
            Location::Register(register) => register.name().into(),
        }
    }

    /// An instruction as the course writes it. Of any other expression, only the beginning.
    pub fn text(&self, node: Node, labels: &Labels) -> String {
        let place = |location| self.location_text(location);
        let triv = |triv| match triv {
            Triv::Location(location) => place(location),
            Triv::Integer(integer) => integer.to_string(),
            Triv::Label(label) => course::symbol(labels.name(label)),
        };
        match self.nodes[node].0 {
            Expression::Set(to, from) => format!("(set! {} {})", place(to), triv(from)),
            Expression::Compute(to, binop, left, right) => {
                format!("(set! {} ({} {} {}))", place(to), binop.name(), triv(left), triv(right))
            }
            Expression::Load(to, base, index) => {
                format!("(set! {} (mref {} {}))", place(to), triv(base), triv(index))
            }
            Expression::Store(operands) => format!("(mset! {})", operands.map(triv).join(" ")),
            Expression::Halt(result) => format!("(halt {})", triv(result)),
            Expression::Compare(relop, left, right) => {
                format!("({} {} {})", relop.name(), triv(left), triv(right))
            }
            Expression::Truth(truth) => format!("({truth})"),
            Expression::Jump(target, ref arguments) => {
                let rest: String =
                    arguments.iter().map(|&each| format!(" {}", place(each))).collect();
                format!("(jump {}{rest})", triv(target))
            }
            Expression::Not(_) => "(not".into(),
            Expression::If(_) => "(if".into(),
            Expression::Begin(_) => "(begin".into(),
            Expression::ReturnPoint(label, _) => {
                format!("(return-point {}", triv(Triv::Label(label)))
            }
        }
    }
}

/// The home of each abstract location that has one.
pub(super) struct Homes(pub IdVec<Aloc, Option<Location>>);

impl Homes {
    /// A physical location is its own home.
    pub fn of(&self, location: Location) -> Option<Location> {
        match location {
            Location::Abstract(aloc) => self.0[aloc],
            physical => Some(physical),
        }
    }

    pub fn slot(&self, location: Location) -> Option<i32> {
        self.of(location)?.slot()
    }
}

/// The fields that a procedure's info has.
#[derive(Clone, Debug, Default)]
pub(super) struct Info {
    pub new_frames: Option<Vec<Vec<Aloc>>>,
    pub locals: Option<Set>,
    pub call_undead: Option<Set>,
    /// The set of each instruction and return point, or where the tree departs from the body.
    pub undead_out: Option<Result<Vec<(Node, Set)>, Diagnostic>>,
    pub conflicts: Option<Conflicts>,
    pub assignment: Option<Vec<Assigned>>,
    /// The text of each field that the course does not define.
    pub others: Vec<String>,
}

/// Locations that the file lists.
#[derive(Clone, Debug)]
pub(super) struct Set {
    pub span: Span,
    /// Sorted, and each once.
    pub members: Vec<Location>,
}

impl Set {
    pub fn contains(&self, location: Location) -> bool {
        self.members.binary_search(&location).is_ok()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Conflicts {
    pub span: Span,
    pub entries: Vec<(Location, Set)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Assigned {
    pub aloc: Aloc,
    pub home: Location,
    pub span: Span,
}
