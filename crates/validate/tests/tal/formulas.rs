//! Undefined values, aggregates, `#define`s, distances and `goal()`.

use crate::task::assert_holds;

const MAP: &str = "
    #obs [0] road(a, b) & road(b, a) & road(b, c) & road(a, c) & at(c)
    #obs [0] toll(a, b) == 1 & toll(b, a) == 1 & toll(b, c) == 2 & toll(a, c) == 9
    #operator close(node, node2) :at s :duration 1 :effects [s+1] road(node, node2) := false
";

#[test]
fn a_comparison_with_something_undefined_is_false() {
    for formula in [
        "[0] !(unset < 1) & !(unset >= 1) & !(unset != 1)",
        "[0] !$defined(unset + 1) & !$defined(n / 0) & !$defined($min(n, unset)) & $defined(n)",
        "[0] !at(home) & !(home == a)",
    ] {
        assert_holds("", "", formula);
    }
}

#[test]
fn aggregates_leave_out_what_is_undefined() {
    for formula in [
        "[0] $sum(<node>, true, toll(a, node)) == 10",
        "[0] $sum(<node, node2>, road(node, node2), 1) == 4",
        "[0] $min(<node>, true, toll(node, c)) == 2 & $max(<node>, true, toll(node, c)) == 9",
        "[0] $min(<node>, false, 1) > 1000000 & $max(<node>, false, 1) < -1000000",
        "[0] $argmin(<node>, true, toll(node, c)) == b & $argmax(<node>, true, 1) == a",
        "[0] !$defined($argmin(<node>, false, 1))",
    ] {
        assert_holds(MAP, "", formula);
    }
}

#[test]
fn a_recursive_formula_is_a_least_fixed_point_at_each_tick() {
    let text = MAP.to_owned()
        + "#define [t] reaches(node, node2):
             exists node3 [ road(node, node3) & reaches(node3, node2) ] | road(node, node2)";
    let plan = "4: (close a c) [1] | 7: (close b c) [1]";
    assert_holds(
        &text,
        plan,
        "[0, 7] reaches(a, c) & reaches(b, c) & reaches(a, a) & !reaches(a, d)",
    );
    assert_holds(&text, plan, "forall t [ [t] reaches(a, c) <-> t < 8 ]");
}

#[test]
fn a_value_that_needs_itself_is_undefined() {
    let text = MAP.to_owned()
        + "#define [t] height(node): $max(0, 1 + $max(<node2>, road(node, node2), height(node2)))";
    let plan = "0: (close b a) [1]";
    assert_holds(&text, plan, "[0] !$defined(height(a)) & !$defined(height(b)) & height(c) == 0");
    assert_holds(&text, plan, "[1] height(a) == 2");
}

#[test]
fn distances_follow_the_graph_as_it_changes() {
    let text = MAP.to_owned()
        + "#distfeature hops(node, node2) :domain integer :link road
           #distfeature price(node, node2) :domain integer :link road :cost toll(node, node2)
           #mindistfeature cheapest :distfeature price :domain integer";
    for formula in [
        "[0] hops(a, c) == 1 & price(a, c) == 3 & price(d, d) == 0 & hops(c, a) > 1000000",
        "[1] price(a, c) == 9 & price(b, c) == 10",
        "[0] cheapest(a, node, at(node)) == 3 & cheapest(d, node2, at(node2)) > 1000000",
    ] {
        assert_holds(&text, "0: (close b c) [1]", formula);
    }
}

#[test]
fn goal_is_what_every_goal_state_has() {
    let text = "#obs [0] at(a) & road(a, b)
        #operator go(node, node2) :at s :precond [s] at(node) :duration 1
          :effects [s+1] at(node) := false, [s+1] at(node2) := true
        #operator set :at s :duration 1 :effects [s+1] p := true, [s+1] q := true, [s+1] n := 2
        #define [t] away: !at(a)
        #goal at(b) & (p | q) & n == 2";
    for formula in [
        "goal(at(b)) & goal(!at(a)) & !goal(at(a)) & goal(away)",
        "goal(p | q) & !goal(p) & !goal(!p) & goal(!p -> q)",
        "goal(exists node [ at(node) & road(a, node) ]) & !goal(forall node [ at(node) ])",
        "goal(n < 3) & !goal(n > 3) & goal(!(n > 3))",
    ] {
        assert_holds(text, "", formula);
    }
}
