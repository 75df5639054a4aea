//! Capture time.

use std::fmt;
use std::num::NonZeroU64;
use std::ops::{Add, Sub};
use std::time::Duration;

/// A capture timestamp. Arithmetic saturates, because a damaged file can hold any value.
// Nanoseconds since `i64::MIN`, and never none, so that an optional time takes no more room than a time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(NonZeroU64);

impl Time {
    pub const MIN: Time = Time(NonZeroU64::MIN);
    pub const MAX: Time = Time(NonZeroU64::MAX);

    #[inline]
    const fn from_count(count: u64) -> Time {
        match NonZeroU64::new(count) {
            Some(count) => Time(count),
            None => Time::MIN,
        }
    }

    #[inline]
    pub const fn from_unix_nanos(nanos: i64) -> Time {
        Time::from_count((nanos ^ i64::MIN).cast_unsigned())
    }

    #[inline]
    pub const fn unix_nanos(self) -> i64 {
        self.0.get().cast_signed() ^ i64::MIN
    }

    /// The time that has passed since `earlier`, or zero if that is in fact later.
    #[inline]
    pub fn since(self, earlier: Time) -> Duration {
        Duration::from_nanos(self.unix_nanos().saturating_sub(earlier.unix_nanos()).max(0).unsigned_abs())
    }

    /// Signed, for display: timestamps can step back.
    pub fn seconds_after(self, other: Time) -> f64 {
        self.unix_nanos().saturating_sub(other.unix_nanos()) as f64 / 1e9
    }
}

impl Default for Time {
    #[inline]
    fn default() -> Time {
        Time::from_unix_nanos(0)
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Time({})", self.unix_nanos())
    }
}

#[inline]
fn nanos(duration: Duration) -> u64 {
    u64::try_from(duration.as_nanos()).unwrap_or(u64::MAX)
}

impl Add<Duration> for Time {
    type Output = Time;

    #[inline]
    fn add(self, duration: Duration) -> Time {
        Time(self.0.saturating_add(nanos(duration)))
    }
}

impl Sub<Duration> for Time {
    type Output = Time;

    #[inline]
    fn sub(self, duration: Duration) -> Time {
        Time::from_count(self.0.get().saturating_sub(nanos(duration)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_keep_their_value_and_order_on_both_sides_of_1970() {
        let nanos = [i64::MIN + 1, -1, 0, 1, i64::MAX];
        let times = nanos.map(Time::from_unix_nanos);
        assert!(times.is_sorted_by(|one, next| one < next));
        assert_eq!(times.map(Time::unix_nanos), nanos);
        assert_eq!(times[1] + Duration::from_nanos(2), times[3]);
        assert_eq!((times[3].since(times[1]), times[1].since(times[3])), (Duration::from_nanos(2), Duration::ZERO));
    }

    #[test]
    fn arithmetic_stops_at_both_ends() {
        assert_eq!(Time::from_unix_nanos(i64::MIN), Time::MIN);
        assert_eq!((Time::default() - Duration::MAX, Time::default() + Duration::MAX), (Time::MIN, Time::MAX));
    }
}
