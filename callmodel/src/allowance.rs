//! Counts the steps that searches through a call's messages take, and ends the searches when an allowance is spent.
//!
//! Indexes keep the usual searches short. The allowance is for the rest, so that judging any call is linear in its
//! messages. The count is the thread's own, which spares every rule from passing it on.

use std::cell::Cell;

thread_local! {
    static TAKEN: Cell<u64> = const { Cell::new(0) };
    static LIMIT: Cell<u64> = const { Cell::new(u64::MAX) };
}

/// The steps that this thread has taken, by which tests measure work without a clock.
pub fn steps_taken() -> u64 {
    TAKEN.get()
}

/// False if the allowance does not cover them.
#[inline]
pub(crate) fn take(count: usize) -> bool {
    TAKEN.set(TAKEN.get() + count as u64);
    !are_spent()
}

/// Whether searches may have missed what they looked for.
#[inline]
pub(crate) fn are_spent() -> bool {
    TAKEN.get() > LIMIT.get()
}

/// Does `work` with the allowance for so many messages. `None` if that was not enough.
#[inline]
pub(crate) fn allow<T>(messages: usize, work: impl FnOnce() -> T) -> Option<T> {
    let allowance = crate::limits::STEPS_PER_CALL + crate::limits::STEPS_PER_MESSAGE * messages as u64;
    let outer = LIMIT.replace(TAKEN.get() + allowance);
    let result = Some(work()).filter(|_| !are_spent());
    LIMIT.set(outer);
    result
}
