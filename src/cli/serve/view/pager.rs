//! Which part of a long list is shown.

use serde::Serialize;

#[derive(Clone, Copy, Serialize)]
pub struct Pager {
    from: usize,
    size: usize,
    total: usize,
}

impl Pager {
    /// The page that holds the item `from`. Past the end, it is the last page.
    pub fn new(from: usize, size: usize, total: usize) -> Self {
        Self { from: from.min(total.saturating_sub(1)) / size * size, size, total }
    }

    /// The places of its items.
    pub fn places(self) -> std::ops::Range<usize> {
        self.from..self.total.min(self.from + self.size)
    }
}
