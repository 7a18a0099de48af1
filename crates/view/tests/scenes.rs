//! What is drawn of a plan, as text: each object's stays, then roads, rows and goals.

use std::fmt::Write;
use std::path::Path;

use expect_test::{Expect, expect};
use talplan_source::{Diagnostic, Diagnostics, Sources};
use talplan_view::scene::{FOREVER, Link};
use talplan_view::{Replay, Scene};

const COURIER: &str = include_str!("data/domain.pddl");
const ONE_PARCEL: &str = include_str!("data/problem.pddl");
const DELIVERY: &str = include_str!("data/valid.plan");

const BLOCKS: &str = "
(define (domain blocks)
  (:predicates (on ?a ?b) (down ?a) (held ?a) (clear ?a))
  (:action take :parameters (?a ?b) :precondition (and (on ?a ?b) (clear ?a))
    :effect (and (not (on ?a ?b)) (not (clear ?a)) (held ?a) (clear ?b)))
  (:action lift :parameters (?a) :precondition (and (down ?a) (clear ?a))
    :effect (and (not (down ?a)) (not (clear ?a)) (held ?a)))
  (:action drop :parameters (?a) :precondition (held ?a)
    :effect (and (not (held ?a)) (down ?a) (clear ?a)))
  (:action put :parameters (?a ?b) :precondition (and (held ?a) (clear ?b))
    :effect (and (not (held ?a)) (not (clear ?b)) (on ?a ?b) (clear ?a))))";
const SWAP: &str = "
(define (problem swap) (:domain blocks) (:objects a b)
  (:init (on a b) (down b) (clear a)) (:goal (on b a)))";

fn scene(domain: &str, problem: &str, overlay: &str, plan: &str) -> Scene {
    try_scene(domain, problem, overlay, plan).unwrap()
}

fn try_scene(domain: &str, problem: &str, overlay: &str, plan: &str) -> Result<Scene, Diagnostic> {
    let (mut sources, mut errors) = (Sources::new(), Diagnostics::new());
    let [domain, problem, overlay, plan] =
        [domain, problem, overlay, plan].map(|text| sources.add("test", text));
    let task = talplan_pddl::read_task(&sources, domain, problem, &mut errors).unwrap();
    let mut narrative = talplan_lower::lower(&task, 0.001, &mut errors).unwrap();
    talplan_overlay::merge(&mut narrative, &mut sources, &[overlay], &[], &mut errors);
    assert!(!errors.has_errors(), "{}", errors.render(&sources, false));
    let plan = talplan_plan::read(&sources, plan, &mut errors).unwrap();
    let replay = Replay::of_pddl_plan(&task, &narrative, &plan, 0.001);
    Scene::new(&narrative, &sources, &replay)
}

fn interval(from: f64, to: f64) -> String {
    if to == FOREVER { format!("{from:.0}..") } else { format!("{from:.0}..{to:.0}") }
}

fn check(scene: &Scene, expect: Expect) {
    let name = |object: usize| &scene.objects[object].name;
    let mut text = String::new();
    for own in scene.stays.chunk_by(|a, b| a.link.subject == b.link.subject) {
        let stays = own.iter().map(|stay| {
            let Link { target, from, to, .. } = stay.link;
            format!(
                "{} {} {}",
                if stay.stacked { "on" } else { "in" },
                name(target),
                interval(from, to)
            )
        });
        writeln!(text, "{}: {}", name(own[0].link.subject), stays.collect::<Vec<_>>().join(", "))
            .unwrap();
    }
    for (sign, networks) in [("-", &scene.roads), (">", &scene.arrows)] {
        for network in networks {
            let links = network.links.iter().map(|link| {
                format!(
                    "{}{sign}{} {}",
                    name(link.subject),
                    name(link.target),
                    interval(link.from, link.to)
                )
            });
            writeln!(text, "{}: {}", network.name, links.collect::<Vec<_>>().join(", ")).unwrap();
        }
    }
    for row in &scene.rows {
        writeln!(text, "row {}: {:?}", row.label, row.steps).unwrap();
    }
    for goal in &scene.goals {
        let spans: Vec<_> = goal.spans.iter().map(|&(from, to)| interval(from, to)).collect();
        writeln!(text, "goal {}: [{}]", goal.text, spans.join(", ")).unwrap();
    }
    if let Some(failure) = &scene.failure {
        writeln!(text, "fails at {} in step {:?}", failure.time, failure.step).unwrap();
    }
    expect.assert_eq(&text);
}

#[test]
fn containers_roads_and_agents_are_guessed() {
    check(
        &scene(COURIER, ONE_PARCEL, "", DELIVERY),
        expect![[r#"
        van1: in ash 0..2, in birch 12..
        letter: in ash 0..0, in van1 2..12, in birch 14..
        box: in cedar 0..
        road: ash-birch 0.., birch-ash 0.., birch-cedar 0.., cedar-birch 0..
        row van1: [0, 1, 2]
        goal (at letter birch): [14..]
        goal (at box cedar): [0..]
    "#]],
    );
}

#[test]
fn stacks_and_boxes_are_guessed_and_a_step_lasts_one_unit() {
    check(
        &scene(BLOCKS, SWAP, "", "0: (take a b)\n1: (drop a)\n2: (lift b)\n3: (put b a)"),
        expect![[r#"
        a: on b 0..0, in held 1..1, in down 2..
        b: in down 0..2, in held 3..3, on a 4..
        row drop: [1]
        row lift: [2]
        row put: [3]
        row take: [0]
        goal (on b a): [4..]
    "#]],
    );
}

#[test]
fn parallel_steps_at_odd_times_are_counted() {
    let scene = scene(BLOCKS, SWAP, "", "0.01: (take a b)\n0.02: (drop a)\n0.5: (put b a)");
    let starts: Vec<f64> = scene.steps.iter().map(|step| step.start).collect();
    assert_eq!(starts, [0.0, 1.0, 2.0]);
    assert_eq!(scene.failure.map(|failure| (failure.time, failure.step)), Some((2.0, Some(2))));
}

#[test]
fn an_untyped_domain_gets_kinds_and_a_hand_holds_what_it_grips() {
    let domain = "
    (define (domain gripper)
      (:predicates (room ?r) (ball ?b) (hand ?h) (grips ?h ?b) (lies ?b ?r))
      (:action pick :parameters (?b ?r ?h) :precondition (and (lies ?b ?r) (hand ?h))
        :effect (and (not (lies ?b ?r)) (grips ?h ?b)))
      (:action drop :parameters (?b ?r ?h) :precondition (and (grips ?h ?b) (room ?r))
        :effect (and (lies ?b ?r) (not (grips ?h ?b)))))";
    let problem = "
    (define (problem p) (:domain gripper) (:objects hall yard shed red left)
      (:init (room hall) (room yard) (room shed) (ball red) (hand left) (lies red hall))
      (:goal (lies red yard)))";
    let scene = scene(domain, problem, "", "0: (pick red hall left)\n1: (drop red yard left)");
    assert_eq!(scene.kinds, ["room", "ball", "hand"]);
    assert!(scene.objects.iter().all(|object| object.drawn), "the empty shed is drawn too");
    check(
        &scene,
        expect![[r#"
            red: in hall 0..0, in left 1..1, in yard 2..
            row left: [0, 1]
            goal (lies red yard): [2..]
        "#]],
    );
}

#[test]
fn a_domain_without_relations_shows_its_objects_by_kind() {
    let domain = "(define (domain d) (:types lamp) (:predicates (lit ?l - lamp))
      (:action light :parameters (?l - lamp) :effect (lit ?l)))";
    let problem = "(define (problem p) (:domain d) (:objects a b - lamp)
      (:goal (and (forall (?l - lamp)\n (lit ?l)) (or (lit a) (lit b)))))";
    check(
        &scene(domain, problem, "", "0: (light a)\n1: (light b)"),
        expect![[r#"
        a: in lamp 0..
        b: in lamp 0..
        row a: [0]
        row b: [1]
        goal (forall (?l - lamp) (lit ?l)): [2..]
        goal (or (lit a) (lit b)): [1..]
    "#]],
    );
}

#[test]
fn an_invalid_plan_is_drawn_to_its_end_with_one_place_for_each_object() {
    let plan = "1: (unload letter van1 cedar) [2]";
    check(
        &scene(COURIER, ONE_PARCEL, "", plan),
        expect![[r#"
            van1: in ash 0..
            letter: in ash 0..1, in cedar 3..
            box: in cedar 0..
            road: ash-birch 0.., birch-ash 0.., birch-cedar 0.., cedar-birch 0..
            row letter: [0]
            goal (at letter birch): []
            goal (at box cedar): [0..]
            fails at 1 in step Some(0)
        "#]],
    );
}

#[test]
fn a_step_that_is_no_action_of_the_domain_is_charted_and_marked() {
    check(
        &scene(COURIER, ONE_PARCEL, "", "3: (fly van1 mars) [1]"),
        expect![[r#"
        van1: in ash 0..
        letter: in ash 0..
        box: in cedar 0..
        road: ash-birch 0.., birch-ash 0.., birch-cedar 0.., cedar-birch 0..
        row van1: [0]
        goal (at letter birch): []
        goal (at box cedar): [0..]
        fails at 3 in step Some(0)
    "#]],
    );
}

#[test]
fn numbers_that_change_become_curves() {
    let scene = scene(COURIER, ONE_PARCEL, "", DELIVERY);
    let [fuel] = &scene.quantities[..] else { panic!("one quantity changes") };
    assert_eq!(fuel.curves[0].text, "(fuel van1)");
    assert_eq!(fuel.curves[0].points, [(0.0, 20.0), (12.0, 17.0)]);
}

#[test]
fn no_text_can_end_the_element_that_holds_the_scene() {
    let mut scene = scene(COURIER, ONE_PARCEL, "", DELIVERY);
    let plain = scene.to_html();
    scene.title = "</script><!--<script>".to_owned();
    assert_eq!(scene.to_html().matches('<').count(), plain.matches('<').count());
}

#[test]
fn views_may_be_any_formula_and_replace_the_guess() {
    let overlay = "
        #define [t] waiting(parcel): exists town [ at(parcel, town) & !goal(at(parcel, town)) ]
        #view :inside <parcel> waiting(parcel)
        #view :inside <parcel, town> at(parcel, town) | in(parcel, van) & at(van, town)
        #view :arrow <van, town> at(van, town) & fuel(van) < 20
        #view :edge <town, town2> !road(town, town2) & town != town2
        #view :agent <parcel>";
    let with_pauses = DELIVERY.replace("12: ", "14: ").replace("2: (drive", "3: (drive");
    check(
        &scene(COURIER, ONE_PARCEL, overlay, &with_pauses),
        expect![[r#"
            letter: in waiting 0..0, in ash 2..3, in birch 13..14, in birch 16..
            box: in cedar 0..
            road: ash-cedar 0.., cedar-ash 0..
            at: van1>birch 13..
            row letter: [0, 2]
            row drive: [1]
            goal (at letter birch): [16..]
            goal (at box cedar): [0..]
        "#]],
    );
}

#[test]
fn hiding_alone_leaves_the_guess_for_the_rest() {
    let overlay = r#"#view :hide <town> town == "cedar" #view :hide <parcel> at(parcel, "cedar")"#;
    check(
        &scene(COURIER, ONE_PARCEL, overlay, DELIVERY),
        expect![[r#"
        van1: in ash 0..2, in birch 12..
        letter: in ash 0..0, in van1 2..12, in birch 14..
        road: ash-birch 0.., birch-ash 0..
        row van1: [0, 1, 2]
        goal (at letter birch): [14..]
        goal (at box cedar): [0..]
    "#]],
    );
}

#[test]
fn a_view_over_too_many_combinations_is_refused() {
    let towns: String = (0..200).map(|number| format!("t{number} ")).collect();
    let problem = ONE_PARCEL.replace("(:objects ", &format!("(:objects {towns}"));
    let overlay = "#view :edge <town, town2> !road(town, town3) & !road(town3, town2)";
    let error = try_scene(COURIER, &problem, overlay, "").unwrap_err();
    assert_eq!(error.message, "this `#view` ranges over too many combinations of objects");
}

#[test]
fn a_task_in_tal_is_drawn_from_its_object_valued_fluents() {
    let task = "
        #domain room :elements { hall, yard }
        #domain robot :elements { ada }
        #feature place(robot) :domain room
        #operator go(robot, room) :at s :duration 5 :effects [s+5] place(robot) := room
        #obs [0] place(ada) == hall
        #goal place(ada) == yard";
    let (mut sources, mut errors) = (Sources::new(), Diagnostics::new());
    let [task, plan] = [task, "2: (go ada yard) [5]"].map(|text| sources.add("test", text));
    let (narrative, _) = talplan_overlay::read_task(&mut sources, task, &[], &mut errors).unwrap();
    let plan = talplan_plan::read(&sources, plan, &mut errors).unwrap();
    let replay = Replay::of_steps(&narrative, &plan.to_steps(&narrative, &mut errors).unwrap());
    check(
        &Scene::new(&narrative, &sources, &replay).unwrap(),
        expect![[r#"
            ada: in hall 0..2, in yard 7..
            row ada: [0]
            goal place(ada) == yard: [7..]
        "#]],
    );
}

#[test]
fn each_bundled_view_places_objects_in_every_variant_of_its_domain() {
    let Some(ipc) = testkit::ipc() else { return };
    let read = |path: &Path| std::fs::read_to_string(path).unwrap();
    for entry in std::fs::read_dir(testkit::root().join("tal-rules/views")).unwrap() {
        let view = entry.unwrap().path();
        let name = view.file_stem().unwrap().to_str().unwrap();
        let variants: Vec<_> =
            ipc.variants().into_iter().filter(|it| it.name.starts_with(name)).collect();
        assert!(!variants.is_empty(), "no competition domain is called {name}");
        for variant in variants {
            let files = variant.problem(1);
            let scene = scene(&read(&files.domain), &read(&files.problem), &read(&view), "");
            let lost = scene.objects.iter().any(|object| object.name == "elsewhere");
            assert!(!scene.stays.is_empty() && !lost, "{}", variant.name);
        }
    }
}

#[test]
fn a_level_is_not_taken_for_cargo_nor_a_complete_graph_for_roads() {
    let domain = "
    (define (domain d) (:types jet city level)
      (:predicates (at ?j - jet ?c - city) (fuel ?j - jet ?l - level) (near ?a ?b - city))
      (:action fly :parameters (?j - jet ?a ?b - city ?l ?m - level)
        :precondition (and (at ?j ?a) (fuel ?j ?l))
        :effect (and (not (at ?j ?a)) (at ?j ?b) (not (fuel ?j ?l)) (fuel ?j ?m))))";
    let problem = "
    (define (problem p) (:domain d) (:objects jet - jet a b c d - city full low - level)
      (:init (at jet a) (fuel jet full)
        (near a b) (near a c) (near a d) (near b c) (near b d) (near c d))
      (:goal (at jet b)))";
    check(
        &scene(domain, problem, "", "0: (fly jet a b full low)"),
        expect![[r#"
        jet: in a 0..0, in b 1..
        row jet: [0]
        goal (at jet b): [1..]
    "#]],
    );
}

#[test]
fn each_bundled_pack_includes_its_view() {
    let rules = testkit::root().join("tal-rules");
    for entry in std::fs::read_dir(rules.join("views")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if let Ok(pack) = std::fs::read_to_string(rules.join(&name)) {
            assert!(pack.contains(&format!("#include \"views/{name}\"")), "{name}");
        }
    }
}
