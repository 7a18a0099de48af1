//! A plan with what the moves ask of it: who supplies whom, and which steps name each object.

use smallvec::SmallVec;
use talplan_tal::ObjectId;

use super::catalog::Catalog;
use crate::ground::Item;

type Steps = SmallVec<[usize; 4]>;

#[derive(Default)]
pub struct Links {
    /// By step, the steps that last made its conditions true.
    pub suppliers: Vec<Steps>,
    /// By step, the steps that it supplies. The goal counts as a step after the last.
    pub consumers: Vec<Steps>,
    /// The steps that are not fillers.
    pub essentials: Vec<usize>,
    /// By object, those of them that name it.
    mentions: Vec<Vec<usize>>,
    /// By variable. Empty between calls.
    writers: Vec<Option<usize>>,
}

impl Links {
    pub fn rebuild(&mut self, catalog: &Catalog, items: &[Item]) {
        let model = &catalog.model;
        self.writers.resize(model.variables.len(), None);
        self.mentions.resize(model.narrative.objects.len(), Vec::new());
        self.mentions.iter_mut().for_each(Vec::clear);
        self.essentials.clear();
        for lists in [&mut self.suppliers, &mut self.consumers] {
            lists.clear();
            lists.resize(items.len(), Steps::new());
        }
        for (step, item) in items.iter().enumerate() {
            let (action, traits) = (&model[item.action], catalog.traits(item.action));
            for supplier in action.needs.iter().filter_map(|need| self.writers[need.var().index()])
            {
                self.suppliers[step].push(supplier);
                self.consumers[supplier].push(step);
            }
            traits.makes.iter().for_each(|made| self.writers[made.var().index()] = Some(step));
            if !traits.is_filler {
                self.essentials.push(step);
                action.args.iter().for_each(|object| self.mentions[object.index()].push(step));
            }
        }
        for supplier in model.goal.iter().filter_map(|goal| self.writers[goal.var().index()]) {
            self.consumers[supplier].push(items.len());
        }
        let made = items.iter().flat_map(|item| &catalog.traits(item.action).makes);
        made.for_each(|made| self.writers[made.var().index()] = None);
    }

    pub fn mentions(&self, object: ObjectId) -> &[usize] {
        &self.mentions[object.index()]
    }
}
