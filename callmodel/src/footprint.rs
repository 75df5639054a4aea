//! The bytes that collections take from the memory budget. The same capture always gives the same figures.

use std::collections::VecDeque;

use smallvec::{Array, SmallVec};

/// A table that doubles holds its old places and its new ones for a moment.
const GROWTH: usize = 3;
/// What an allocator adds to each block.
const OVERHEAD: usize = 16;

pub(crate) fn block(bytes: usize) -> usize {
    if bytes == 0 { 0 } else { bytes + OVERHEAD }
}

/// A short list, of which there are many.
pub(crate) fn list<T>(list: &Vec<T>) -> usize {
    block(list.capacity() * size_of::<T>())
}

pub(crate) fn spilled<A: Array>(list: &SmallVec<A>) -> usize {
    if list.spilled() { block(list.capacity() * size_of::<A::Item>()) } else { 0 }
}

/// A table that can take much of the budget, with room for it to double.
pub(crate) fn table<T>(len: usize, capacity: usize) -> usize {
    capacity.max(GROWTH * len) * size_of::<T>()
}

pub(crate) fn vec<T>(list: &Vec<T>) -> usize {
    table::<T>(list.len(), list.capacity())
}

pub(crate) fn queue<T>(queue: &VecDeque<T>) -> usize {
    table::<T>(queue.len(), queue.capacity())
}

/// A hash table, which keeps an eighth of its places free. Its capacity depends on a random seed, and so is not read.
pub(crate) fn map<Entry>(len: usize) -> usize {
    (GROWTH + 1) * len * (size_of::<Entry>() + 1)
}
