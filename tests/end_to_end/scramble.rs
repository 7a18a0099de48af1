//! The same problem under other names, with its objects, facts and goals in another order.

use std::collections::HashMap;

enum Tree {
    Word(String),
    List(Vec<Tree>),
}

pub fn scrambled(problem: &str, seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let code: Vec<_> = problem.lines().map(|line| line.split(';').next().unwrap()).collect();
    let spaced = code.join(" ").to_lowercase().replace('(', " ( ").replace(')', " ) ");
    let Tree::List(mut sections) = read(&mut spaced.split_whitespace()).unwrap() else { panic!() };
    let mut names = HashMap::new();
    for section in &mut sections {
        let Tree::List(items) = section else { continue };
        match (word(&items[0]).to_owned().as_str(), &mut items[1..]) {
            (":objects", declared) => {
                let mut objects = typed(declared);
                random.shuffle(&mut objects);
                items.truncate(1);
                for (name, sort) in objects {
                    let fresh = format!("o{}-{}", random.u32(..), names.len());
                    items.push(Tree::Word(format!("{fresh} - {sort}")));
                    names.insert(name, fresh);
                }
            }
            (":init", facts) => random.shuffle(facts),
            (":goal", [Tree::List(goal)]) if word(&goal[0]) == "and" => {
                random.shuffle(&mut goal[1..])
            }
            _ => {}
        }
    }
    write(&Tree::List(sections), &names)
}

fn read<'a>(tokens: &mut impl Iterator<Item = &'a str>) -> Option<Tree> {
    match tokens.next()? {
        ")" => None,
        "(" => Some(Tree::List(std::iter::from_fn(|| read(tokens)).collect())),
        word => Some(Tree::Word(word.to_owned())),
    }
}

fn word(tree: &Tree) -> &str {
    match tree {
        Tree::Word(word) => word,
        Tree::List(_) => "",
    }
}

fn typed(declared: &[Tree]) -> Vec<(String, String)> {
    let (mut objects, mut waiting) = (Vec::new(), Vec::new());
    let mut words = declared.iter().map(word);
    while let Some(name) = words.next() {
        if name == "-" {
            let sort = words.next().unwrap();
            objects.extend(waiting.drain(..).map(|name| (name, sort.to_owned())));
        } else {
            waiting.push(name.to_owned());
        }
    }
    objects.extend(waiting.into_iter().map(|name| (name, "object".to_owned())));
    objects
}

/// The first word of a list is never an object, whatever it is called.
fn write(tree: &Tree, names: &HashMap<String, String>) -> String {
    match tree {
        Tree::Word(word) => names.get(word).unwrap_or(word).clone(),
        Tree::List(items) => {
            let rest = items.iter().skip(1).map(|item| write(item, names));
            let head = items.first().map(|head| write(head, &HashMap::new()));
            format!("({})\n", head.into_iter().chain(rest).collect::<Vec<_>>().join(" "))
        }
    }
}
