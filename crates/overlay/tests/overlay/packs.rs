//! Choosing a bundled pack, and what a pack's statements mean.

use talplan_overlay::{Pack, choose_pack, merge};
use talplan_source::Diagnostics;
use talplan_tal::{Strength, print};

use crate::{ferry, rule_names};

const RULE: &str =
    "#hint :name \"stay\" [t] at(car, port) & goal(at(car, port)) -> [t+1] at(car, port)";

#[test]
fn the_first_pack_that_names_the_domain_and_checks_is_chosen() {
    let fitting = format!("// Boats.\n#pack :domain barge, FERRY\n{RULE}");
    let packs: &[Pack] = &[
        ("other", "#pack :domain blocks\n#hint not even parsed ("),
        ("unmarked", RULE),
        ("misfit", "#pack :domain ferry\n#hint at(car, port) -> fuelled(car)"),
        ("fitting", &fitting),
    ];
    let (mut narrative, mut sources) = ferry();
    assert_eq!(choose_pack(&mut narrative, &mut sources, packs), Some("fitting"));
    assert_eq!(rule_names(&narrative), ["stay"]);
}

#[test]
fn a_pack_that_fails_leaves_no_trace() {
    let pack = "#pack :domain ferry
        #domain tide :elements { ebb, flood }
        #feature busy(port) #obs busy(east)
        #define moored(boat): exists port [ at(boat, port) ]
        #distfeature way(from, to) :link route
        #hint moored(boat) #disable leave #view :agent <boat>
        #extend sail(boat, port, port2) :priority 3 :effects [+1] busy(port2) := true
        #hint missing(boat)";
    let (mut narrative, mut sources) = ferry();
    let before = format!("{narrative:?}");
    assert_eq!(choose_pack(&mut narrative, &mut sources, &[("ferry", pack)]), None);
    assert_eq!(format!("{narrative:?}"), before);
}

#[test]
fn a_pack_includes_its_neighbours_first_and_each_part_once() {
    let packs: &[Pack] = &[
        (
            "sea/ferry",
            "#pack :domain ferry #include \"a.tal\" #include \"parts/b\" #include \"../parts/b\"",
        ),
        ("a", "#hint :name \"far\" true"),
        ("sea/a", "#hint :name \"near\" true #include \"parts/b\""),
        ("parts/b", "#hint :name \"shared\" true"),
    ];
    let (mut narrative, mut sources) = ferry();
    assert_eq!(choose_pack(&mut narrative, &mut sources, packs), Some("sea/ferry"));
    assert_eq!(rule_names(&narrative), ["near", "shared"]);
}

#[test]
fn sections_follow_the_variant() {
    let pack = "#pack :domain ferry
        #if $declared(fuel) #include \"nowhere\" #hint fuel(boat) > 0
        #else
          #if $durative & $declared(sail) & !$declared(crane) #hint :name \"timed\" true #endif
        #endif";
    let (mut narrative, mut sources) = ferry();
    assert_eq!(choose_pack(&mut narrative, &mut sources, &[("ferry", pack)]), Some("ferry"));
    assert_eq!(rule_names(&narrative), ["timed"]);
}

#[test]
fn disabling_and_helper_effects_are_advice_only_in_a_pack() {
    let part = "#feature busy(port) #disable leave #extend sail(boat, port) :effects [+1] busy(port) := true";
    for (header, strength) in [("#pack :domain ferry", Strength::Hint), ("", Strength::Control)] {
        let (mut narrative, mut sources) = ferry();
        let plain = print(&narrative);
        let file = sources.add("rules.tal", format!("{header} #include \"part\""));
        merge(&mut narrative, &mut sources, &[file], &[("part", part)], &mut Diagnostics::new())
            .unwrap();
        assert_eq!(narrative.operators[2].disabled.unwrap().0, strength);
        assert_eq!(narrative.operators[0].effects.last().unwrap().overlay, Some(strength));
        assert_eq!(narrative.without_hints().has_rules(), strength == Strength::Control);
        assert!(print(&narrative).starts_with(&plain));
    }
}
