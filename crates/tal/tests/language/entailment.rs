//! What goals entail.

use talplan_tal::{Entailment, FluentId, Narrative, ObjectId, Value};

use crate::read;

const BLOCKS: &str = "
#domain block :elements { a, b, c }
#domain height :integer :lb 0 :ub 9
#feature on(block, block) :domain boolean
#feature ontable(block) :domain boolean
#feature clear(block) :domain boolean
#feature holding(block) :domain boolean
#feature painted(block) :domain boolean
#feature heavy(block) :domain boolean
#feature level(block) :domain height
#operator lift(block) :at s
  :precond [s] ontable(block) & clear(block)
  :effects [s+1] ontable(block) := false, [s+1] clear(block) := false, [s+1] holding(block) := true
#operator drop(block) :at s
  :precond [s] holding(block)
  :effects [s+1] holding(block) := false, [s+1] clear(block) := true, [s+1] ontable(block) := true
#operator stack(block, block2) :at s
  :precond [s] holding(block) & clear(block2)
  :duration 5
  :effects [s+1] holding(block) := false, [s+1] clear(block2) := false,
           [s+5] clear(block) := true, [s+5] on(block, block2) := true
#operator paint(block) :at s
  :effects [s+1] painted(block) := true, [s+1] level(block) := 1
#obs [0] forall block [ ontable(block) & clear(block) ] & heavy(c)
";

fn instance(narrative: &Narrative, text: &str) -> (FluentId, Vec<ObjectId>) {
    let mut words = text.split(' ');
    let name = words.next().unwrap();
    let object = |word| {
        ObjectId::new(narrative.objects.iter().position(|object| object.name.is(word)).unwrap())
    };
    (
        FluentId::new(narrative.fluents.iter().position(|fluent| fluent.name.is(name)).unwrap()),
        words.map(object).collect(),
    )
}

/// Literals are written as `on a b` and `!on a b`.
#[track_caller]
fn check(statements: &str, entailed: &[&str], open: &[&str]) {
    let narrative = read(&format!("{BLOCKS}{statements}"));
    let entailment = Entailment::new(&narrative);
    for literal in entailed.iter().chain(open) {
        let (fluent, args) = instance(&narrative, literal.trim_start_matches('!'));
        assert_eq!(
            entailment.entails(fluent, &args, !literal.starts_with('!')),
            entailed.contains(literal),
            "{literal}"
        );
    }
}

#[test]
fn an_atom_rules_out_the_rest_of_its_groups() {
    let entailed =
        ["on a b", "!on a c", "!on c b", "!ontable a", "!clear b", "!holding a", "!holding b"];
    check(
        "#goal on(a, b)",
        &entailed,
        &["!on a b", "!on b c", "!ontable b", "!clear a", "!holding c"],
    );
}

#[test]
fn a_fluent_that_nothing_balances_rules_out_nothing() {
    check("#goal painted(a) & !painted(b)", &["painted a", "!painted b"], &["!painted c"]);
    let conjure = "#operator conjure(block) :at s :effects [s+1] holding(block) := true\n";
    check(&format!("{conjure}#goal on(a, b)"), &["on a b"], &["!on a c", "!ontable a"]);
}

#[test]
fn a_group_that_starts_with_two_atoms_rules_out_nothing() {
    check("#obs [0] holding(a)\n#goal ontable(a) & ontable(b)", &["!holding b"], &["!holding a"]);
}

#[test]
fn a_static_fluent_is_entailed_as_it_starts() {
    check("#goal on(a, b)", &["heavy c", "!heavy a"], &["heavy a", "!heavy c"]);
}

#[test]
fn quantifiers_are_expanded_over_static_facts() {
    check(
        "#goal forall block [ !heavy(block) -> painted(block) ]",
        &["painted a", "painted b"],
        &["painted c"],
    );
    check("#goal exists block [ heavy(block) & painted(block) ]", &["painted c"], &["painted a"]);
}

#[test]
fn a_disjunction_entails_what_its_branches_share_and_whatever_covers_it() {
    let goal = "#goal (on(a, b) & painted(a)) | (on(a, c) & painted(a))";
    check(goal, &["painted a"], &["on a b", "!ontable b"]);
    let narrative = read(&format!("{BLOCKS}{goal}"));
    let covers = |atoms: &[&str]| {
        let instances: Vec<_> = atoms.iter().map(|atom| instance(&narrative, atom)).collect();
        let literals: Vec<_> =
            instances.iter().map(|(fluent, args)| (*fluent, &args[..], true)).collect();
        Entailment::new(&narrative).covers(&literals)
    };
    assert!(covers(&["on a c", "on b c", "on a b"]));
    assert!(!covers(&["on a b", "on b c"]));
}

#[test]
fn an_equation_fixes_a_value() {
    let narrative = read(&format!("{BLOCKS}#goal level(a) == 3 & level(b) >= 2"));
    let value = |text| {
        let (fluent, args) = instance(&narrative, text);
        Entailment::new(&narrative).value(fluent, &args)
    };
    assert_eq!((value("level a"), value("level b")), (Some(Value::Number(3.0)), None));
}
