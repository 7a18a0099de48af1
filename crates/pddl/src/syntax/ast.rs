//! Syntax trees, which borrow their words from the text.

use talplan_source::Span;

use crate::{Arithmetic, Comparison, Time, Update};

/// A lexeme as it was written, with its `?` or `:`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// `a b - t` in a typed list. `types` has several for an `either`, and none if none is given.
#[derive(Debug)]
pub struct Typed<'a, T> {
    pub items: Vec<T>,
    pub types: Vec<Word<'a>>,
}

pub type TypedWords<'a> = Vec<Typed<'a, Word<'a>>>;

/// A predicate or a function with its parameters.
#[derive(Debug)]
pub struct Signature<'a> {
    pub name: Word<'a>,
    pub params: TypedWords<'a>,
}

#[derive(Debug)]
pub enum Section<'a> {
    Requirements(Vec<Word<'a>>),
    Types(TypedWords<'a>),
    /// `:constants` or `:objects`.
    Objects(TypedWords<'a>),
    Predicates(Vec<Signature<'a>>),
    Functions(Vec<Typed<'a, Signature<'a>>>),
    Action(Action<'a>),
    Derived(Signature<'a>, Form<'a>),
    Domain(Word<'a>),
    Goal(Form<'a>),
    Metric(Word<'a>, Form<'a>),
}

#[derive(Debug)]
pub struct Action<'a> {
    pub name: Word<'a>,
    pub durative: bool,
    /// Each keyword, with what follows it.
    pub parts: Vec<(Word<'a>, Part<'a>)>,
}

#[derive(Debug)]
pub enum Part<'a> {
    Variables(TypedWords<'a>),
    Form(Form<'a>),
    Empty,
}

/// A condition, an effect, an expression or a term. Only the checker tells them apart, since it
/// can say why an `or` is no effect where a grammar could only call it unexpected.
#[derive(Debug)]
pub struct Form<'a> {
    pub kind: FormKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum FormKind<'a> {
    /// A name or a number.
    Word(Word<'a>),
    Variable(Word<'a>),
    /// `#t`.
    ElapsedTime,
    Apply(Word<'a>, Vec<Form<'a>>),
    /// Also `()`.
    And(Vec<Form<'a>>),
    Or(Vec<Form<'a>>),
    Not(Box<Form<'a>>),
    Imply(Box<Form<'a>>, Box<Form<'a>>),
    Forall(TypedWords<'a>, Box<Form<'a>>),
    Exists(TypedWords<'a>, Box<Form<'a>>),
    When(Box<Form<'a>>, Box<Form<'a>>),
    Timed(Time, Box<Form<'a>>),
    /// `(at 10 …)`.
    AtTime(Word<'a>, Box<Form<'a>>),
    Compare(Comparison, Box<Form<'a>>, Box<Form<'a>>),
    /// Has at least one operand.
    Arithmetic(Arithmetic, Vec<Form<'a>>),
    Update(Update, Box<Form<'a>>, Box<Form<'a>>),
}

impl Word<'_> {
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    /// Its value, if it is a number. That is infinite if the number is too large.
    #[inline]
    pub fn number(&self) -> Option<f64> {
        // Rust would also read `inf` and `nan`, which are names.
        let is_numeral = self.text.starts_with(|first| matches!(first, '0'..='9' | '-' | '.'));
        is_numeral.then(|| self.text.parse().ok())?
    }
}

impl Form<'_> {
    /// What it is, for a message that says it is out of place.
    pub fn description(&self) -> String {
        let description = match &self.kind {
            FormKind::Word(word) | FormKind::Variable(word) => return format!("`{}`", word.text),
            FormKind::Apply(name, _) => return format!("`({} …)`", name.text),
            FormKind::ElapsedTime => "`#t`",
            FormKind::And(_) => "`and`",
            FormKind::Or(_) => "`or`",
            FormKind::Not(_) => "`not`",
            FormKind::Imply(..) => "`imply`",
            FormKind::Forall(..) => "`forall`",
            FormKind::Exists(..) => "`exists`",
            FormKind::When(..) => "`when`",
            FormKind::Timed(..) => "a time specifier",
            FormKind::AtTime(..) => "a timed initial literal",
            FormKind::Compare(..) => "a comparison",
            FormKind::Arithmetic(..) => "arithmetic",
            FormKind::Update(..) => "a numeric effect",
        };
        description.to_owned()
    }
}

impl Update {
    pub(crate) fn named(name: Word) -> Option<Update> {
        let updates = [
            ("assign", Update::Assign),
            ("increase", Update::Increase),
            ("decrease", Update::Decrease),
            ("scale-up", Update::ScaleUp),
            ("scale-down", Update::ScaleDown),
        ];
        updates.into_iter().find(|(word, _)| name.is(word)).map(|(_, update)| update)
    }
}
