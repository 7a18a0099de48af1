//! Shortest paths. A graph is built when it is first asked about and kept until a link or a cost
//! changes; the distances from or to a node are found when they are first needed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use petgraph::Directed;
use petgraph::csr::Csr;
use rustc_hash::FxHashMap;
use talplan_tal::{DistanceId, ObjectId};

use super::{Evaluator, Here};
use crate::code::{Cond, Layer, Slot};
use crate::program::{Program, sorts_of};
use crate::tuples::TupleMap;
use crate::watch::{Owner, Watch};

/// Nodes are objects, numbered from the first object that can be one.
type Roads = Csr<(), f64, Directed, u32>;

/// Nodes with their distances from one source.
type Reachable = Arc<[(u32, f64)]>;

pub struct Graphs {
    families: Vec<Family>,
    graphs: Vec<Graph>,
}

/// The graphs of one `#distfeature`.
struct Family {
    leading: TupleMap,
    /// By row of `leading` and layer (`None` for the past, which is rebuilt each time).
    built: FxHashMap<(usize, Option<Layer>), (usize, Watch)>,
    /// The graph that was built last, which for most families is the only one.
    latest: Option<usize>,
    first: u32,
    nodes: usize,
}

struct Graph {
    forward: Searches,
    backward: Option<Searches>,
    /// Questions tend to share either their source or their target; this tells which.
    last_target: Option<usize>,
    /// By source, the reachable nodes, nearest first.
    nearest_first: Vec<Option<Reachable>>,
}

struct Searches {
    roads: Roads,
    from: Vec<Option<Box<[f64]>>>,
}

impl Graphs {
    pub fn new(program: &Program) -> Graphs {
        let narrative = program.narrative;
        let family = |distance: &talplan_tal::Distance| {
            let (leading, ends) = distance.vars[..distance.arity].split_at(distance.arity - 2);
            let nodes = || sorts_of(ends).flat_map(|sort| &narrative[sort].members).map(|o| o.0);
            let first = nodes().min().unwrap_or(0);
            Family {
                leading: TupleMap::new(program.ranks_of(sorts_of(leading)), 0),
                built: FxHashMap::default(),
                latest: None,
                first,
                nodes: nodes().max().map_or(0, |last| (last - first) as usize + 1),
            }
        };
        Graphs { families: narrative.distances.iter().map(family).collect(), graphs: Vec::new() }
    }
}

impl Family {
    fn node(&self, object: ObjectId) -> Option<usize> {
        Some(object.0.checked_sub(self.first)? as usize).filter(|&node| node < self.nodes)
    }
}

impl Evaluator<'_> {
    #[inline(never)]
    pub(super) fn distance(&mut self, id: DistanceId, here: Here, args: &[ObjectId]) -> f64 {
        let (leading, ends) = args.split_at(args.len() - 2);
        let family = &self.graphs.families[id.index()];
        let (Some(from), Some(to)) = (family.node(ends[0]), family.node(ends[1])) else {
            return f64::NAN;
        };
        let Some(graph) = self.graph(id, here, leading) else { return f64::NAN };
        self.graphs.graphs[graph].distance(from, to, &mut self.work)
    }

    #[inline(never)]
    pub(super) fn nearest(
        &mut self,
        id: DistanceId,
        here: Here,
        args: &[ObjectId],
        to: Slot,
        wanted: &Cond,
    ) -> f64 {
        let (leading, from) = args.split_at(args.len() - 1);
        let family = &self.graphs.families[id.index()];
        let (first, Some(from)) = (family.first, family.node(from[0])) else { return f64::NAN };
        let Some(graph) = self.graph(id, here, leading) else { return f64::NAN };
        let nodes = self.graphs.graphs[graph].nearest_first(from, &mut self.work);
        let found = nodes.iter().find(|(node, _)| {
            self.bind(to, ObjectId(first + node));
            self.must_halt() || self.holds(wanted)
        });
        found.map_or(f64::INFINITY, |&(_, distance)| distance)
    }

    fn graph(&mut self, id: DistanceId, here: Here, leading: &[ObjectId]) -> Option<usize> {
        let constant = self.program.distances[id.index()].constant;
        if let (true, [], Some(graph)) =
            (constant, leading, self.graphs.families[id.index()].latest)
        {
            return Some(graph);
        }
        let layer = match here {
            _ if constant => Some(Layer::Now),
            Here::Layer(layer) => Some(layer),
            Here::Past(_) => None,
        };
        let Graphs { families, graphs } = &mut self.graphs;
        let family = &mut families[id.index()];
        let row = family.leading.intern(leading)?;
        let (graph, watch) = *family.built.entry((row, layer)).or_insert_with(|| {
            graphs.push(Graph::new(Vec::new(), 0));
            (graphs.len() - 1, self.store.watches.add(Owner::Relay))
        });
        if layer.is_none() || self.store.watches.is_stale(watch) {
            let reads = self.reads.len();
            self.graphs.graphs[graph] = self.build(id, here, leading);
            self.graphs.families[id.index()].latest = Some(graph);
            self.store.watches.subscribe(watch, &self.reads[reads..]);
            self.reads.truncate(reads);
        }
        if !constant {
            self.reads.push(watch);
        }
        Some(graph)
    }

    fn build(&mut self, id: DistanceId, here: Here, leading: &[ObjectId]) -> Graph {
        let code = &self.program.distances[id.index()];
        let Family { first, nodes, .. } = self.graphs.families[id.index()];
        let mut edges = Vec::new();
        self.in_frame((leading, code.frame), here, |this| {
            this.for_exactly(&code.edges, |this| {
                let [from, to] = [0, 1].map(|end| this.slot(leading.len() + end).0 - first);
                let cost = this.number(&code.cost);
                if cost >= 0.0 {
                    edges.push((from, to, cost));
                }
            });
        });
        Graph::new(edges, nodes)
    }
}

impl Graph {
    fn new(edges: Vec<(u32, u32, f64)>, nodes: usize) -> Graph {
        let forward = Searches::new(edges, nodes);
        Graph { forward, backward: None, last_target: None, nearest_first: vec![None; nodes] }
    }

    fn distance(&mut self, from: usize, to: usize, work: &mut u64) -> f64 {
        if let Some(distances) = &self.forward.from[from] {
            return distances[to];
        }
        if let Some(distances) = self.backward.as_ref().and_then(|back| back.from[to].as_ref()) {
            return distances[from];
        }
        if self.last_target.replace(to) == Some(to) {
            self.backward.get_or_insert_with(|| self.forward.reversed()).search(to, work)[from]
        } else {
            self.forward.search(from, work)[to]
        }
    }

    fn nearest_first(&mut self, from: usize, work: &mut u64) -> Reachable {
        let sorted = || {
            let distances = self.forward.search(from, work).iter().copied();
            let mut nodes: Vec<_> = (0..).zip(distances).filter(|n| n.1.is_finite()).collect();
            nodes.sort_by(|a, b| a.1.total_cmp(&b.1));
            nodes.into()
        };
        self.nearest_first[from].get_or_insert_with(sorted).clone()
    }
}

impl Searches {
    fn new(mut edges: Vec<(u32, u32, f64)>, nodes: usize) -> Searches {
        edges.sort_unstable_by_key(|&(from, to, _)| (from, to));
        edges.dedup_by_key(|&mut (from, to, _)| (from, to));
        let mut roads = Roads::from_sorted_edges(&edges).expect("the edges were just sorted");
        while roads.node_count() < nodes {
            roads.add_node(());
        }
        Searches { roads, from: vec![None; nodes] }
    }

    fn reversed(&self) -> Searches {
        let turned = |from| leaving(&self.roads, from).map(move |(to, cost)| (to, from, cost));
        Searches::new((0..self.from.len() as u32).flat_map(turned).collect(), self.from.len())
    }

    /// Dijkstra's algorithm on arrays; petgraph's own hashes a node for every edge that it follows.
    fn search(&mut self, source: usize, work: &mut u64) -> &[f64] {
        let nodes = self.from.len();
        self.from[source].get_or_insert_with(|| {
            *work += (self.roads.edge_count() / 16 + nodes) as u64;
            let mut distances = vec![f64::INFINITY; nodes];
            distances[source] = 0.0;
            // Numbers that are not negative order as their bits do.
            let mut frontier = BinaryHeap::from([Reverse((0u64, source as u32))]);
            while let Some(Reverse((bits, node))) = frontier.pop() {
                let reached = f64::from_bits(bits);
                if reached > distances[node as usize] {
                    continue;
                }
                for (next, cost) in leaving(&self.roads, node) {
                    if reached + cost < distances[next as usize] {
                        distances[next as usize] = reached + cost;
                        frontier.push(Reverse(((reached + cost).to_bits(), next)));
                    }
                }
            }
            distances.into()
        })
    }
}

fn leaving(roads: &Roads, node: u32) -> impl Iterator<Item = (u32, f64)> {
    roads.neighbors_slice(node).iter().copied().zip(roads.edges_slice(node).iter().copied())
}
