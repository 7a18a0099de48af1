//! PDDL's rule on simultaneous happenings, as `Semantics::Pddl` states it.

use std::collections::BTreeMap;

use talplan_source::Span;
use talplan_tal::{
    Change, Duration, Effect, Expr, FluentId, Formula, Node, Operator, Tick, Value, VarSort,
};

use super::fault::{Fault, FaultKind};
use super::frame::{Args, Frame};
use super::linear::Linear;
use super::simulate::{Firing, is_at_end};
use super::timeline::Instance;
use super::world::World;

/// Who acts at a tick.
#[derive(Clone, Copy, PartialEq)]
enum Happening {
    Timed,
    Step { index: usize, is_end: bool },
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Read,
    Add,
    Delete,
    Flow,
    Assign,
}

struct Touch {
    by: Happening,
    how: Use,
    span: Span,
}

/// Where a walk through a formula stands.
#[derive(Clone, Copy)]
struct Place {
    step: usize,
    tick: Tick,
    /// Whether the tick was written in terms of `end`.
    by_end: bool,
    span: Span,
}

struct Check<'w, 'n> {
    world: &'w mut World<'n>,
    /// By the tick of the happening, which is the one before the write lands.
    writes: BTreeMap<(Tick, FluentId), BTreeMap<Args, Vec<Touch>>>,
    faults: Vec<Fault>,
}

/// Every pair of happenings that interfere.
pub(super) fn interference(world: &mut World) -> Vec<Fault> {
    let (narrative, firings) = (world.narrative, std::mem::take(&mut world.firings));
    let mut check = Check { world, writes: BTreeMap::new(), faults: Vec::new() };
    for change in &narrative.timed {
        let how = match change.value {
            Value::Bool(true) => Use::Add,
            Value::Bool(false) => Use::Delete,
            _ => Use::Assign,
        };
        let instance = Instance { fluent: change.fluent, args: change.args[..].into() };
        check.write(
            change.tick - 1,
            instance,
            Touch { by: Happening::Timed, how, span: Span::NONE },
        );
    }
    let own = firings.iter().filter(|firing| firing.effect.overlay.is_none());
    own.clone().for_each(|firing| check.effect_writes(firing));
    own.for_each(|firing| check.effect_reads(firing));
    (0..check.world.steps.len()).for_each(|step| check.condition_reads(step));
    check.world.firings = firings;
    check.faults
}

impl<'n> Check<'_, 'n> {
    fn place_of(&self, firing: &Firing) -> Place {
        let operator = &self.world.narrative[self.world.steps[firing.step].operator];
        let by_end = is_at_end(operator, &firing.effect.from);
        Place { step: firing.step, tick: firing.from - 1, by_end, span: firing.effect.span }
    }

    fn touch(&self, place: Place, how: Use) -> Touch {
        let is_end = place.by_end || place.tick > self.world.steps[place.step].start;
        Touch { by: Happening::Step { index: place.step, is_end }, how, span: place.span }
    }

    fn effect_writes(&mut self, firing: &Firing) {
        let how = match firing.effect.change {
            Change::Make(true) => Use::Add,
            Change::Make(false) => Use::Delete,
            Change::Assign(_) => Use::Assign,
            Change::Produce(_) | Change::Consume(_) => Use::Flow,
            Change::Borrow(_) | Change::BorrowNonex(_) => return,
        };
        let (place, mut frame) = (self.place_of(firing), firing.frame.clone());
        if let Some(it) = self.world.instance(&firing.effect.target, &mut frame, &place.tick.into())
        {
            self.write(place.tick, it, self.touch(place, how));
        }
    }

    fn write(&mut self, tick: Tick, instance: Instance, touch: Touch) {
        self.compare(tick, instance.fluent, Some(&instance.args), &touch);
        let instances = self.writes.entry((tick, instance.fluent)).or_default();
        instances.entry(instance.args).or_default().push(touch);
    }

    fn effect_reads(&mut self, firing: &Firing) {
        let (effect, place) = (firing.effect, self.place_of(firing));
        let parts =
            effect.when.iter().map(Formula::node).chain(effect.change.value().map(Expr::node));
        for node in parts.chain(effect.target.args.iter().map(Node::Term)) {
            self.mention(node, &mut firing.frame.clone(), place);
        }
    }

    /// The conjuncts `[start] φ` of an effect's condition are read by the start, if they all hold.
    fn start_reads(
        &mut self,
        operator: &Operator,
        effect: &Effect,
        frame: &mut Frame,
        place: Place,
    ) {
        let conjuncts = match &effect.when {
            Some(Formula::And(parts)) => &parts[..],
            other => other.as_slice(),
        };
        let at_start = conjuncts.iter().filter_map(|part| match part {
            Formula::At(Expr::Time(var), body) if *var == operator.start => Some(&**body),
            _ => None,
        });
        let mut instances = Vec::new();
        self.world.any(&effect.forall, None, frame, &mut |world, frame| {
            if at_start.clone().all(|part| world.holds(part, frame, &place.tick.into())) {
                instances.push(frame.clone());
            }
            false
        });
        for mut frame in instances {
            at_start.clone().for_each(|part| self.mention(part.node(), &mut frame, place));
        }
    }

    fn condition_reads(&mut self, index: usize) {
        let (narrative, step) = (self.world.narrative, &self.world.steps[index]);
        let (operator, frame) = (&narrative[step.operator], &mut Frame::of_step(narrative, step));
        let place = Place { step: index, tick: step.start, by_end: false, span: operator.span };
        match &operator.duration {
            Duration::Instant => {}
            Duration::Fixed(length) => self.mention(length.node(), frame, place),
            Duration::Within(bounds) => {
                bounds.iter().for_each(|(_, bound)| self.mention(bound.node(), frame, place));
            }
        }
        for condition in operator.precond.iter().chain(&operator.prevail) {
            self.mention_conjuncts(
                &condition.formula,
                frame,
                Place { span: condition.span, ..place },
            );
        }
        for effect in operator.effects.iter().filter(|it| it.overlay.is_none() && it.when.is_some())
        {
            self.start_reads(operator, effect, frame, Place { span: effect.span, ..place });
        }
    }

    /// Reads all that `node` mentions.
    fn mention(&mut self, node: Node, frame: &mut Frame, place: Place) {
        let (narrative, now) = (self.world.narrative, &Linear::from(place.tick));
        let touch = self.touch(place, Use::Read);
        match node {
            Node::Formula(
                Formula::At(..) | Formula::During(..) | Formula::Goal(_) | Formula::Committed(_),
            )
            | Node::Expr(Expr::At(..) | Expr::Committed(_) | Expr::Weight(_)) => return,
            Node::Atom(atom) => {
                if let Some(instance) = self.world.instance(atom, frame, now) {
                    self.compare(place.tick, instance.fluent, Some(&instance.args), &touch);
                }
            }
            Node::Formula(Formula::Call(id, _)) | Node::Expr(Expr::Call(id, _)) => {
                self.read_all(narrative[*id].body.node(), place.tick, &touch);
            }
            Node::Expr(Expr::Distance(id, _) | Expr::Nearest { distance: id, .. }) => {
                self.read_all(narrative[*id].link.node(), place.tick, &touch);
                self.read_all(narrative[*id].cost.node(), place.tick, &touch);
            }
            _ => {}
        }
        // A quantifier over time speaks of an interval.
        if node.binders().iter().any(|var| frame.vars[var.index()].sort == VarSort::Time) {
            return;
        }
        let mut instances = Vec::new();
        self.world.any(node.binders(), None, frame, &mut |_, frame| {
            instances.push(frame.clone());
            false
        });
        for mut frame in instances {
            node.for_each_child(&mut |child| self.mention(child, &mut frame, place));
        }
    }

    fn mention_conjuncts(&mut self, formula: &Formula, frame: &mut Frame, place: Place) {
        let operator = &self.world.narrative[self.world.steps[place.step].operator];
        match formula {
            Formula::And(parts) => {
                parts.iter().for_each(|it| self.mention_conjuncts(it, frame, place))
            }
            Formula::At(time, body) => {
                let own = time.as_offset().filter(|&(_, offset)| offset >= 0);
                if let Some(tick) =
                    own.and_then(|_| self.world.tick(time, frame, &place.tick.into()))
                {
                    let (tick, by_end) = (tick.constant as Tick, is_at_end(operator, time));
                    self.mention_conjuncts(body, frame, Place { tick, by_end, ..place });
                }
            }
            _ => self.mention(formula.node(), frame, place),
        }
    }

    fn read_all(&mut self, body: Node, tick: Tick, touch: &Touch) {
        for fluent in self.world.narrative.dependencies(body).fluents {
            self.compare(tick, fluent, None, touch);
        }
    }

    /// Holds `touch` against the writes to one instance of a fluent, or to all of them.
    fn compare(&mut self, tick: Tick, fluent: FluentId, args: Option<&Args>, touch: &Touch) {
        let Some(instances) = self.writes.get(&(tick, fluent)) else { return };
        let Happening::Step { index, .. } = touch.by else { return };
        let clashes = |other: &&Touch| {
            other.by != touch.by && (other.how != touch.how || touch.how == Use::Assign)
        };
        let mut candidates = match args {
            Some(args) => instances.range::<Args, _>(args..=args),
            None => instances.range::<Args, _>(..),
        };
        let found =
            candidates.find_map(|(args, writes)| Some((args, writes.iter().find(clashes)?)));
        let Some((args, other)) = found else { return };
        let name = Instance { fluent, args: args.clone() }.text(self.world.narrative);
        let rival = match other.by {
            Happening::Timed => "a timed change".to_owned(),
            Happening::Step { index, .. } => format!("step {}", index + 1),
        };
        let (does, rival_does) = (touch.how.verb(), other.how.verb());
        let reason = format!("it {does} `{name}`, and at the same tick {rival} {rival_does} it");
        self.faults.push(Fault::new(
            FaultKind::Interference,
            Some(index),
            tick,
            touch.span,
            reason,
        ));
    }
}

impl Use {
    fn verb(self) -> &'static str {
        match self {
            Use::Read => "reads",
            Use::Add => "adds",
            Use::Delete => "deletes",
            Use::Flow => "produces or consumes",
            Use::Assign => "assigns",
        }
    }
}
