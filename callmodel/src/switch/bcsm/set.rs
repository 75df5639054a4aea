//! A set of points, for an observer who cannot tell at which one a half call is.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use super::{Half, Point};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Points(u64);

impl Points {
    pub(crate) const NONE: Points = Points(0);

    pub(crate) const fn one(point: Point) -> Points {
        Points(1 << point as u8)
    }

    pub(crate) const fn of(mut points: &[Point]) -> Points {
        let mut set = Points::NONE;
        while let [point, rest @ ..] = points {
            (set, points) = (set.union(Points::one(*point)), rest);
        }
        set
    }

    /// The points from `first` to `last`, in the order of a call that goes well.
    pub(crate) const fn span(first: Point, last: Point) -> Points {
        Points((2 << last as u8) - (1 << first as u8))
    }

    pub(crate) const fn all(half: Half) -> Points {
        match half {
            Half::Originating => Points::span(Point::ONull, Point::OException),
            Half::Terminating => Points::span(Point::TNull, Point::TException),
        }
    }

    pub(crate) const fn union(self, other: Points) -> Points {
        Points(self.0 | other.0)
    }

    pub(crate) const fn has(self, point: Point) -> bool {
        self.0 >> point as u8 & 1 != 0
    }

    pub(crate) const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(crate) const fn is_within(self, other: Points) -> bool {
        self.0 & !other.0 == 0
    }

    pub(crate) fn first(self) -> Option<Point> {
        Point::ALL.get(self.0.trailing_zeros() as usize).copied()
    }

    pub(crate) fn iter(mut self) -> impl Iterator<Item = Point> {
        std::iter::from_fn(move || {
            let first = self.first()?;
            self.0 &= self.0 - 1;
            Some(first)
        })
    }
}

impl BitOr for Points {
    type Output = Points;

    fn bitor(self, other: Points) -> Points {
        self.union(other)
    }
}

impl BitOrAssign for Points {
    fn bitor_assign(&mut self, other: Points) {
        *self = self.union(other);
    }
}

impl BitAnd for Points {
    type Output = Points;

    fn bitand(self, other: Points) -> Points {
        Points(self.0 & other.0)
    }
}

impl Sub for Points {
    type Output = Points;

    fn sub(self, other: Points) -> Points {
        Points(self.0 & !other.0)
    }
}
