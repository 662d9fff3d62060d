//! The particles of a block that move together.

use crate::vector::{BLOCK, STRIDE};

/// The lanes of a block, sorted by the number of steps that they take.
#[derive(Debug, Clone)]
pub struct Groups {
    /// The steps of each group, which fall from one to the next.
    pub steps: [usize; Self::MOST],
    sizes: [usize; Self::MOST],
    /// A group that has every lane of its block need not list them.
    lanes: [[u16; BLOCK]; Self::MOST],
}

impl Default for Groups {
    fn default() -> Self {
        Self { steps: Default::default(), sizes: Default::default(), lanes: [[0; BLOCK]; Self::MOST] }
    }
}

impl Groups {
    pub const MOST: usize = 6;

    /// The steps and the lanes of each group that has any.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &[u16])> {
        let filled = (0..Self::MOST).filter(|&group| self.sizes[group] > 0);
        filled.map(|group| (self.steps[group], &self.lanes[group][..self.sizes[group]]))
    }

    /// Lists the lanes by the group that each has.
    pub fn fill(&mut self, groups: &[u8]) {
        /// The sizes wait in one word, since counters in memory would each wait for their last change.
        const BITS: usize = BLOCK.ilog2() as usize;
        let first = groups.first().copied().unwrap_or_default();
        if groups.iter().fold(0, |differences, own| differences | (own ^ first)) == 0 {
            self.sizes = std::array::from_fn(|group| if group == usize::from(first) { groups.len() } else { 0 });
            return;
        }
        let mut sizes = 0_u64;
        for (lane, &group) in groups.iter().enumerate() {
            let shift = BITS * usize::from(group);
            self.lanes[usize::from(group)][(sizes >> shift) as usize % BLOCK] = lane as u16;
            sizes += 1 << shift;
        }
        self.sizes = std::array::from_fn(|group| (sizes >> (BITS * group)) as usize % BLOCK);
        self.join_small_groups();
    }

    /// Moves a group into the one with the next larger number of steps, where that is less work than to run it apart.
    fn join_small_groups(&mut self) {
        /// A step costs as much as so many more lanes would.
        const OVERHEAD: usize = 32;
        let work = |steps: usize, lanes: usize| steps * (lanes.next_multiple_of(STRIDE) + OVERHEAD);
        let mut finer: Option<usize> = None;
        for group in 0..Self::MOST {
            let size = self.sizes[group];
            let is_cheaper = |&finer: &usize| {
                let (steps, others) = (self.steps[finer], self.sizes[finer]);
                work(steps, others + size) <= work(steps, others) + work(self.steps[group], size)
            };
            if let Some(finer) = finer.filter(is_cheaper) {
                let (before, own) = self.lanes.split_at_mut(group);
                before[finer][self.sizes[finer]..][..size].copy_from_slice(&own[0][..size]);
                self.sizes[finer] += std::mem::take(&mut self.sizes[group]);
            } else if size > 0 {
                finer = Some(group);
            }
        }
    }
}
