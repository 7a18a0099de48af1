//! The plan type.

use std::fmt;

use talplan_source::{Diagnostic, Span, Symbol};

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// In order of start time.
    pub steps: Vec<PlanStep>,
    pub timing: Timing,
}

/// What the times of a plan stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timing {
    /// None were written. As in VAL, the steps happen at 1, 2, 3 and so on.
    Sequence,
    /// Parallel steps, counted from 0.
    Steps,
    /// The ticks of a task written in TAL.
    Ticks,
    /// PDDL time, in multiples of this tick.
    Grid(f64),
    /// Whatever the file said.
    AsWritten,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PlanStep {
    pub time: f64,
    pub action: Name,
    pub args: Vec<Name>,
    /// What stands in the bracket. It means nothing after an instantaneous action.
    pub duration: Option<f64>,
    /// [`Span::NONE`] unless the step was read from a file.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

impl Plan {
    /// When the last step ends, or how many steps there are where time is counted in steps.
    pub fn makespan(&self) -> f64 {
        let end = |step: &PlanStep| match self.timing {
            Timing::Steps => step.time + 1.0,
            _ => step.time + step.duration.unwrap_or(0.0),
        };
        crate::decimal::denoise(self.steps.iter().map(end).fold(0.0, f64::max))
    }
}

impl PlanStep {
    /// The complaint that the action takes `arity` arguments, if it has another number of them.
    pub fn check_arity(&self, arity: usize) -> Result<(), Diagnostic> {
        if self.args.len() == arity {
            return Ok(());
        }
        let (name, given) = (&self.action, self.args.len());
        let plural = if arity == 1 { "" } else { "s" };
        let message = format!("`{name}` takes {arity} argument{plural}, but is given {given}");
        Err(Diagnostic::error(message).at(self.span))
    }

    /// The duration of a step whose action is durative.
    pub fn required_duration(&self) -> Result<f64, Diagnostic> {
        self.duration.ok_or_else(|| {
            Diagnostic::error(format!(
                "`{}` is a durative action, but has no duration",
                self.action
            ))
            .label(self.span, "expected a duration after this, such as `[2.5]`")
        })
    }
}

impl Name {
    /// The complaint that no `kind` (an action, an object) has this name.
    pub fn unknown<'a>(&self, kind: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        Diagnostic::error(format!("`{self}` is not a declared {kind}")).suggest(
            self.span,
            self.symbol.as_str(),
            known,
        )
    }
}

impl From<&Symbol> for Name {
    fn from(symbol: &Symbol) -> Name {
        Name { symbol: symbol.clone(), span: Span::NONE }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.symbol.fmt(f)
    }
}

/// The action alone: `(board person1 plane1 city0)`.
impl fmt::Display for PlanStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}", self.action)?;
        self.args.iter().try_for_each(|arg| write!(f, " {arg}"))?;
        f.write_str(")")
    }
}
