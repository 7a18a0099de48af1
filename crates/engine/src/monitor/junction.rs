//! Keeps conjunctions and disjunctions in a normal form: flat, sorted, and without parts that
//! their siblings make needless.
//!
//! This is what makes an obligation that recurs equal to itself, so that formulas stay small and
//! cycles are seen. Leaving a needless part in is never wrong.

use talplan_tal::Comparison;

use super::prop::{Prop, Test};

/// Each part is compared with no more than this many others, so that the work stays linear.
const NEIGHBOURS: usize = 16;

impl Prop {
    /// Stops asking for parts as soon as one decides the whole.
    pub fn junction(all: bool, parts: impl IntoIterator<Item = Prop>) -> Prop {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Prop::Const(truth) if truth == all => {}
                Prop::Const(_) => return part,
                Prop::Junction(kind, inner) if kind == all => flat.extend(inner),
                other => flat.push(other),
            }
        }
        if flat.len() > 1 {
            flat.sort_unstable();
            let Some(needed) = needed_parts(all, flat) else { return Prop::Const(!all) };
            flat = needed;
            if shorten_nested(all, &mut flat) {
                return Prop::junction(all, flat);
            }
        }
        match flat.len() {
            0 => Prop::Const(all),
            1 => flat.remove(0),
            _ => Prop::Junction(all, flat),
        }
    }

    /// True only if `other` holds wherever this does.
    fn implies(&self, other: &Prop) -> bool {
        match (self, other) {
            (Prop::Order(a, b), Prop::Order(c, d)) => {
                (a.var, b.var) == (c.var, d.var) && b.offset - a.offset <= d.offset - c.offset
            }
            (Prop::Test(a), Prop::Test(b)) => a == b || is_tighter(a, b),
            (Prop::Over(a), Prop::Over(b)) => {
                (a.all, a.var, a.past) == (b.all, b.var, b.past) && a.body.implies(&b.body)
            }
            (Prop::Junction(kind, a), Prop::Junction(other_kind, b)) => {
                kind == other_kind
                    && a.len() == b.len()
                    && a.iter().zip(b).all(|(a, b)| a.implies(b))
            }
            _ => self == other,
        }
    }

    /// The truth that this has if `fact` has `truth`, where that is plain.
    fn given(&self, fact: &Prop, truth: bool) -> Option<bool> {
        let follows = |it: &Prop| if truth { fact.implies(it) } else { it.implies(fact) };
        let opposed = matches!((self, fact), (Prop::Order(..), Prop::Order(..)));
        if follows(self) {
            Some(truth)
        } else {
            (opposed && follows(&self.negated())).then_some(!truth)
        }
    }

    /// This junction without the parts that `facts`, each of this truth, decide; if there are any.
    fn assuming(&self, facts: &[Prop], truth: bool) -> Option<Prop> {
        let Prop::Junction(all, parts) = self else {
            return facts.iter().find_map(|fact| self.given(fact, truth)).map(Prop::Const);
        };
        let shorter: Vec<_> = parts.iter().map(|part| part.assuming(facts, truth)).collect();
        shorter.iter().any(Option::is_some).then(|| {
            let pairs = shorter.into_iter().zip(parts);
            Prop::junction(*all, pairs.map(|(new, old)| new.unwrap_or_else(|| old.clone())))
        })
    }
}

/// `None` if two parts together decide the junction.
fn needed_parts(all: bool, sorted: Vec<Prop>) -> Option<Vec<Prop>> {
    let mut kept: Vec<Prop> = Vec::with_capacity(sorted.len());
    for part in sorted {
        let near = kept.len().saturating_sub(NEIGHBOURS);
        match kept[near..].iter().find_map(|fact| part.given(fact, all)) {
            Some(truth) if truth == all => continue,
            Some(_) => return None,
            None => {}
        }
        kept.extract_if(near.., |other| other.given(&part, all) == Some(all)).for_each(drop);
        kept.push(part);
    }
    Some(kept)
}

/// Turns `a | (b & (a | c))` into `a | (b & c)`, and says whether anything changed.
fn shorten_nested(all: bool, sorted: &mut [Prop]) -> bool {
    let leaves = sorted.partition_point(|part| !matches!(part, Prop::Junction(..)));
    let (facts, nested) = sorted.split_at_mut(leaves);
    let mut changed = false;
    for part in nested.iter_mut().filter(|_| leaves > 0) {
        if let Some(shorter) = part.assuming(&facts[..leaves.min(NEIGHBOURS)], all) {
            (*part, changed) = (shorter, true);
        }
    }
    changed
}

/// Whether two tests bound one term in one way, and the first more tightly.
fn is_tighter(a: &Test, b: &Test) -> bool {
    let left_is_less = match a.comparison {
        Comparison::Less | Comparison::AtMost => true,
        Comparison::Greater | Comparison::AtLeast => false,
        Comparison::Equal | Comparison::Unequal => return false,
    };
    let tighter_on = |side: usize| {
        let is_upper_bound = (left_is_less == a.truth) == (side == 1);
        let bounds = a.sides[side].as_number().zip(b.sides[side].as_number());
        bounds.is_some_and(|(own, other)| if is_upper_bound { own <= other } else { own >= other })
            && a.sides[1 - side] == b.sides[1 - side]
    };
    (a.comparison, a.truth) == (b.comparison, b.truth) && (tighter_on(0) || tighter_on(1))
}
