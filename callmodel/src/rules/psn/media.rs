//! The parameters of digit collection, messages and tone monitoring (chapter 13).

use super::prelude::*;
use super::values::{Checker, require};

impl Checker<'_, '_> {
    pub(super) fn check_collection(&mut self, p: &Parameter<'_>) {
        let [least, most, first, inter] =
            [l::MINIMUM, l::MAXIMUM, l::FIRST_DIGIT_TIMER, l::INTER_DIGIT_TIMER].map(|bits| p.get(bits));
        if require!(self, p, OutOfRange, [PSN_13_5], least.max(most) <= 45, "at most 45 digits", "{}", least.max(most))
        {
            require!(
                self,
                p,
                OutOfRange,
                [PSN_13_4],
                least <= most,
                "a minimum no greater than the maximum of {most}",
                "{least}"
            );
        }
        require!(
            self,
            p,
            OutOfRange,
            [PSN_13_6],
            (2..=30).contains(&first),
            "a first-digit timer of 2 to 30 s",
            "{first} s"
        );
        // One place in the document allows 1 s.
        require!(
            self,
            p,
            OutOfRange,
            [PSN_13_7],
            (1..=20).contains(&inter),
            "an inter-digit timer of 2 to 20 s",
            "{inter} s"
        );
    }

    pub(super) fn check_digits(&mut self, p: &Parameter<'_>) {
        let (count, present) = (p.digit_count(), p.signals().count());
        if self.item.kind == Kind::DigitsCollected {
            require!(
                self,
                p,
                Flawed,
                [PSN_13_8],
                !p.is_set(l::DIGIT_TYPE),
                "digits of unknown type",
                "type {}",
                p.get(l::DIGIT_TYPE)
            );
        }
        require!(
            self,
            p,
            Flawed,
            [PSN_13_9],
            count <= 45 && present == count,
            "up to 45 digits, as many as counted",
            "a count of {count} with {present} present"
        );
        self.check_code(p, p.get(l::ENCODING), matches!(p.get(l::ENCODING), 0 | 1 | 14));
        self.check_at_most(p, l::PLAN, 6);
    }

    pub(super) fn check_message(&mut self, p: &Parameter<'_>) {
        let (id, length) = (p.get(l::MESSAGE_ID), p.get(l::MESSAGE_LENGTH));
        if !require!(self, p, OutOfRange, [PSN_13_20], id != 0, "a message from 1 to 255", "0") {
            return;
        }
        if let Some(messages) = self.office.get(|psn| psn.messages.as_ref()) {
            require!(self, p, Flawed, [PSN_10_4], messages.contains(id), "a message of table PSNMSGIX", "{id}");
        }
        if matches!(self.item.kind, Kind::Bridge | Kind::PlayMessage)
            && self.office.get(|psn| psn.tones.as_ref()).is_some_and(|tones| tones.contains(id))
        {
            require!(
                self,
                p,
                Flawed,
                [PSN_4_13],
                !matches!(length, 1 | 2),
                "a tone of 3 s or more, or an endless one",
                "{length} s"
            );
        }
    }

    pub(super) fn check_mask(&mut self, p: &Parameter<'_>) {
        // The order of the asterisk and blue box bits is not known, so only both prove that the asterisk is wanted.
        let wanted = [
            (p.is_set(l::OCTOTHORPE), l::OCTOTHORPE_TIME),
            (p.is_set(l::ASTERISK) && p.is_set(l::BLUE_BOX), l::ASTERISK_TIME),
        ];
        // With one of the two, a duration that is filled in must be in range whichever it is.
        let tenths = p.get(l::ASTERISK_TIME);
        if p.is_set(l::ASTERISK) != p.is_set(l::BLUE_BOX) && tenths != 0 {
            require!(
                self,
                p,
                Flawed,
                [PSN_13_23],
                (5..=30).contains(&tenths),
                "a duration of 5 to 30 tenths of a second",
                "{tenths}"
            );
        }
        for tenths in wanted.into_iter().filter(|tone| tone.0).map(|tone| p.get(tone.1)) {
            require!(
                self,
                p,
                OutOfRange,
                [PSN_13_23],
                (5..=30).contains(&tenths),
                "a duration of 5 to 30 tenths of a second",
                "{tenths}"
            );
        }
    }
}
