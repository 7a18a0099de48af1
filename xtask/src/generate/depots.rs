//! Depots: hoists stack crates on pallets, and trucks carry them. Each place has a hoist and a
//! pallet, and any truck can carry the heaviest crate.

use super::{Draft, Level, Request};

pub fn fill(draft: &mut Draft, request: &Request) {
    let place_count = request.places.unwrap_or((request.size / 10).max(2));
    let mut places = draft.objects("depot", place_count.div_ceil(2), "depot");
    places.extend(draft.objects("distributor", place_count / 2, "distributor"));
    let fleet = request.vehicles.unwrap_or(request.size.div_ceil(20));
    let trucks = draft.objects("truck", fleet, "truck");
    let pallets = draft.objects("pallet", place_count * 5 / 2, "pallet");
    let crates = draft.objects("crate", request.size, "crate");
    let hoists = draft.objects("hoist", place_count * 3 / 2, "hoist");

    for truck in &trucks {
        draft.scatter(truck, &places, 0);
    }
    let pallet_places = spread(draft, &pallets, &places);
    spread(draft, &hoists, &places);
    for hoist in &hoists {
        draft.fact(&["available", hoist]);
    }
    initial_stacks(draft, &crates, &pallets, &pallet_places);
    goal_stacks(draft, &crates, &pallets);
    if draft.level == Level::Numeric {
        draft.random_values("weight", &crates, 1..=100);
        draft.random_values("load_limit", &trucks, 400..=800);
        draft.random_values("current_load", &trucks, 0..=0);
        draft.value(&["fuel-cost"], 0);
        draft.metric = Some("(fuel-cost)");
    } else if draft.level == Level::Time {
        draft.random_values("weight", &crates, 1..=100);
        draft.random_values("speed", &trucks, 1..=10);
        draft.random_values("power", &hoists, 1..=10);
        draft.distances(&places, 1..=10);
    }
}

/// Puts one thing at each place and the rest anywhere, and returns where each is.
fn spread<'a>(draft: &mut Draft, things: &[String], places: &'a [String]) -> Vec<&'a str> {
    let place = |(index, thing): (usize, &String)| {
        let place = places.get(index).map_or_else(|| draft.pick(places), String::as_str);
        draft.fact(&["at", thing, place]);
        place
    };
    things.iter().enumerate().map(place).collect()
}

fn initial_stacks(draft: &mut Draft, crates: &[String], pallets: &[String], places: &[&str]) {
    let mut tops: Vec<_> = pallets.iter().map(String::as_str).collect();
    for name in crates {
        let stack = draft.layout.usize(..tops.len());
        draft.fact(&["at", name, places[stack]]);
        draft.fact(&["on", name, std::mem::replace(&mut tops[stack], name)]);
    }
    for top in tops {
        draft.fact(&["clear", top]);
    }
}

fn goal_stacks(draft: &mut Draft, crates: &[String], pallets: &[String]) {
    let mut tops: Vec<_> = pallets.iter().map(String::as_str).collect();
    let mut order: Vec<_> = crates.iter().collect();
    draft.layout.shuffle(&mut order);
    // As in the competition, some crates may end up anywhere.
    order.truncate((crates.len() * 7).div_ceil(8));
    for name in order {
        let stack = draft.layout.usize(..tops.len());
        draft.wish(&["on", name, std::mem::replace(&mut tops[stack], name)]);
    }
}
