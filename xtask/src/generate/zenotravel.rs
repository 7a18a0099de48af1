//! ZenoTravel: aircraft fly persons between cities. A full tank always lasts the longest flight.

use super::{Draft, Level, Request};

const LONGEST_FLIGHT: u32 = 1000;

pub fn fill(draft: &mut Draft, request: &Request) {
    let fleet = request.vehicles.unwrap_or(request.size.div_ceil(2));
    let planes = draft.objects("plane", fleet, "aircraft");
    let persons = draft.objects("person", request.size, "person");
    let places = request.places.unwrap_or((request.size * 3 / 7).max(3));
    let cities = draft.objects("city", places, "city");
    for plane in &planes {
        draft.scatter(plane, &cities, 30);
    }
    for person in &persons {
        draft.scatter(person, &cities, 97);
    }
    match draft.level {
        Level::Strips | Level::SimpleTime => fuel_levels(draft, &planes),
        _ => fuel_amounts(draft, &planes, &cities),
    }
}

fn fuel_levels(draft: &mut Draft, planes: &[String]) {
    let levels = draft.objects("fl", 7, "flevel");
    for pair in levels.windows(2) {
        draft.fact(&["next", &pair[0], &pair[1]]);
    }
    for plane in planes {
        let level = &levels[draft.numbers.usize(..levels.len())];
        draft.fact(&["fuel-level", plane, level]);
    }
}

fn fuel_amounts(draft: &mut Draft, planes: &[String], cities: &[String]) {
    for plane in planes {
        let burn = draft.random_value(&["slow-burn", plane], 1..=5);
        draft.random_value(&["fast-burn", plane], 2 * burn..=4 * burn);
        let longest = burn * LONGEST_FLIGHT;
        let capacity = draft.random_value(&["capacity", plane], 2 * longest..=3 * longest);
        draft.random_value(&["fuel", plane], 0..=longest);
        if draft.level == Level::Time {
            let speed = draft.random_value(&["slow-speed", plane], 100..=200);
            draft.random_value(&["fast-speed", plane], speed + 1..=3 * speed);
            draft.random_value(&["refuel-rate", plane], capacity / 10..=capacity);
        } else {
            draft.value(&["onboard", plane], 0);
            draft.random_value(&["zoom-limit", plane], 1..=10);
        }
    }
    draft.distances(cities, LONGEST_FLIGHT / 2..=LONGEST_FLIGHT);
    draft.value(&["total-fuel-used"], 0);
    if draft.level == Level::Time {
        draft.value(&["boarding-time"], 0.3);
        draft.value(&["debarking-time"], 0.6);
        draft.metric = Some("(+ (* 4 (total-time)) (* 0.001 (total-fuel-used)))");
    } else {
        draft.metric = Some("(+ (* 4 (total-time)) (* 1 (total-fuel-used)))");
    }
}
