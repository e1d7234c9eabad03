//! Builds the body of a procedure over words, one effect at a time.

use framewright_ir::course::{Binop, Relop, Tag};
use framewright_ir::{IdVec, Span};

use crate::structured::tree::{Atom, Contents, Expression, Local, LocalInfo, Meaning, Node};

pub(super) struct Body {
    pub locals: IdVec<Local, LocalInfo>,
    pub nodes: IdVec<Node, (Expression, Span)>,
    /// The effects so far of each block that is open, the innermost last.
    blocks: Vec<Vec<Node>>,
    /// The span that new expressions get.
    pub span: Span,
}

impl Body {
    pub fn new(span: Span) -> Self {
        Self { locals: IdVec::default(), nodes: IdVec::default(), blocks: Vec::new(), span }
    }

    pub fn open(&mut self) {
        self.blocks.push(Vec::new());
    }

    /// Ends the innermost block with its last expression.
    pub fn close(&mut self, last: Expression) -> Node {
        let effects = self.blocks.pop().expect("a block is open");
        let last = self.node(last);
        if effects.is_empty() { last } else { self.node(Expression::Sequence(effects, last)) }
    }

    pub fn node(&mut self, expression: Expression) -> Node {
        self.nodes.push((expression, self.span))
    }

    pub fn effect(&mut self, expression: Expression) {
        let node = self.node(expression);
        self.blocks.last_mut().expect("a block is open").push(node);
    }

    pub fn atom(&self, meaning: Meaning) -> Atom {
        Atom { meaning, span: self.span }
    }

    pub fn word(&self, word: i64) -> Atom {
        self.atom(Meaning::Integer(word))
    }

    pub fn local(&mut self, name: Option<&str>) -> Local {
        self.locals.push(LocalInfo { name: name.map(String::from), assigned: false })
    }

    /// Computes a value into a new local.
    pub fn named(&mut self, name: Option<&str>, value: Expression) -> Atom {
        if let (None, Expression::Atom(atom)) = (name, &value) {
            return *atom;
        }
        let local = self.local(name);
        let value = self.node(value);
        self.effect(Expression::Set(local, value));
        self.atom(Meaning::Local(local))
    }

    pub fn compute(&mut self, binop: Binop, left: Atom, right: Atom) -> Atom {
        self.named(None, Expression::Arithmetic(binop, left, right))
    }

    pub fn load(&self, object: Atom, offset: i64) -> Expression {
        Expression::Load(object, self.word(offset))
    }

    pub fn store(&mut self, object: Atom, offset: i64, value: Atom) {
        self.effect(Expression::Store([object, self.word(offset), value]));
    }

    /// The tagged address of a new object.
    pub fn allocate(&mut self, bytes: Atom, tag: Tag, contents: Contents) -> Atom {
        let address = self.named(None, Expression::Allocate(bytes, contents));
        self.compute(Binop::Add, address, self.word(tag.bits))
    }

    /// The predicate that a word has a tag.
    pub fn has_tag(&mut self, word: Atom, tag: Tag) -> Expression {
        if let Meaning::Integer(constant) = word.meaning {
            return Expression::Truth(tag.marks(constant));
        }
        let low_bits = self.compute(Binop::And, word, self.word(tag.mask));
        Expression::Compare(Relop::Equal, low_bits, self.word(tag.bits))
    }

    /// What `build` gives, with the effects that it adds.
    pub fn block(&mut self, build: impl FnOnce(&mut Self) -> Expression) -> Node {
        self.open();
        let last = build(self);
        self.close(last)
    }

    /// The predicate that all of these hold, tried in order.
    pub fn all(&mut self, predicates: Vec<Node>) -> Option<Node> {
        let mut predicates = predicates.into_iter().rev();
        let mut rest = predicates.next()?;
        for predicate in predicates {
            let fails = self.node(Expression::Truth(false));
            rest = self.node(Expression::If(predicate, rest, fails));
        }
        Some(rest)
    }

    /// A node that is just this word.
    pub fn constant(&mut self, word: i64) -> Node {
        self.node(Expression::Atom(self.word(word)))
    }
}
