//! Which way each number is better, so that one state can stand in for another.
//!
//! Adding and assigning amounts that do not depend on a number keep two states' values of it in
//! order. So if every condition on it wants more, a state with more allows every plan that a state
//! with less does.

use super::{Expr, NumberId, Task};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Nothing depends on it.
    Tally,
    MoreIsBetter,
    LessIsBetter,
    /// No value is as good as another.
    Exact,
}

struct Roles(Vec<Role>);

impl Roles {
    fn note(&mut self, number: NumberId, role: Role) {
        let known = &mut self.0[number.index()];
        *known = if *known == Role::Tally || *known == role { role } else { Role::Exact };
    }

    fn want_more_of(&mut self, expr: &Expr) {
        let Some(linear) = expr.linear() else { return self.depend_on(expr) };
        for (number, weight) in linear.terms {
            self.note(number, if weight > 0.0 { Role::MoreIsBetter } else { Role::LessIsBetter });
        }
    }

    fn depend_on(&mut self, expr: &Expr) {
        expr.for_each_number(|number| self.note(number, Role::Exact));
    }
}

impl Task {
    /// By number. With `costed`, a state is better only if the metric can end up no worse.
    pub(crate) fn roles(&self, costed: bool) -> Vec<Role> {
        let mut roles = Roles(vec![Role::Tally; self.initial.numbers.len()]);
        for compound in &self.logic.compounds {
            if let super::Compound::Inequality(inequality) = compound {
                roles.want_more_of(&inequality.margin());
            }
        }
        let tests = self.actions.iter().flat_map(|action| action.tests());
        for fact in tests.chain(self.logic.axioms.iter().map(|axiom| axiom.body)) {
            self.logic.for_each_leaf(fact, |leaf| {
                if let Some(inequality) = self.logic.inequality(leaf) {
                    inequality.for_each_number(|number| roles.note(number, Role::Exact));
                }
            });
        }
        for action in &self.actions {
            let amounts = action.possible_updates().map(|update| &update.amount);
            amounts.chain(action.length.exprs()).for_each(|expr| roles.depend_on(expr));
        }
        if costed {
            roles.want_more_of(&self.cost.clone().negated());
        }
        // Whether it is defined yet decides whether it can be increased.
        for (role, value) in roles.0.iter_mut().zip(&self.initial.numbers) {
            if *role == Role::Tally && value.is_nan() {
                *role = Role::Exact;
            }
        }
        roles.0
    }
}
