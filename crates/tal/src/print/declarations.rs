//! The settings, sorts, objects, fluents and facts, and the goal and the metric.

use std::borrow::Cow;

use super::Printer;
use super::formula::{Level, Writer, flattened};
use super::layout::{self, lines};
use super::names::{Objects, plain};
use crate::model::*;

impl Printer<'_> {
    pub(super) fn settings(&self) -> String {
        let Narrative { domain_name, problem_name, clock, semantics, .. } = self.narrative;
        let names = [(":domain", domain_name), (":problem", problem_name)];
        let names: String = names
            .iter()
            .filter_map(|(key, name)| Some(format!(" {key} {}", plain(name.as_ref()?))))
            .collect();
        let clock = match clock {
            Clock::Steps => Some("#clock :steps".to_owned()),
            Clock::Tick(tick) => Some(format!("#clock :tick {tick}")),
            Clock::Native => None,
        };
        let task = (!names.is_empty()).then(|| format!("#task{names}"));
        let semantics = (*semantics == Semantics::Pddl).then(|| "#semantics :pddl".to_owned());
        lines([task, clock, semantics].into_iter().flatten())
    }

    pub(super) fn sorts(&self) -> String {
        lines(self.narrative.sorts.iter().map(|sort| {
            let shape = match &sort.kind {
                SortKind::Objects { parents } if parents.is_empty() => String::new(),
                SortKind::Objects { parents } => {
                    format!(" :parent {}", self.sort_names(parents).join(", "))
                }
                SortKind::Union(parts) => {
                    format!(" :union {{ {} }}", self.sort_names(parts).join(", "))
                }
                SortKind::Bounded { lower, upper, decimals: 0 } => {
                    format!(" :integer :lb {lower} :ub {upper}")
                }
                SortKind::Bounded { lower, upper, decimals } => {
                    format!(" :fixedpoint :lb {lower} :ub {upper} :decimals {decimals}")
                }
            };
            format!("#domain {}{shape}", plain(&sort.name))
        }))
    }

    fn sort_names(&self, sorts: &[SortId]) -> Vec<String> {
        sorts.iter().map(|&sort| self.lexicon.sort(sort)).collect()
    }

    /// One statement for each run of objects with the same sorts, which keeps their order.
    pub(super) fn objects(&self) -> String {
        let named: Vec<&Object> =
            self.narrative.objects.iter().filter(|it| it.number.is_none()).collect();
        lines(named.chunk_by(|one, next| one.sorts == next.sorts).map(|run| {
            let head = format!(
                "#objects :domain {} :elements {{",
                self.sort_names(&run[0].sorts).join(", ")
            );
            layout::statement(&head, &layout::fill(run.iter().map(|it| plain(&it.name)), ","))
                + " }"
        }))
    }

    pub(super) fn fluents(&self, helpers: bool) -> String {
        lines(self.narrative.fluents.iter().filter(|fluent| fluent.helper == helpers).map(
            |fluent| {
                let keyword = if fluent.resource { "#resource" } else { "#feature" };
                let head = layout::call(&plain(&fluent.name), &self.sort_names(&fluent.params));
                format!("{keyword} {head} :domain {}", self.lexicon.range(fluent.range))
            },
        ))
    }

    pub(super) fn observations(&self, helpers: bool) -> String {
        let ids = (0..self.narrative.objects.len()).map(ObjectId::new);
        let objects: Vec<Cow<str>> = ids.map(|id| self.lexicon.object(id, Objects::Bare)).collect();
        let fluents = self.narrative.fluents.iter().filter(|fluent| fluent.helper == helpers);
        lines(fluents.flat_map(|fluent| {
            let tables = [
                (None, &fluent.initial),
                (Some("$minimum"), &fluent.minimum),
                (Some("$maximum"), &fluent.maximum),
            ];
            tables.map(|(aspect, facts)| self.facts(fluent, aspect, facts, &objects))
        }))
    }

    fn facts(
        &self,
        fluent: &Fluent,
        aspect: Option<&str>,
        facts: &Facts,
        objects: &[Cow<str>],
    ) -> String {
        let stated = facts.iter().filter(|(_, value)| *value != Value::Bool(false));
        let body = layout::fill(
            stated.map(|(args, value)| {
                let args: Vec<&str> = args.iter().map(|object| &*objects[object.index()]).collect();
                let atom = self.lexicon.call(&fluent.name, &args);
                match (aspect, value) {
                    (_, Value::Bool(_)) => atom,
                    (None, _) => format!("{atom} == {}", self.value(value)),
                    (Some(aspect), _) => format!("{aspect}({atom}) == {}", self.value(value)),
                }
            }),
            " &",
        );
        if body.is_empty() { body } else { layout::statement("#obs [0]", &body) }
    }

    pub(super) fn timed(&self) -> String {
        lines(self.narrative.timed.iter().map(|TimedChange { tick, fluent, args, value }| {
            format!("#timed [{tick}] {} := {}", self.ground_atom(*fluent, args), self.value(*value))
        }))
    }

    pub(super) fn goal(&self) -> String {
        let Goal { vars, conjuncts } = &self.narrative.goal;
        let mut writer = Writer::new(self, vars, Objects::Bare);
        let parts = conjuncts.iter().flat_map(|conjunct| flattened(&conjunct.formula));
        let body = layout::fill(parts.map(|part| writer.operand(part, Level::Comparison)), " &");
        if body.is_empty() { body } else { layout::statement("#goal", &body) }
    }

    pub(super) fn metric(&self) -> String {
        lines(self.narrative.metric.iter().map(|Metric { maximize, vars, expr }| {
            let head = if *maximize { "#metric :maximize" } else { "#metric :minimize" };
            layout::statement(head, &Writer::new(self, vars, Objects::Quoted).expr(expr))
        }))
    }
}
