//! The keywords that open sections.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heading {
    Requirements,
    Types,
    Constants,
    Predicates,
    Functions,
    Action,
    DurativeAction,
    Derived,
    Domain,
    Objects,
    Init,
    Goal,
    Metric,
    /// PDDL 1.2's guess at a plan's length, which binds no planner.
    Length,
    Constraints,
    /// A section of another dialect, with what it holds.
    Foreign(&'static str),
}

const HEADINGS: &[(&str, Heading)] = &[
    (":requirements", Heading::Requirements),
    (":types", Heading::Types),
    (":constants", Heading::Constants),
    (":predicates", Heading::Predicates),
    (":functions", Heading::Functions),
    (":action", Heading::Action),
    (":durative-action", Heading::DurativeAction),
    (":derived", Heading::Derived),
    (":domain", Heading::Domain),
    (":objects", Heading::Objects),
    (":init", Heading::Init),
    (":goal", Heading::Goal),
    (":metric", Heading::Metric),
    (":length", Heading::Length),
    (":constraints", Heading::Constraints),
    (":process", Heading::Foreign("PDDL+ processes")),
    (":event", Heading::Foreign("PDDL+ events")),
    (":axiom", Heading::Foreign("PDDL 1.2 axioms")),
    (":timeless", Heading::Foreign("PDDL 1.2 timeless facts")),
    (":safety", Heading::Foreign("PDDL 1.2 safety conditions")),
    (":extends", Heading::Foreign("PDDL 1.2 domain extensions")),
    (":situation", Heading::Foreign("PDDL 1.2 situations")),
    (":task", Heading::Foreign("HDDL tasks")),
    (":method", Heading::Foreign("HDDL methods")),
    (":htn", Heading::Foreign("HDDL task networks")),
];

impl Heading {
    pub fn of(keyword: &str) -> Option<Heading> {
        HEADINGS.iter().find(|(name, _)| name.eq_ignore_ascii_case(keyword)).map(|entry| entry.1)
    }

    pub fn keywords<'a>() -> impl Iterator<Item = &'a str> {
        HEADINGS.iter().map(|entry| entry.0)
    }

    /// Whether other sections use the names that this one introduces.
    pub fn declares(self) -> bool {
        use Heading::*;
        matches!(self, Types | Constants | Predicates | Functions | Objects)
    }

    /// Whether the grammar has a rule for the whole section.
    pub fn is_parsed(self) -> bool {
        use Heading::*;
        !matches!(self, Init | Length | Constraints | Foreign(_))
    }

    pub fn belongs_in_domain(self) -> bool {
        use Heading::*;
        !matches!(self, Domain | Objects | Init | Goal | Metric | Length)
    }

    pub fn belongs_in_problem(self) -> bool {
        use Heading::*;
        !matches!(
            self,
            Types | Constants | Predicates | Functions | Action | DurativeAction | Derived
        )
    }
}
