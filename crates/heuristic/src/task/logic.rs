//! Ground conditions in negation normal form, shared between actions, and derived atoms.

use fixedbitset::FixedBitSet;

use super::{AtomId, CompoundId, Inequality};

/// A condition: a literal or a compound, packed into one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Fact(u32);

#[derive(Clone, Copy)]
pub(crate) enum FactKind {
    Literal(AtomId, bool),
    Compound(CompoundId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Compound {
    All(Box<[Fact]>),
    Any(Box<[Fact]>),
    Inequality(Inequality),
}

/// `head` holds in the least model in which it follows from `body`.
#[derive(Clone, Debug)]
pub(crate) struct Axiom {
    pub head: AtomId,
    pub body: Fact,
    /// An axiom reads no higher stratum, and its own only positively.
    pub stratum: usize,
    /// The axioms of the same stratum that read `head`.
    pub readers: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Logic {
    /// The parts of a compound come before it.
    pub compounds: Vec<Compound>,
    /// In order of stratum.
    pub axioms: Vec<Axiom>,
}

/// The value of every atom and number.
#[derive(Debug, Default)]
pub(crate) struct Values {
    pub atoms: FixedBitSet,
    pub numbers: Vec<f64>,
}

/// What a condition's truth depends on besides the state.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    /// The duration of the action that it belongs to.
    pub elapsed: f64,
    /// Whether comparisons get VAL's slack.
    pub lenient: bool,
}

impl Fact {
    pub const TRUE: Fact = Fact(2);
    pub const FALSE: Fact = Fact(1 << 2 | 2);

    pub fn constant(truth: bool) -> Fact {
        if truth { Fact::TRUE } else { Fact::FALSE }
    }

    pub fn literal(atom: AtomId, truth: bool) -> Fact {
        Fact(atom.0 << 2 | u32::from(!truth))
    }

    pub fn compound(compound: CompoundId) -> Fact {
        Fact(compound.0 << 2 | 2)
    }

    #[inline]
    pub fn kind(self) -> FactKind {
        match self.0 & 3 {
            2 => FactKind::Compound(CompoundId(self.0 >> 2)),
            sign => FactKind::Literal(AtomId(self.0 >> 2), sign == 0),
        }
    }

    /// The opposite literal, if this is one.
    pub fn negation(self) -> Option<Fact> {
        (self.0 & 2 == 0).then_some(Fact(self.0 ^ 1))
    }

    /// The atom, if this is a positive literal.
    pub fn atom(self) -> Option<AtomId> {
        (self.0 & 3 == 0).then_some(AtomId(self.0 >> 2))
    }
}

impl Clone for Values {
    fn clone(&self) -> Self {
        Values { atoms: self.atoms.clone(), numbers: self.numbers.clone() }
    }

    fn clone_from(&mut self, other: &Self) {
        self.atoms.clone_from(&other.atoms);
        self.numbers.clone_from(&other.numbers);
    }
}

impl Default for Logic {
    fn default() -> Self {
        let constants = vec![Compound::All(Box::new([])), Compound::Any(Box::new([]))];
        Logic { compounds: constants, axioms: Vec::new() }
    }
}

impl Logic {
    #[inline]
    pub fn holds(&self, fact: Fact, values: &Values, reading: Reading) -> bool {
        match fact.kind() {
            FactKind::Literal(atom, truth) => values.atoms.contains(atom.index()) == truth,
            FactKind::Compound(compound) => self.compound_holds(compound, values, reading),
        }
    }

    #[inline]
    pub fn all_hold(&self, facts: &[Fact], values: &Values, reading: Reading) -> bool {
        facts.iter().all(|&fact| self.holds(fact, values, reading))
    }

    fn compound_holds(&self, compound: CompoundId, values: &Values, reading: Reading) -> bool {
        match &self.compounds[compound.index()] {
            Compound::All(parts) => self.all_hold(parts, values, reading),
            Compound::Any(parts) => parts.iter().any(|&part| self.holds(part, values, reading)),
            Compound::Inequality(test) => {
                test.holds(&values.numbers, reading.elapsed, reading.lenient)
            }
        }
    }

    pub fn inequality(&self, fact: Fact) -> Option<&Inequality> {
        let FactKind::Compound(compound) = fact.kind() else { return None };
        match &self.compounds[compound.index()] {
            Compound::Inequality(inequality) => Some(inequality),
            _ => None,
        }
    }

    /// Whether a literal or inequality of a fact passes the test. Axioms are not followed.
    pub fn any_leaf(&self, fact: Fact, test: &mut impl FnMut(Fact) -> bool) -> bool {
        if let FactKind::Compound(compound) = fact.kind()
            && let Compound::All(parts) | Compound::Any(parts) = &self.compounds[compound.index()]
        {
            return parts.iter().any(|&part| self.any_leaf(part, test));
        }
        test(fact)
    }

    pub fn for_each_leaf(&self, fact: Fact, mut visit: impl FnMut(Fact)) {
        self.any_leaf(fact, &mut |leaf| {
            visit(leaf);
            false
        });
    }

    pub fn any_inequality(&self, fact: Fact, test: impl Fn(&Inequality) -> bool) -> bool {
        self.any_leaf(fact, &mut |leaf| self.inequality(leaf).is_some_and(&test))
    }

    /// Puts the axioms in order and fills in their readers.
    pub fn link_axioms(&mut self, atoms: usize) {
        self.axioms.sort_by_key(|axiom| axiom.stratum);
        let mut defined_by = vec![None; atoms];
        for (index, axiom) in self.axioms.iter().enumerate() {
            defined_by[axiom.head.index()] = Some(index);
        }
        for reader in 0..self.axioms.len() {
            let mut read = Vec::new();
            self.for_each_leaf(self.axioms[reader].body, |leaf| {
                read.extend(leaf.atom().and_then(|atom| defined_by[atom.index()]));
            });
            for index in read {
                if self.axioms[index].stratum == self.axioms[reader].stratum {
                    self.axioms[index].readers.push(reader);
                }
            }
        }
    }

    /// Brings the derived atoms up to date with the others.
    pub fn derive(&self, values: &mut Values) {
        self.axioms.iter().for_each(|axiom| values.atoms.remove(axiom.head.index()));
        let mut pending = Vec::new();
        for first in 0..self.axioms.len() {
            pending.push(first);
            while let Some(index) = pending.pop() {
                let axiom = &self.axioms[index];
                if !values.atoms.contains(axiom.head.index())
                    && self.holds(axiom.body, values, Reading::default())
                {
                    values.atoms.insert(axiom.head.index());
                    pending.extend(axiom.readers.iter().filter(|&&reader| reader <= first));
                }
            }
        }
    }
}
