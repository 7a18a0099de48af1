//! DriverLog: drivers walk to trucks, and trucks carry packages. Roads connect all the junctions,
//! and so do footpaths, each with a location of its own halfway.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Draft, Level, Request};

pub fn fill(draft: &mut Draft, request: &Request) {
    let fleet = request.vehicles.unwrap_or(request.size.div_ceil(5));
    let drivers = draft.objects("driver", fleet * 4 / 3, "driver");
    let trucks = draft.objects("truck", fleet, "truck");
    let packages = draft.objects("package", request.size, "obj");
    let places = request.places.unwrap_or((request.size * 2 / 3).max(3));
    let junctions = draft.objects("s", places, "location");

    for driver in &drivers {
        draft.scatter(driver, &junctions, 70);
    }
    for truck in &trucks {
        draft.scatter(truck, &junctions, 70);
        draft.fact(&["empty", truck]);
    }
    for package in &packages {
        draft.scatter(package, &junctions, 95);
    }
    for (from, to) in connected_graph(&mut draft.layout, places, places) {
        let halfway = draft.object(format!("p{from}-{to}"), "location");
        connect(draft, "path", "time-to-walk", &junctions[from], &halfway);
        connect(draft, "path", "time-to-walk", &junctions[to], &halfway);
    }
    for (from, to) in connected_graph(&mut draft.layout, places, 3 * places) {
        connect(draft, "link", "time-to-drive", &junctions[from], &junctions[to]);
    }
    costs(draft, &trucks);
}

/// A random tree, with up to `extra` more edges.
fn connected_graph(rng: &mut Rng, nodes: usize, extra: usize) -> BTreeSet<(usize, usize)> {
    let mut edges: BTreeSet<_> = (1..nodes).map(|node| (rng.usize(..node), node)).collect();
    for _ in 0..extra {
        let (one, other) = (rng.usize(..nodes), rng.usize(..nodes));
        if one != other {
            edges.insert((one.min(other), one.max(other)));
        }
    }
    edges
}

fn connect(draft: &mut Draft, predicate: &str, time: &str, one: &str, other: &str) {
    draft.fact(&[predicate, one, other]);
    draft.fact(&[predicate, other, one]);
    if !matches!(draft.level, Level::Strips | Level::SimpleTime) {
        let value = draft.random_value(&[time, one, other], 1..=100);
        draft.value(&[time, other, one], value);
    }
}

fn costs(draft: &mut Draft, trucks: &[String]) {
    if draft.level == Level::Numeric {
        draft.value(&["driven"], 0);
        draft.value(&["walked"], 0);
        draft.metric = Some("(+ (* 3 (total-time)) (+ (* 4 (driven)) (* 3 (walked))))");
    } else if draft.level == Level::NumericHard {
        for truck in trucks {
            draft.value(&["load", truck], 0);
            draft.value(&["fuel-per-minute", truck], 10);
        }
        draft.value(&["fuel-used"], 0);
        draft.metric = Some("(+ (* 4 (total-time)) (* 3 (fuel-used)))");
    }
}
