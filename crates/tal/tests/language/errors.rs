//! What a newcomer is told. The messages are kept in `errors/`; `UPDATE_EXPECT=1` rewrites them.

use expect_test::expect_file;
use talplan_source::limits;

use crate::{WORLD, try_read};

/// Each line is one faulty file.
fn messages(lines: &str) -> String {
    let message = |line: &str| try_read(&format!("{}\n{WORLD}", line.trim())).expect_err(line);
    lines.trim().lines().map(message).collect()
}

#[test]
fn syntax() {
    expect_file!["errors/syntax.txt"].assert_eq(&messages(
        r#"
        #contrl p
        #operator a :precondition p
        (define (domain ferry))
        #control p ; why
        #control :name "open p
        #control p /* why
        #control p and q
        #control (at van depot)
        #control forall city: p
        #control p &
        #control exists city [ at(van, city & p ]
        #control (p | at(van, depot & q)
        #control [t p -> q
        #control [t] p & [t+1] !q) -> r
        #define near(city) road(depot, city)
        #control p q #hint & #goal p
        #if $declared(p) #else #else
        #if p #endif
        "#,
    ));
}

#[test]
fn names_and_sorts() {
    expect_file!["errors/names.txt"].assert_eq(&messages(
        r#"
        #control raod(city, depot) | at(van, depto) | at(truk2, depot)
        #control at(van) | at(depot, van) | at(van, "nowhere")
        #control forall lorry [ p ]
        #control at(?x, ?x) | truck == depot
        #control exists ?x [ p ]
        #control [t-1] p
        #control fuel(van) | p > 1 | sum(<city>, p, 1) > $sum(p) + $flor(1)
        #feature road(city), stock(ctiy)
        #domain a :parent b #domain b :parent a
        #define d(city, city): p
        #define d: fuel(truck)
        #extend drve :priority 1 #operator drive(truck) #extend drive(a, b)
        "#,
    ));
}

#[test]
fn meaning() {
    expect_file!["errors/meaning.txt"].assert_eq(&messages(
        r#"
        #control goal([t] p)
        #control $committed(p)
        #define a: !b #define b: a
        #define ever: p | [t+1] ever
        #operator a :effects p := true
        #operator a :at s :precond [t] p
        #operator a :precond [end] p :prevail q
        #operator a :effects [start] p := true, [+1] q := ([+1] r)
        #operator a :resources [+1] :consume load(van) :amount 1
        #obs p | q #obs load(van) == 7 #obs home(van) == depot & home(van) == city2 #obs [3] p
        "#,
    ));
}

#[test]
fn nesting_is_read_up_to_its_limit_and_refused_beyond() {
    let shapes = [
        ("!", ""),
        ("p -> ", ""),
        ("[t] p & ([t+1] q | ", ")"),
        ("exists city [ ", "]"),
        ("$defined($if(", ", 1, 1))"),
    ];
    for (open, close) in shapes {
        let nested = |depth| {
            try_read(&format!("{WORLD}#hint {}p{}", open.repeat(depth), close.repeat(depth)))
        };
        let deepest = (1..=limits::NESTING).rev().find_map(|depth| nested(depth).ok()).unwrap();
        assert!(talplan_tal::print(&deepest).len() > limits::NESTING);
        assert!(nested(50_000).unwrap_err().contains("nested more than"), "{open}");
    }
    let chain: String = (0..5_000).map(|it| format!("#define d{it}: d{}\n", it + 1)).collect();
    assert!(
        try_read(&format!("{chain}#define d5000: true")).unwrap_err().contains("call each other")
    );
}
