//! With thousands of calls open, most of an audit's time would go on waiting for memory. These ask for it early, and
//! change no result.

const LINE: usize = 64;

/// Has all of a value brought into the processor's cache.
#[inline]
pub(crate) fn warm<T: ?Sized>(value: &T) {
    warm_bytes(std::ptr::from_ref(value).cast(), size_of_val(value));
}

/// The same for the place that the list's next item will take.
#[inline]
pub(crate) fn warm_end<T>(list: &[T]) {
    warm_bytes(list.as_ptr_range().end.cast(), size_of::<T>().max(LINE / 2));
}

/// As `warm`, for a value that is to be written and that another core has read.
#[inline]
pub(crate) fn claim<T: ?Sized>(value: &T) {
    lines(std::ptr::from_ref(value).cast(), size_of_val(value)).for_each(branches::prefetch_write_data::<u8, 0>);
}

#[inline]
fn warm_bytes(start: *const u8, len: usize) {
    lines(start, len).for_each(branches::prefetch_read_data::<u8, 0>);
}

#[inline]
fn lines(start: *const u8, len: usize) -> impl Iterator<Item = *const u8> {
    (0..len.min(20 * LINE).div_ceil(LINE)).map(move |line| start.wrapping_add(line * LINE))
}
