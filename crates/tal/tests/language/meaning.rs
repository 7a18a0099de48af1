//! What text means, shown by text that must mean the same, or by the model itself.

use expect_test::expect;
use talplan_tal::*;

use crate::round_trip::outline;
use crate::{WORLD, read, read_and_reprint};

fn in_world(text: &str) -> Narrative {
    read_and_reprint(&format!("{WORLD}{text}"))
}

#[track_caller]
fn assert_same(short: &str, long: &str) {
    assert_eq!(outline(&in_world(short)), outline(&in_world(long)), "{short}");
}

#[track_caller]
fn assert_same_rule(short: &str, long: &str) {
    assert_same(&format!("#hint {short}"), &format!("#hint {long}"));
}

#[test]
fn connectives_bind_in_order() {
    assert_same_rule("!p & q | r -> p -> q <-> r", "((((!p) & q) | r) -> (p -> q)) <-> r");
    assert_same_rule("¬P ∧ q ∨ r → p ↔ 1 ≤ 2", "!p&q|r->p<->1<=2");
    assert_same_rule("1 - 2 - 3 * -4 / 5 <-1", "((1 - 2) - ((3 * (-4)) / 5)) < (-1)");
}

#[test]
fn a_time_reaches_right_across_connectives_and_stops_at_a_bracket() {
    assert_same_rule("[t] p & [t+1] q -> r", "(([t] p) & ([t+1] q)) -> ([t+1] r)");
    assert_same_rule("[t] p & ([t+1] q) & r", "[t] (p & ([t+1] q) & r)");
    assert_same_rule("![t] p & q", "!([t] p) & ([t] q)");
    assert_same_rule("[t] fuel(van) < [t+1] fuel(van)", "[t] fuel(van) < value(t+1, fuel(van))");
}

#[test]
fn an_interval_takes_the_largest_part() {
    assert_same_rule("[t] r -> [t, t2] p | q", "([t] r) -> ([t, t2] (p | q))");
    assert_same_rule("[t, t2] p | q | [t] r", "([t, t2] (p | q)) | ([t] r)");
    assert_same_rule("(t, t2) p", "[t+1, t2 - 1] p");
}

#[test]
fn a_rule_without_a_time_holds_at_every_tick() {
    assert_same_rule("p -> [t+1] q", "[t] (p -> ([t+1] q))");
    assert_same_rule("forall t, city [ [t] at(van, city) ]", "at(van, city)");
}

#[test]
fn a_query_takes_the_narrowest_sort_of_its_uses() {
    assert_same_rule("at(?x, depot) & in(?x, ?y)", "at(parcel, depot) & in(parcel, truck)");
    assert_same_rule(
        "at(?x, depot) & ?x != ?y & [?u] p",
        "at(thing, depot) & thing != thing2 & [t2] p",
    );
    assert_same_rule("full(?n) & ?n > 1", "full(level) & level > 1");
}

#[test]
fn an_object_wins_over_a_variable_only_in_the_problem() {
    let task = in_world(
        "#obs at(van, city2) #goal at(van, city2) #hint at(van, city2) | at(van, \"city2\")",
    );
    assert_eq!(task.fluents[0].initial.len(), 1);
    assert!(task.goal.vars.is_empty());
    assert_eq!(task.rules[0].free.len(), 2);
}

#[test]
fn observations_are_expanded() {
    let task = in_world(
        "#obs city != city' -> road(city, city') #obs road(depot, city) -> home(truck) == city",
    );
    let (van, depot, city2) = (ObjectId(0), ObjectId(1), ObjectId(2));
    let roads: Vec<&[ObjectId]> = task.fluents[2].initial.iter().map(|(args, _)| args).collect();
    assert_eq!(roads, [[depot, city2], [city2, depot]]);
    assert!(task.fluents[7].initial.iter().eq([(&[van][..], Value::Object(city2))]));
}

#[test]
fn an_operator_lasts_until_its_last_effect() {
    assert_same("#operator a", "#operator a :duration 1");
    assert_same(
        "#operator a :effects [+7] p := true, [+2] q := true",
        "#operator a :at s :duration 7 :effects [s+7] p := true, [s+2] q := true",
    );
    assert_same(
        "#operator a :effects [+fuel(van)] p := true",
        "#operator a :duration $max(1, fuel(van)) :effects [+fuel(van)] p := true",
    );
}

#[test]
fn effects_are_flattened() {
    assert_same(
        "#operator a :effects [start] r -> forall truck [ [+5] p := (q), load(truck) := 0 ]",
        "#operator a :effects forall truck [ [+5] ([start] r) & q -> p := true ],
           forall truck [ [+5] ([start] r) & !q -> p := false ], [+5] ([start] r) -> load(truck) := 0",
    );
}

#[test]
fn defines_may_come_in_any_order() {
    let task = in_world(
        "#define a(?x): b(?x) #define b(?y): c(?y) + 1 #define c(?z): $if(p, fuel(?z), a(?z))
         #define odd(city): exists city2 [ road(city, city2) & even(city2) ]
         #define even(city): city == base | odd(city)
         #define base: home(van)",
    );
    let ranges = task.defines.iter().map(|define| match define.body {
        DefineBody::Formula(_) => Range::Boolean,
        DefineBody::Value(range, _) => range,
    });
    let (number, formula) = (Range::Real, Range::Boolean);
    assert!(ranges.eq([number, number, number, formula, formula, Range::Object(SortId(3))]));
}

#[test]
fn names_that_look_like_keywords_are_usable() {
    let task = read_and_reprint(
        "#domain t :elements { s1, true, end, 1st, \"a b\", t2, forall }
         #domain exists :elements { \"7\" } #domain boolean #domain real
         #feature goal(t), forall(t), exists(exists), true, start, `x.y` :domain $boolean
         #feature value(t, t), t2 :domain $real
         #define [t] at(t):goal(t)
         #operator forall(t', exists) :at t :precond [t] goal(t') & true() & start & exists(exists)
           :effects [t+1] value(t', \"true\") := value(t, value(t', t')) + t2()
         #hint forall t [ at(t) & goal(goal(t)) ] & [t+1] forall(s1) & goal(\"a b\") & `x.y`
         #hint exists t [ [t] goal(end) ] | exists exists [ exists(exists) ] | goal(1st)
         #obs goal(\"t2\") & goal(\"true\") & forall(forall) & exists(7)",
    );
    assert_eq!(task.fluents[0].initial.len(), 2);
    let Change::Assign(Expr::Binary(_, read, _)) = &task.operators[0].effects[0].change else {
        panic!()
    };
    assert!(matches!(**read, Expr::Fluent(_)));
}

#[test]
fn an_untyped_domain_needs_no_sorts() {
    let task = read(
        "#domain object #feature on(object, object) #hint on(?x, object2) -> exists ?y [ ?y != ?x ]",
    );
    assert_eq!(
        task.rules[0].vars.iter().filter(|it| it.sort == VarSort::Object(SortId(0))).count(),
        3
    );
}

#[test]
fn hints_take_their_helper_effects_with_them() {
    let task = in_world(
        "#operator a #overlay #feature kept, feeds, dropped
         #extend a :hint :effects [+1] dropped := true, feeds := true, feeds -> kept := true :hint !dropped :prefer p
         #control !kept",
    );
    let (plain, bare) = (task.without_hints(), task.without_advice());
    assert_eq!((plain.operators[0].effects.len(), plain.operators[0].guards.len()), (2, 0));
    assert!(plain.has_preferences() && !bare.has_preferences() && bare.has_rules());
}

#[test]
fn parts_are_shown_with_their_objects() {
    let task = in_world(
        "#hint [t] at(truck, city) -> [t+1] exists ?p [ in(?p, truck) ] #operator go(truck)",
    );
    let (rule, printer) = (&task.rules[0], Printer::new(&task));
    let bound = [(rule.free[0], Value::Number(4.0)), (rule.free[1], Value::Object(ObjectId(0)))];
    expect!["[4] at(van, city) -> [4+1] exists ?p - parcel [ in(?p, van) ]"]
        .assert_eq(&printer.show(&rule.formula, &rule.vars, &bound));
    let step = Step { operator: OperatorId(0), args: vec![ObjectId(0)], start: 2, duration: 5 };
    assert_eq!(printer.step(&step), "[2, 7] go(van)");
}

#[test]
fn a_task_is_printed_readably() {
    expect![[r##"
        #domain loc
        #domain airport :parent loc
        #domain city :parent loc
        #domain thing
        #domain obj :parent thing
        #domain vehicle :parent thing
        #domain truck :parent vehicle
        #domain plane :parent vehicle
        #domain load :integer :lb 0 :ub 100

        #objects :domain airport :elements { airport1, airport2 }
        #objects :domain city :elements { city1, city2 }
        #objects :domain loc :elements { pos1, pos2 }
        #objects :domain obj :elements { obj11, obj23 }
        #objects :domain truck :elements { truck1 }
        #objects :domain plane :elements { plane1 }

        #feature at(thing, loc) :domain boolean
        #feature in(obj, vehicle) :domain boolean
        #feature city_of(loc) :domain city
        #resource space(truck) :domain load

        #operator load-truck(obj, truck, loc) :at start, end
          :duration  1
          :precond   [start] at(obj, loc) & at(truck, loc)
          :effects   [start+1] at(obj, loc) := false,
                     [start+1] in(obj, truck) := true
          :resources [start+1] :consume space(truck) :amount 1

        #operator load-truck-without-resources(obj, truck, loc) :at start, end
          :duration  1
          :precond   [start] at(obj, loc) & at(truck, loc)
          :effects   [start+1] space(truck) := space(truck) - 1

        #operator unload-truck(obj, truck, loc) :at start, end
          :duration  1
          :precond   [start] in(obj, truck) & at(truck, loc)
          :effects   [start+1] in(obj, truck) := false,
                     [start+1] at(obj, loc) := true

        #operator drive(truck, loc1, loc2) :at start, end
          :duration  1
          :precond   [start] at(truck, loc1) & city_of(loc1) == city_of(loc2) & loc1 != loc2
          :effects   [start+1] at(truck, loc1) := false,
                     [start+1] at(truck, loc2) := true

        #obs [0] at(obj11, pos1) & at(truck1, pos1)
        #obs [0] city_of(pos1) == city1 & city_of(pos2) == city2
        #obs [0] space(truck1) == 5

        #goal at(obj11, airport1) & at(obj23, pos1)

        #overlay

        #control :name "only-load-when-necessary"
          [t] !in(obj, plane) &
          at(obj, loc) &
          !exists loc' [ goal(at(obj, loc')) & city_of(loc) != city_of(loc') ] ->
          [t+1] !in(obj, plane)

        #control :name "only-unload-when-necessary"
          [t] in(obj, plane) &
          at(plane, loc) &
          !exists loc' [ goal(at(obj, loc')) & city_of(loc) == city_of(loc') ] ->
          [t+1] in(obj, plane)

        #control :name "objects-remain-at-destinations"
          [t] at(obj, loc) & goal(at(obj, loc)) -> [t+1] at(obj, loc)
    "##]]
    .assert_eq(&print(&read(include_str!("article/logistics.tal"))));
}
