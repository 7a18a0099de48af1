//! Random formulas, as text, over the vocabulary of `random_task`.

/// Picks one of the texts, and builds only that one.
macro_rules! one_of {
    ($writer:ident; $($text:expr),+ $(,)?) => {{
        let choices: &[&dyn Fn(&mut Writer) -> String] = &[$(&|$writer| {
            let _ = &$writer;
            $text.to_string()
        }),+];
        choices[$writer.rng.usize(..choices.len())]($writer)
    }};
}
pub(crate) use one_of;

pub struct Writer {
    pub rng: fastrand::Rng,
    /// The object variables and the time variables in scope.
    pub objects: Vec<String>,
    pub times: Vec<String>,
    /// One in this many choices leaves the few boolean fluents that most operators share.
    pub variety: u32,
    pub helpers: bool,
    fresh: u32,
}

impl Writer {
    pub fn new(seed: u64) -> Writer {
        let mut rng = fastrand::Rng::with_seed(seed);
        let variety = [1, 2, 4, 1000][rng.usize(..4)];
        Writer { rng, objects: Vec::new(), times: Vec::new(), variety, helpers: false, fresh: 1 }
    }

    pub fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }

    pub fn upto(&mut self, most: u32) -> u32 {
        self.rng.u32(..=most)
    }

    pub fn pick<T: ToString>(&mut self, choices: &[T]) -> String {
        choices[self.rng.usize(..choices.len())].to_string()
    }

    /// Writes something with a new object variable in scope.
    pub fn with_object(&mut self, write: impl FnOnce(&mut Self, &str) -> String) -> String {
        self.fresh += 1;
        let var = format!("{}{}", self.pick(&["box", "box", "thing"]), self.fresh);
        self.objects.push(var.clone());
        let text = write(self, &var);
        self.objects.pop();
        text
    }

    pub fn with_time(&mut self, write: impl FnOnce(&mut Self, &str) -> String) -> String {
        self.fresh += 1;
        let var = format!("t{}", self.fresh);
        self.times.push(var.clone());
        let text = write(self, &var);
        self.times.pop();
        text
    }

    pub fn object(&mut self) -> String {
        if self.one_in(8 * self.variety) {
            let w = self;
            one_of!(w; format!("place({})", w.object()), "lightest")
        } else if self.objects.is_empty() || self.one_in(4) {
            self.pick(&["a", "b"])
        } else {
            self.pick(&self.objects.clone())
        }
    }

    pub fn comparison(&mut self) -> String {
        self.pick(&["<", "<=", "==", "!=", ">=", ">"])
    }

    /// A boolean fluent that operators change.
    pub fn fact(&mut self) -> String {
        let w = self;
        if w.helpers && w.one_in(3) {
            return format!("noted({})", w.object());
        }
        one_of!(w; "p", "q", format!("on({})", w.object()), format!("held({})", w.object()))
    }

    pub fn number(&mut self, depth: u32) -> String {
        let w = self;
        if depth == 0 || !w.one_in(3) {
            let aspects = [
                "init",
                "consumed",
                "produced",
                "borrowed",
                "borrowed-nonex",
                "available",
                "minimum",
                "maximum",
            ];
            return one_of!(w;
                w.upto(3), "n", "n", "fuel", "load",
                format!("weight({})", w.object()),
                format!("size({})", w.object()),
                format!("stock({})", w.object()),
                format!("${}(stock({}))", w.pick(&aspects), w.object()),
                format!("{}({}, {})", w.pick(&["miles", "hops"]), w.object(), w.object()),
            );
        }
        let depth = depth - 1;
        one_of!(w;
            format!("({} {} {})", w.number(depth), w.pick(&["+", "-", "*", "/"]), w.number(depth)),
            format!("${}({}, {})", w.pick(&["min", "max"]), w.number(depth), w.number(depth)),
            format!("${}({})", w.pick(&["abs", "floor"]), w.number(depth)),
            format!("$if({}, {}, {})", w.state(depth), w.number(depth), w.number(depth)),
            w.with_object(|w, x| {
                format!("${}(<{x}>, {}, {})", w.pick(&["sum", "min", "max"]), w.state(depth), w.number(depth))
            }),
            format!("nearest({}, thing99, on(thing99))", w.object()),
        )
    }

    /// A formula that names no time.
    pub fn state(&mut self, depth: u32) -> String {
        let w = self;
        if depth > 0 && w.one_in(2) {
            return w.compound(&|w| w.state(depth - 1));
        }
        let sign = w.pick(&["", "!"]);
        if !w.one_in(2 * w.variety) {
            return sign + &w.fact();
        }
        sign + &one_of!(w;
            format!("({} {} {})", w.number(depth), w.comparison(), w.number(0)),
            format!("({} {} {})", w.number(depth), w.comparison(), w.upto(3)),
            format!("({} == {})", w.object(), w.object()),
            format!("{}({}, {})", w.pick(&["link", "road", "reaches"]), w.object(), w.object()),
            format!("ready({})", w.object()),
            format!("goal({}on({}))", w.pick(&["", "!"]), w.object()),
            format!("$defined(weight({}))", w.object()),
        )
    }

    fn compound(&mut self, part: &dyn Fn(&mut Writer) -> String) -> String {
        let w = self;
        one_of!(w;
            format!("({} {} {})", part(w), w.pick(&["&", "|", "->"]), part(w)),
            format!("({} {} {})", part(w), w.pick(&["&", "|", "->", "<->"]), part(w)),
            w.with_object(|w, x| format!("{} {x} [ {} ]", w.pick(&["forall", "exists", "!exists"]), part(w))),
        )
    }

    /// A tick near one of the time variables.
    fn near(&mut self) -> String {
        let w = self;
        let var = w.pick(&w.times.clone());
        one_of!(w; &var, &var, format!("{var} + {}", 1 + w.upto(3)), format!("{var} - {}", 1 + w.upto(2)))
    }

    fn tick(&mut self) -> String {
        let w = self;
        match w.upto(15) {
            _ if w.times.is_empty() => w.upto(9).to_string(),
            0 | 1 => w.upto(12).to_string(),
            2 => "$end".into(),
            3 => format!(
                "{} + value({}, {})",
                w.near(),
                w.near(),
                w.pick(&["n", "weight(a)", "size(b)"])
            ),
            _ => w.near(),
        }
    }

    fn timed_number(&mut self) -> String {
        let w = self;
        one_of!(w;
            format!("value({}, {})", w.tick(), w.pick(&["n", "fuel", "stock(a)"])),
            format!("value({}, {})", w.tick(), w.number(1)),
            format!("$if({}, 1, 2)", w.temporal(0)),
            w.with_object(|w, x| format!("${}(<{x}>, {}, 1)", w.pick(&["sum", "max"]), w.temporal(1))),
        )
    }

    /// Any formula about the timeline.
    pub fn temporal(&mut self, depth: u32) -> String {
        let w = self;
        if depth == 0 || w.one_in(6) {
            return match w.upto(13) {
                0 | 1 => format!("({} {} {})", w.tick(), w.comparison(), w.tick()),
                2 | 3 => format!("([{}, {}] {})", w.tick(), w.tick(), w.state(1)),
                4 => format!("({} {} {})", w.timed_number(), w.comparison(), w.timed_number()),
                5 => one_of!(w;
                    format!("([{}] {}({}))", w.tick(), w.pick(&["rises", "was-on"]), w.object()),
                    format!("([{}] on(value({}, place(a))))", w.tick(), w.tick()),
                    format!("(value({}, weight(value({}, place(a)))) > 1)", w.tick(), w.tick()),
                    format!("($abs({} - ({})) {} 3)", w.tick(), w.tick(), w.comparison()),
                ),
                _ => format!("([{}] {})", w.tick(), w.state(1)),
            };
        }
        let depth = depth - 1;
        if w.one_in(2) {
            return w.compound(&|w| w.temporal(depth));
        }
        let (from, to) = (w.tick(), w.tick());
        w.with_time(|w, t| {
            let range = one_of!(w;
                format!("{t} >= {from}"), format!("{t} > {from}"), format!("{t} < {to}"),
                format!("{t} >= {from} & {t} <= {to}"), "true",
            );
            let at = format!("([{t}] {})", w.state(0));
            let body = one_of!(w; &at, w.temporal(depth), format!("({at} {} {})", w.pick(&["&", "|"]), w.temporal(depth)));
            one_of!(w; format!("forall {t} [ {range} -> {body} ]"), format!("exists {t} [ {range} & {body} ]"))
        })
    }

    /// A rule of a shape that people write, or else of any shape.
    pub fn rule(&mut self) -> String {
        self.times = vec!["t".into()];
        self.objects = if self.one_in(2) { vec!["box".into()] } else { Vec::new() };
        let w = self;
        let (fact, one, other, k) = (w.fact(), w.state(1), w.state(1), 1 + w.upto(7));
        let turns = one_of!(w;
            format!("([t] !{fact}) & ([t+1] {fact})"), format!("([t] {fact}) & ([t+1] !{fact})"),
        );
        let rule = one_of!(w;
            format!("[t] {one} | {other}"),
            format!("{turns} -> [{}] {one}", w.pick(&["t", "t+1"])),
            format!("([t] {one}) -> [t+1] {other}"),
            one_of!(w;
                format!("exists t2 [ [t2] {one} ]"),
                format!("exists t2 [ t2 <= {k} & [t2] {one} ]"),
                format!("exists t2 [ ([t2] {one}) & [0, t2) {other} ]"),
                format!("[{}] {one}", w.pick(&["$end", "3", "0, 4", "5, 8", "9"])),
                format!("$end <= {}", k + 3),
            ),
            one_of!(w;
                format!("([t] {one}) -> exists t2 [ t2 >= t & [t2] {other} ]"),
                format!("([t] {one}) -> exists t2 [ t2 > t & t2 <= t + {k} & [t2] {other} ]"),
                format!("([t] {one}) -> exists t2 [ t2 < t & [t2] {other} ]"),
                format!("{turns} -> t >= {k}"),
                format!("{turns} -> [t+1, t + {k}] {one}"),
                format!("{turns} -> [t - {k}, t] {one}"),
                format!("t < t2 -> value(t, n) {} value(t2, n)", w.pick(&["<=", ">="])),
            ),
            format!("{turns} -> {}", w.temporal(2)),
            w.temporal(2),
            w.temporal(3),
        );
        (w.times, w.objects) = Default::default();
        rule
    }
}
