//! Many short lists in one allocation.

#[derive(Clone, Debug)]
pub(crate) struct Lists<T> {
    /// Where each list begins, and where the last one ends.
    bounds: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { bounds: vec![0], items: Vec::new() }
    }
}

impl<T> Lists<T> {
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.bounds.push(self.items.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Every item with the index of its list.
    pub fn entries(&self) -> impl Iterator<Item = (usize, &T)> + Clone {
        (0..self.len()).flat_map(|list| self[list].iter().map(move |item| (list, item)))
    }
}

impl<T: Copy> Lists<T> {
    /// Sorts items into `count` lists, keeping their order.
    pub fn grouped(count: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let Some((_, filler)) = entries.clone().next() else {
            return Lists { bounds: vec![0; count + 1], items: Vec::new() };
        };
        let mut bounds = vec![0; count + 1];
        entries.clone().for_each(|(list, _)| bounds[list + 1] += 1);
        (0..count).for_each(|list| bounds[list + 1] += bounds[list]);
        let mut next = bounds.clone();
        let mut items = vec![filler; bounds[count] as usize];
        entries.for_each(|(list, item)| {
            items[next[list] as usize] = item;
            next[list] += 1;
        });
        Lists { bounds, items }
    }
}

impl<T> std::ops::Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.bounds[list] as usize..self.bounds[list + 1] as usize]
    }
}
