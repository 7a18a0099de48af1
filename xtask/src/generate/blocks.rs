//! Blocks worlds whose initial and goal states are each uniform over all states.

use fastrand::Rng;

use super::{Draft, Request};

pub fn fill(draft: &mut Draft, request: &Request) {
    let blocks = draft.objects("b", request.size, "block");
    draft.fact(&["handempty"]);
    for tower in towers(&mut draft.layout, blocks.len()) {
        draft.fact(&["clear", &blocks[tower[0]]]);
        for pair in tower.windows(2) {
            draft.fact(&["on", &blocks[pair[0]], &blocks[pair[1]]]);
        }
        draft.fact(&["ontable", &blocks[tower[tower.len() - 1]]]);
    }
    for tower in towers(&mut draft.layout, blocks.len()) {
        for pair in tower.windows(2) {
            draft.wish(&["on", &blocks[pair[0]], &blocks[pair[1]]]);
        }
    }
}

/// A uniformly random state, each tower from the top down.
///
/// Cutting a shuffle at `k - 1` random gaps gives each state of `k` towers in `k!` ways, so it is
/// enough to draw `k` in proportion to the number of such states.
fn towers(rng: &mut Rng, blocks: usize) -> Vec<Vec<usize>> {
    let mut order: Vec<_> = (0..blocks).collect();
    rng.shuffle(&mut order);
    let mut cuts: Vec<_> = (1..blocks).collect();
    rng.shuffle(&mut cuts);
    cuts.truncate(tower_count(rng, blocks) - 1);
    cuts.extend([0, blocks]);
    cuts.sort_unstable();
    cuts.windows(2).map(|cut| order[cut[0]..cut[1]].to_vec()).collect()
}

/// The states of `k` towers are counted by the Lah number `L(n, k)`, and
/// `L(n, k + 1) / L(n, k) = (n - k) / (k (k + 1))`. Logarithms keep them in range.
fn tower_count(rng: &mut Rng, blocks: usize) -> usize {
    let mut logs = vec![0.0];
    for k in 1..blocks {
        logs.push(logs[k - 1] + ((blocks - k) as f64 / (k as f64 * (k + 1) as f64)).ln());
    }
    let largest = logs.iter().copied().fold(0.0, f64::max);
    let weights: Vec<_> = logs.iter().map(|log| (log - largest).exp()).collect();
    let mut left = rng.f64() * weights.iter().sum::<f64>();
    let drawn = weights.iter().position(|weight| {
        left -= weight;
        left < 0.0
    });
    drawn.map_or(blocks, |index| index + 1)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    #[test]
    fn the_73_states_of_four_blocks_are_equally_likely() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut counts = BTreeMap::<_, u32>::new();
        for _ in 0..73_000 {
            let mut state = super::towers(&mut rng, 4);
            state.sort();
            *counts.entry(state).or_default() += 1;
        }
        assert_eq!(counts.len(), 73);
        assert!(counts.values().all(|count| (850..1150).contains(count)), "{counts:?}");
    }
}
