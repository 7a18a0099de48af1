//! Random statements over [`crate::WORLD`], with few brackets, clashing names and every construct.

use fastrand::Rng;

/// Each line is one form; `<x>` is filled from the list called `x`. The first `leaves` forms of a
/// list hold nothing that nests.
struct Forms {
    name: &'static str,
    leaves: usize,
    forms: &'static str,
}

#[rustfmt::skip]
const GRAMMAR: &[Forms] = &[
    Forms { name: "<F>", leaves: 5, forms: "p\nq\ntrue\nat(truck, city)\nnear(city')\nat(<T>, <C>)\n<C> == <C>\n\
        <C> != <C>\n<N> < <N>\n<N> == <N>\nfull(level + <N>)\n!<F>\n(<F>)\n<F> & <F>\n<F> | <F>\n<F> -> <F>\n\
        <F> <-> <F>\n<F> & <F> & <F>\n<W> <F>\n<W> <F>\n<W> <F>\n(<W> <F>)\nforall city [ <F> ]\n\
        exists truck, ?c - city [ at(truck, ?c) & <F> ]\nexists t2 [ [t2] <F> ]\ngoal(<G>)\n$committed(<G>)\n$defined(<N>)" },
    Forms { name: "<G>", leaves: 2, forms: "r\nat(van, city)\n!<G>\n<G> & <G>\n(<G> | <G>)\nexists city [ <G> ]" },
    Forms { name: "<W>", leaves: 6, forms: "[t]\n[t+1]\n[t - 2]\n[0]\n[t, t+3]\n(t, $end]" },
    Forms { name: "<T>", leaves: 3, forms: "van\ntruck\ntruck2\n$argmax(<truck>, <F>, <N>)" },
    Forms { name: "<C>", leaves: 4, forms: "depot\n\"city2\"\ncity\ncity2\nhome(<T>)\n$if(<F>, <C>, <C>)\nvalue(t+1, <C>)" },
    Forms { name: "<N>", leaves: 6, forms: "1\n0.1\n1e-7\nt\nlevel\n$infinity\nfuel(<T>)\n$init(fuel(<T>))\n-<N>\n(<N>)\n\
        <N> + <N>\n<N> - <N>\n<N> * <N>\n<N> / <N>\n$min(<N>, <N>)\n$floor(<N>)\n$time(<N>)\nvalue(t, <N>)\n\
        $sum(<city, truck>, <F>, <N>)\n$if(<F>, <N>, <N>)\nway(<C>, <C>)\nnearest(<C>, city, <F>)\n$weight(fuel(van))" },
    Forms { name: "<E>", leaves: 3, forms: "[start+1] p := true\n[end+1, end+3] q := false\n[+2] :borrow fuel(truck) :amount 2\n\
        [end] home(truck) := city\n[+1] r := (<G>)\n([start] <G>) -> <E>\nforall city [ <E> ]\nforall truck [ <E>, <E> ]" },
    Forms { name: "<S>", leaves: 0, forms: "#hint :name \"a\\\"b\" <F>\n#hint :name \"\" forall city, t [ <F> ]\n\
        #define [t] d(truck): (<F>)\n#goal <G>\n#view :on <truck, city'> <G>\n\
        #operator o(truck, city2) :at t :duration >= 2 :precond <G> :prevail [t+1, end] (<G>) :effects <E>, <E> \
        :hint :name \"h\" <F> :prefer :name \"p\" <F>" },
];

const DEFINITIONS: &str = "#define near(city): road(depot, city)
#distfeature way(from, to) :link road #mindistfeature nearest :distfeature way\n";

pub fn task(rng: &mut Rng) -> String {
    format!("{}{DEFINITIONS}{}", crate::WORLD, expand("<S>", 6, rng))
}

fn expand(text: &str, depth: usize, rng: &mut Rng) -> String {
    let holes = GRAMMAR.iter().filter_map(|forms| Some((text.find(forms.name)?, forms)));
    let Some((at, Forms { name, leaves, forms })) = holes.min_by_key(|&(at, _)| at) else {
        return text.to_owned();
    };
    let forms: Vec<&str> = forms.lines().collect();
    let form = forms[rng.usize(..if depth == 0 { *leaves } else { forms.len() })];
    let filling = expand(form, depth.saturating_sub(1), rng);
    format!("{}{filling}{}", &text[..at], expand(&text[at + name.len()..], depth, rng))
}
