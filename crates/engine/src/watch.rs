//! Wake-up on change: who has read what.
//!
//! A watch stands for something that can be read (a fluent in one layer, a bucket of an index) or
//! for a cached result, which is both read and a reader. When a watch fires its readers become
//! stale, and it forgets them. Undoing a change fires as making it did, so caches need no trail.

use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Watch(u32);

impl Watch {
    /// The watch that was created `by` places after this one.
    #[inline]
    pub fn offset(self, by: usize) -> Watch {
        Watch(self.0 + by as u32)
    }
}

/// What happens when a cached result becomes stale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    /// Its own readers become stale at once.
    Relay,
    /// It is queued for evaluation, and its readers are woken only if its value has changed.
    Define {
        define: u32,
        place: u32,
    },
    Candidates {
        operator: u32,
        group: u32,
    },
    Check {
        instance: u32,
    },
    /// An obligation's samples, in the current state or in those ahead.
    Obligation {
        index: u32,
        ahead: bool,
    },
}

struct Node {
    readers: SmallVec<[Reader; 2]>,
    owner: Owner,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Reader {
    watch: Watch,
    version: u32,
}

pub struct Watches {
    nodes: Vec<Node>,
    /// Odd while a watch is stale. Subscriptions made under an earlier version are void.
    versions: Vec<u32>,
    firing: Vec<Watch>,
    pub stale_defines: Vec<(u32, u32)>,
    pub stale_groups: Vec<(u32, u32)>,
    pub stale_checks: Vec<u32>,
    pub stale_obligations: Vec<u32>,
    pub stale_outlooks: Vec<u32>,
}

impl Watches {
    pub fn new() -> Watches {
        Watches {
            nodes: Vec::new(),
            versions: Vec::new(),
            firing: Vec::new(),
            stale_defines: Vec::new(),
            stale_groups: Vec::new(),
            stale_checks: Vec::new(),
            stale_obligations: Vec::new(),
            stale_outlooks: Vec::new(),
        }
    }

    /// A new watch, which starts out stale.
    pub fn add(&mut self, owner: Owner) -> Watch {
        self.nodes.push(Node { readers: SmallVec::new(), owner });
        self.versions.push(1);
        Watch(self.nodes.len() as u32 - 1)
    }

    /// Three consecutive watches, one for each layer.
    pub fn add_layers(&mut self) -> Watch {
        let first = self.add(Owner::Relay);
        self.add(Owner::Relay);
        self.add(Owner::Relay);
        first
    }

    #[inline]
    pub fn is_stale(&self, watch: Watch) -> bool {
        self.versions[watch.0 as usize] % 2 == 1
    }

    /// Marks `reader` fresh until one of `reads` fires.
    pub fn subscribe(&mut self, reader: Watch, reads: &[Watch]) {
        let version = &mut self.versions[reader.0 as usize];
        *version = version.wrapping_add(*version % 2);
        let reader = Reader { watch: reader, version: *version };
        for read in reads {
            let readers = &mut self.nodes[read.0 as usize].readers;
            match readers.last_mut() {
                Some(last) if last.watch == reader.watch => *last = reader,
                _ => {
                    // What never fires would collect void subscriptions for ever.
                    if readers.len() == readers.capacity() {
                        readers.retain(|reader| reader.is_current(&self.versions));
                        readers.reserve(readers.len());
                    }
                    readers.push(reader);
                }
            }
        }
    }

    #[inline]
    pub fn fire(&mut self, watch: Watch) {
        if !self.nodes[watch.0 as usize].readers.is_empty() {
            self.firing.push(watch);
            self.propagate();
        }
    }

    /// Makes a cached result stale, as if something that it read had fired.
    pub fn expire(&mut self, watch: Watch) {
        if !self.is_stale(watch) {
            self.wake(watch);
            self.propagate();
        }
    }

    pub fn has_readers(&mut self, watch: Watch) -> bool {
        let readers = &mut self.nodes[watch.0 as usize].readers;
        while readers.last().is_some_and(|reader| !reader.is_current(&self.versions)) {
            readers.pop();
        }
        !readers.is_empty()
    }

    fn propagate(&mut self) {
        while let Some(watch) = self.firing.pop() {
            while let Some(reader) = self.nodes[watch.0 as usize].readers.pop() {
                if reader.is_current(&self.versions) {
                    self.wake(reader.watch);
                }
            }
        }
    }

    fn wake(&mut self, reader: Watch) {
        self.versions[reader.0 as usize] |= 1;
        let node = &self.nodes[reader.0 as usize];
        match node.owner {
            Owner::Relay => self.firing.push(reader),
            Owner::Define { .. } if node.readers.is_empty() => {}
            Owner::Define { define, place } => self.stale_defines.push((define, place)),
            Owner::Candidates { operator, group } => self.stale_groups.push((operator, group)),
            Owner::Check { instance } => self.stale_checks.push(instance),
            Owner::Obligation { index, ahead: false } => self.stale_obligations.push(index),
            Owner::Obligation { index, ahead: true } => self.stale_outlooks.push(index),
        }
    }
}

impl Reader {
    fn is_current(self, versions: &[u32]) -> bool {
        versions[self.watch.0 as usize] == self.version
    }
}
