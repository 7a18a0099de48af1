//! Random small tasks, as text. They share one vocabulary, which has every kind of fluent and
//! `#define`, and differ in their operators, facts, rules and goal.

use crate::random_formula::{Writer, one_of};

const VOCABULARY: &str = "
#domain thing :elements { c }
#domain box :parent thing :elements { a, b }
#domain level :integer :lb 0 :ub 4
#domain litres :fixedpoint :lb 0 :ub 9 :decimals 1
#feature p, q, on(thing), held(box), link(thing, thing), road(thing, thing)
#feature place(box) :domain thing
#feature n :domain level
#feature weight(thing), size(thing) :domain real
#resource stock(box) :domain level
#resource fuel :domain litres
#resource spent :domain real
#define [t] ready(thing): on(thing) & exists thing2 [ link(thing, thing2) | held(thing2) ]
#define [t] reaches(thing, thing2):
  link(thing, thing2) | exists thing3 [ link(thing, thing3) & reaches(thing3, thing2) ]
#define [t] load: $sum(<thing>, on(thing), size(thing))
#define [t] lightest: $argmin(<thing>, !on(thing), weight(thing))
#define [t] rises(thing): ([t] !on(thing)) & [t+1] on(thing)
#define [t] was-on(thing): exists t2 [ t2 < t & [t2] on(thing) ]
#distfeature miles(thing, thing2) :domain real :link road :cost size(thing2)
#distfeature hops(thing, thing2) :domain integer :link link
#mindistfeature nearest :distfeature hops :domain integer
#obs road(a, b) & road(b, c) & size(a) == 1 & size(b) == 2 & size(c) == 1.5
#obs $init(fuel) == 3 & $init(spent) == 0 & $init(stock(a)) == 2 & weight(a) == 1 & place(a) == b
";

const OPTIONAL_FACTS: [&str; 12] = [
    "p",
    "q",
    "on(a)",
    "on(b)",
    "on(c)",
    "held(a)",
    "link(a, b)",
    "link(b, c)",
    "link(b, a)",
    "place(b) == c",
    "weight(b) == 3",
    "$minimum(stock(a)) == 1",
];

pub fn random_task(seed: u64) -> String {
    let w = &mut Writer::new(seed);
    if seed % 3 == 2 {
        return temporal_task(w);
    }
    let mut lines = vec![VOCABULARY.to_owned(), format!("#obs n == {}", w.upto(2))];
    lines.extend(OPTIONAL_FACTS.iter().filter(|_| w.one_in(2)).map(|fact| format!("#obs {fact}")));
    lines.extend((!w.one_in(4)).then(|| "#obs $init(stock(b)) == 3".into()));
    lines.extend(w.one_in(2).then(|| "#semantics :pddl".into()));
    let arities: Vec<u32> = (0..2 + w.upto(2)).map(|_| w.upto(4).div_ceil(3)).collect();
    lines.extend(arities.iter().enumerate().map(|(index, &arity)| operator(w, index, arity)));
    for tick in [1 + w.upto(3), 5 + w.upto(4)] {
        let changes =
            ["p := true", "q := false", "on(a) := true", "on(a) := false", "n := 3", "fuel := 1"];
        lines.extend(w.one_in(6).then(|| format!("#timed [{tick}] {}", w.pick(&changes))));
    }
    lines.extend((0..w.upto(2)).map(|_| format!("#goal {}", w.state(1))));
    lines.push(format!("#metric :minimize spent + $total-time + {}", w.number(0)));

    lines.push(
        "#overlay\n#feature noted(thing)\n#resource turn :domain level\n#obs $init(turn) == 1"
            .into(),
    );
    w.helpers = w.one_in(4);
    for (index, &arity) in arities.iter().enumerate() {
        lines.extend(extension(w, index, arity));
    }
    lines.extend(
        (0..w.upto(4).div_ceil(3)).map(|index| format!("#control :name \"r{index}\" {}", w.rule())),
    );
    lines.join("\n")
}

/// Operators that are nearly always applicable, so that one rule or guard decides.
fn temporal_task(w: &mut Writer) -> String {
    let operators = "#obs n == 1 & p & on(a)
#operator op0(box) :effects [+1] on(box) := (!on(box)), [+1] place(a) := box
#operator op1(box) :effects [+1] p := (!p), [+3] held(box) := (!held(box))
#operator op2(box) :effects [+1] q := (!q), [+1] n := $if(q, 0, 3)
#metric :minimize $total-time";
    let demand = if w.one_in(3) {
        format!("#overlay #extend {} :control {}", head(w, 1, 1), condition(w))
    } else {
        format!("#control {}", w.rule())
    };
    w.objects.clear();
    format!("{VOCABULARY}{operators}\n#goal {}\n{demand}", w.pick(&["true", "held(b)"]))
}

/// Brings the operator's parameters into scope.
fn head(w: &mut Writer, index: usize, arity: u32) -> String {
    w.objects = ["box", "thing"].map(String::from)[..arity as usize].to_vec();
    format!("op{index}({})", w.objects.join(", "))
}

fn operator(w: &mut Writer, index: usize, arity: u32) -> String {
    let mut clauses = vec![format!("#operator {}", head(w, index, arity))];
    let duration = one_of!(w;
        ":instant", ":instant", ":duration 1", ":duration 2", format!(":duration {}", w.upto(5)),
        one_of!(w; ":duration n", ":duration weight(b)", ":duration >= 1, <= 3", ":duration <= n"),
    );
    clauses.extend(w.one_in(2).then(|| format!(":precond {}", w.state(2))));
    clauses.extend(w.one_in(12).then(|| format!(":prevail [start] {}", condition(w))));
    if duration != ":instant" && w.one_in(2) {
        let ticks = [
            "start+1, end",
            "start+1, end",
            "end",
            "start, end",
            "start+1",
            "start+2, end+1",
            "start+1, start + n",
        ];
        clauses.push(format!(":prevail [{}] {}", w.pick(&ticks), w.state(1)));
    }
    clauses.push(duration);
    clauses.extend((0..1 + w.upto(2)).map(|_| format!(":effects {}", effect(w))));
    w.objects.clear();
    clauses.join("\n  ")
}

fn extension(w: &mut Writer, index: usize, arity: u32) -> Option<String> {
    let mut clauses = vec![format!("#extend {}", head(w, index, arity))];
    clauses.extend(w.one_in(6).then(|| format!(":control {}", condition(w))));
    clauses.extend(w.one_in(6).then(|| format!(":prefer :minimize {}", w.number(1))));
    if w.helpers {
        clauses.push(one_of!(w;
            format!(":effects [{}+1] noted({}) := {}", w.pick(&["start", "end"]), w.object(), w.rng.bool()),
            ":resources [start+1, end] :borrow turn :amount 1",
        ));
    }
    w.objects.clear();
    (clauses.len() > 1).then(|| clauses.join("\n  "))
}

fn condition(w: &mut Writer) -> String {
    w.times = vec!["start".into(), "end".into()];
    let condition = one_of!(w;
        w.state(1),
        format!("({}) -> [start+1] {}", w.state(0), w.state(1)),
        one_of!(w; format!("start >= {}", w.upto(6)), format!("end <= {}", w.upto(9)), "start >= n + 2"),
        w.temporal(1).replace("$end", "end"),
        w.temporal(2).replace("$end", "end"),
    );
    w.times.clear();
    condition
}

fn effect(w: &mut Writer) -> String {
    let point = w.pick(&["start+1", "end+1"]);
    let point = match w.one_in(4 * w.variety.min(3)) {
        true => w.pick(&["start+2", "start+3", "end", "end+2", "start + n + 1"]),
        false => point,
    };
    let interval = w.pick(&["start+1, end", "start+1, start+3", "start+2, end+1", "end+1, end+2"]);
    match w.upto(11) {
        0 => format!("[{point}] {} -> {}", w.state(1), change(w)),
        1 => format!("([start] {}) -> [{point}] {}", w.state(0), change(w)),
        2 => w.with_object(|w, x| {
            format!("forall {x} [ [{point}] {} -> {} ]", w.state(0), change(w))
        }),
        3 if w.variety < 1000 => one_of!(w;
            format!("[{interval}] {} := {}", w.fact(), w.rng.bool()),
            format!("[{interval}] n := {}", w.upto(3)),
            format!("[{interval}] :borrow stock({}) :amount {}", w.object(), 1 + w.upto(1)),
            format!("[{interval}] :borrow-nonex stock({}) :amount {}", w.object(), 1 + w.upto(1)),
        ),
        _ => format!("[{point}] {}", change(w)),
    }
}

fn change(w: &mut Writer) -> String {
    if !w.one_in(2 * w.variety) {
        return format!("{} := {}", w.fact(), w.rng.bool());
    }
    let verbs = ["produce", "consume", "assign", "borrow", "borrow-nonex"];
    one_of!(w;
        format!("n := {}", w.pick(&["n + 1", "n - 1", "2"])),
        format!("n := {}", w.number(1)),
        format!("weight({}) := {}", w.object(), w.upto(3)),
        format!("place({}) := {}", w.object(), w.object()),
        format!("link({}, {}) := {}", w.object(), w.object(), w.rng.bool()),
        format!(":{} stock({}) :amount {}", w.pick(&verbs), w.object(), 1 + w.upto(1)),
        format!(":{} fuel :amount {}", w.pick(&verbs[..3]), w.pick(&["1.26", "2", "n", "$duration"])),
        ":produce spent :amount 2",
    )
}
