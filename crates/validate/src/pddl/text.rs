//! Conditions and expressions as PDDL text, with objects in the place of bound variables.

use talplan_pddl::{
    Arithmetic, Comparison, Condition, ConditionKind, Expr, ObjectId, Task, Term, VarId,
};

use super::frame::Frame;
use super::state::{Ground, Subject};

pub(super) struct Printer<'p> {
    pub task: &'p Task,
    pub frame: &'p Frame<'p>,
}

impl Ground {
    /// `(at truck1 depot)`.
    pub fn text(&self, task: &Task) -> String {
        list(name(task, self.subject), self.args.iter().map(|&object| object_name(task, object)))
    }
}

impl Printer<'_> {
    pub fn condition(&self, condition: &Condition) -> String {
        use ConditionKind::*;
        let all = |head, parts: &[Condition]| list(head, parts.iter().map(|it| self.condition(it)));
        match &condition.kind {
            Atom(atom) => self.applied(Subject::Predicate(atom.predicate), &atom.args),
            Same(left, right) => list("=", [self.term(*left), self.term(*right)]),
            Compare(how, left, right) => list(symbol(*how), [self.expr(left), self.expr(right)]),
            Not(inner) => list("not", [self.condition(inner)]),
            And(parts) => all("and", parts),
            Or(parts) => all("or", parts),
            Imply(premise, then) => list("imply", [self.condition(premise), self.condition(then)]),
            Forall(vars, body) => list("forall", [self.binder(vars), self.condition(body)]),
            Exists(vars, body) => list("exists", [self.binder(vars), self.condition(body)]),
        }
    }

    pub fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Number(number) => number.to_string(),
            Expr::Fluent(fluent) => self.applied(Subject::Function(fluent.function), &fluent.args),
            Expr::Duration => "?duration".to_owned(),
            Expr::TotalTime => "(total-time)".to_owned(),
            Expr::Negate(inner) => list("-", [self.expr(inner)]),
            Expr::Binary(operation, left, right) => {
                let head = match operation {
                    Arithmetic::Add => "+",
                    Arithmetic::Subtract => "-",
                    Arithmetic::Multiply => "*",
                    Arithmetic::Divide => "/",
                };
                list(head, [self.expr(left), self.expr(right)])
            }
        }
    }

    fn applied(&self, subject: Subject, args: &[Term]) -> String {
        list(name(self.task, subject), args.iter().map(|&arg| self.term(arg)))
    }

    fn term(&self, term: Term) -> String {
        match (term, self.frame.object(term)) {
            (Term::Object(object), _) | (_, Some(object)) => object_name(self.task, object),
            (Term::Var(var), None) => format!("?{}", self.frame.vars[var.index()].name),
        }
    }

    fn binder(&self, vars: &[VarId]) -> String {
        let declare = |var: &VarId| {
            let var = &self.frame.vars[var.index()];
            format!("?{} - {}", var.name, self.task.domain.type_name(&var.types))
        };
        format!("({})", vars.iter().map(declare).collect::<Vec<_>>().join(" "))
    }
}

pub(super) fn symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Less => "<",
        Comparison::AtMost => "<=",
        Comparison::Equal => "=",
        Comparison::AtLeast => ">=",
        Comparison::Greater => ">",
    }
}

fn name(task: &Task, subject: Subject) -> &str {
    match subject {
        Subject::Predicate(id) => task.domain.predicates[id.index()].name.as_str(),
        Subject::Function(id) => task.domain.functions[id.index()].name.as_str(),
    }
}

fn object_name(task: &Task, object: ObjectId) -> String {
    task.problem.objects[object.index()].name.to_string()
}

fn list(head: &str, items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().fold(format!("({head}"), |text, item| text + " " + &item) + ")"
}
