//! Internal to `talplan`, with no stable API: the HTML viewer.
//!
//! A plan is played out into a [`Replay`], which `#view` statements, or a guess at them, turn into
//! a [`Scene`]: plain data that says where each object is at each time. The page's script, in
//! `web/`, lays the scene out and draws it. Nothing here knows a domain, or anything about pixels.

mod facts;
mod guess;
mod history;
mod itinerary;
mod kinds;
mod live;
mod page;
mod picture;
mod query;
mod relation;
mod replay;
mod rows;
pub mod scene;

use std::collections::BTreeSet;

use talplan_source::{Diagnostic, Sources, Symbol};
use talplan_tal::{Clock, Narrative, ViewRole};

use history::History;
use kinds::Kinds;
pub use live::Server;
use picture::Picture;
use query::Queries;
use relation::Relation;
pub use replay::Replay;
pub use scene::Scene;

impl Scene {
    /// Fails only for a `#view` that is too costly to work out.
    pub fn new(
        narrative: &Narrative,
        sources: &Sources,
        replay: &Replay,
    ) -> Result<Scene, Diagnostic> {
        let history = History::new(narrative, replay);
        let kinds = Kinds::new(&history);
        let recorded = query::recorded(&history);
        let mut queries = Queries::new(&history, &recorded);
        let declared = narrative.views.iter().map(|view| queries.relation(view));
        let mut relations: Vec<Relation> = declared.collect::<Result<_, _>>()?;
        if !relations.iter().any(|relation| query::is_pictorial(relation.role)) {
            relations.extend(guess::guess(&history, &kinds));
        }
        let mut picture = Picture::new(&history, &kinds, &relations);

        let of_agents = || relations.iter().filter(|relation| relation.role == ViewRole::Agent);
        let agents: BTreeSet<_> = match of_agents().next() {
            Some(_) => of_agents().flat_map(|it| it.column(0)).map(|agent| agent.index()).collect(),
            None => rows::guess_agents(&replay.actions, &picture, &kinds),
        };
        agents.iter().for_each(|&agent| picture.objects[agent].agent = true);
        Ok(Scene {
            title: title(narrative),
            summary: replay.summary(),
            discrete: narrative.clock == Clock::Steps,
            end: replay.end(),
            rows: rows::rows(&replay.actions, &picture),
            kinds: kinds.names,
            objects: picture.objects,
            stays: picture.stays,
            roads: picture.roads,
            arrows: picture.arrows,
            steps: replay.actions.clone(),
            goals: facts::goals(narrative, sources, &mut queries),
            facts: facts::facts(&history),
            quantities: facts::quantities(&history),
            failure: replay.failure.clone(),
        })
    }

    /// A page that needs no other file and no network.
    pub fn to_html(&self) -> String {
        page::page(self, page::Requests::Nowhere)
    }
}

fn title(narrative: &Narrative) -> String {
    let names = [&narrative.domain_name, &narrative.problem_name].into_iter().flatten();
    let title = names.map(Symbol::as_str).collect::<Vec<_>>().join(" · ");
    if title.is_empty() { "Plan".to_owned() } else { title }
}
