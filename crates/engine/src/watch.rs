//! Wake-up on change: who has read what.
//!
//! A watch stands for something that can be read (a fluent in one layer, a bucket of an index) or
//! for a cached result, which is both read and a reader. When a watch fires its readers become
//! stale, and it forgets them. Undoing a change fires as making it did, so caches need no trail.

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
    readers: u32,
    /// Subscriptions made under an earlier version are void.
    version: u32,
    stale: bool,
    owner: Owner,
}

#[derive(Clone, Copy)]
struct Link {
    reader: Watch,
    version: u32,
    next: u32,
}

const END: u32 = u32::MAX;
const FIRST_SWEEP: usize = 1 << 16;

pub struct Watches {
    nodes: Vec<Node>,
    links: Vec<Link>,
    free: u32,
    sweep_at: usize,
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
            links: Vec::new(),
            free: END,
            sweep_at: FIRST_SWEEP,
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
        self.nodes.push(Node { readers: END, version: 0, stale: true, owner });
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
        self.nodes[watch.0 as usize].stale
    }

    /// Marks `reader` fresh until one of `reads` fires.
    pub fn subscribe(&mut self, reader: Watch, reads: &[Watch]) {
        let node = &mut self.nodes[reader.0 as usize];
        node.stale = false;
        let version = node.version;
        if self.free == END && self.links.len() >= self.sweep_at {
            self.sweep();
        }
        for read in reads {
            let readers = &mut self.nodes[read.0 as usize].readers;
            let latest = self.links.get(*readers as usize);
            if latest.is_some_and(|link| link.reader == reader && link.version == version) {
                continue;
            }
            let link = Link { reader, version, next: *readers };
            if self.free == END {
                *readers = self.links.len() as u32;
                self.links.push(link);
            } else {
                *readers = self.free;
                self.free = std::mem::replace(&mut self.links[self.free as usize], link).next;
            }
        }
    }

    #[inline]
    pub fn fire(&mut self, watch: Watch) {
        if self.nodes[watch.0 as usize].readers != END {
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
        loop {
            let at = self.nodes[watch.0 as usize].readers;
            match self.links.get(at as usize).copied() {
                None => return false,
                Some(link) if self.is_current(link) => return true,
                Some(link) => {
                    self.nodes[watch.0 as usize].readers = link.next;
                    self.release(at);
                }
            }
        }
    }

    fn propagate(&mut self) {
        while let Some(watch) = self.firing.pop() {
            let mut at = std::mem::replace(&mut self.nodes[watch.0 as usize].readers, END);
            while let Some(link) = self.links.get(at as usize).copied() {
                if self.is_current(link) {
                    self.wake(link.reader);
                }
                self.release(at);
                at = link.next;
            }
        }
    }

    fn wake(&mut self, reader: Watch) {
        let node = &mut self.nodes[reader.0 as usize];
        node.version = node.version.wrapping_add(1);
        node.stale = true;
        match node.owner {
            Owner::Relay => self.firing.push(reader),
            Owner::Define { .. } if node.readers == END => {}
            Owner::Define { define, place } => self.stale_defines.push((define, place)),
            Owner::Candidates { operator, group } => self.stale_groups.push((operator, group)),
            Owner::Check { instance } => self.stale_checks.push(instance),
            Owner::Obligation { index, ahead: false } => self.stale_obligations.push(index),
            Owner::Obligation { index, ahead: true } => self.stale_outlooks.push(index),
        }
    }

    fn is_current(&self, link: Link) -> bool {
        self.nodes[link.reader.0 as usize].version == link.version
    }

    fn release(&mut self, at: u32) {
        self.links[at as usize].next = self.free;
        self.free = at;
    }

    /// Frees the void subscriptions to things that never fire. The order of the rest is kept.
    fn sweep(&mut self) {
        let mut kept = 0;
        for node in 0..self.nodes.len() {
            if !self.has_readers(Watch(node as u32)) {
                continue;
            }
            let mut last = self.nodes[node].readers as usize;
            kept += 1;
            loop {
                let at = self.links[last].next;
                let Some(link) = self.links.get(at as usize).copied() else { break };
                if self.is_current(link) {
                    last = at as usize;
                    kept += 1;
                } else {
                    self.links[last].next = link.next;
                    self.release(at);
                }
            }
        }
        self.sweep_at = FIRST_SWEEP.max(2 * kept + self.nodes.len());
    }
}
