//! With thousands of calls open, most of an audit's time would go on waiting for memory. These ask for it early, and
//! change no result.

const LINE: usize = 64;

/// Has all of a value brought into the processor's cache.
#[inline]
pub(crate) fn prefetch_read<T: ?Sized>(value: &T) {
    lines(std::ptr::from_ref(value).cast(), size_of_val(value)).for_each(branches::prefetch_read_data::<u8, 0>);
}

/// As `prefetch_read`, for a value that is to be written and that another core has read.
#[inline]
pub(crate) fn prefetch_write<T: ?Sized>(value: &T) {
    lines(std::ptr::from_ref(value).cast(), size_of_val(value)).for_each(branches::prefetch_write_data::<u8, 0>);
}

/// The same for the places that the list's next items will take.
#[inline]
pub(crate) fn prefetch_write_end<T>(list: &[T], count: usize) {
    lines(list.as_ptr_range().end.cast(), count * size_of::<T>()).for_each(branches::prefetch_write_data::<u8, 0>);
}

#[inline]
fn lines(start: *const u8, len: usize) -> impl Iterator<Item = *const u8> {
    let len = len.min(20 * LINE);
    (0..len.div_ceil(LINE)).map(|line| line * LINE).chain(len.checked_sub(1)).map(move |at| start.wrapping_add(at))
}
