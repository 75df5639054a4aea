//! The transition table. No half call moves but by one of its rows.

use Input::*;

use super::Point::{self, *};
use super::Points;

/// What moves a half call. No input names a protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    /// The switch goes on by itself.
    Proceed,
    SetUp,
    Alerting,
    Answer,
    Suspend,
    Resume,
    Busy,
    RouteBusy,
    NoAnswer,
    /// A flash, a digit or a timer that interrupts the call.
    MidCall,
    CallerRelease,
    CalledRelease,
    Failure,
    // The rest are instructions of service logic.
    Continue,
    Collect,
    Analyze,
    Route,
    Authorize,
    Offer,
    Forward,
    Release,
}

impl Input {
    const COUNT: usize = Release as usize + 1;

    pub(crate) const fn is_instruction(self) -> bool {
        self as u8 >= Continue as u8
    }

    /// The points that have a row for it.
    pub(crate) fn sources(self) -> Points {
        INDEX.sources[self as usize]
    }

    /// Where it takes a half call from a point.
    pub(crate) fn targets(self, from: Point) -> Points {
        INDEX.targets[self as usize][from as usize]
    }
}

pub(crate) struct Row {
    pub from: Points,
    pub input: Input,
    pub to: Point,
    pub citation: &'static str,
}

const fn row(from: &[Point], input: Input, to: Point, citation: &'static str) -> Row {
    Row { from: Points::of(from), input, to, citation }
}

pub(crate) const TABLE_1: &str = "ATIS-1000667.2002, Table 1";
pub(crate) const TABLE_2: &str = "ATIS-1000667.2002, Table 2";
const COLLECT: &str = "ATIS-1000667.2002, 7.4.3.16";
const CONTINUE: &str = "ATIS-1000667.2002, 7.4.3.17";
const FORWARD: &str = "ATIS-1000667.2002, 7.4.3.20";
const RELEASE: &str = "ATIS-1000667.2002, 7.4.3.36";
const FEATURE: &str = "NIS D354-1, Table 2-9";
/// The tables pass through a detection point in no time, so they do not say what a release does to a call that waits there.
const WAITING: &str = "our reading of ATIS-1000667.2002, 5.3.4";

/// The detection points at which service logic may send the call elsewhere.
const REROUTABLE: &[Point] = &[
    OriginationAttempt,
    CollectedInformation,
    AnalyzedInformation,
    RouteSelectFailure,
    OCalledPartyBusy,
    ONoAnswer,
    ODisconnect,
];
const SENT: &[Point] = &[SendCall, OAlerting];
const T_DETECTION: &[Point] = &[TerminationAttempt, TBusy, FacilitySelected, TNoAnswer, TAnswer, TMidCall];

/// The documents' tables give only pairs of points. Each input is read from the exit events of its point in call.
#[rustfmt::skip]
pub(crate) const ROWS: &[Row] = &[
    row(&[ONull],                 SetUp,     OriginationAttempt,   TABLE_1),
    row(&[OriginationAttempt],    Proceed,   AuthorizeOrigination, TABLE_1),
    row(&[AuthorizeOrigination],  Proceed,   CollectInformation,   TABLE_1),
    row(&[CollectInformation],    Proceed,   CollectedInformation, TABLE_1),
    row(&[CollectedInformation],  Proceed,   AnalyzeInformation,   TABLE_1),
    row(&[AnalyzeInformation],    Proceed,   AnalyzedInformation,  TABLE_1),
    row(&[AnalyzedInformation],   Proceed,   SelectRoute,          TABLE_1),
    row(&[SelectRoute],           Proceed,   AuthorizeCallSetup,   TABLE_1),
    row(&[SelectRoute],           Proceed,   AnalyzeInformation,   TABLE_1),
    row(&[SelectRoute],           RouteBusy, RouteSelectFailure,   TABLE_1),
    row(&[AuthorizeCallSetup],    Proceed,   SendCall,             TABLE_1),
    row(&[SendCall],              Alerting,  OTermSeized,          TABLE_1),
    row(&[OTermSeized],           Proceed,   OAlerting,            TABLE_1),
    row(SENT,                     Answer,    OAnswer,              TABLE_1),
    row(SENT,                     Busy,      OCalledPartyBusy,     TABLE_1),
    row(SENT,                     NoAnswer,  ONoAnswer,            TABLE_1),
    row(SENT,                     RouteBusy, SelectRoute,          TABLE_1),
    row(&[OAnswer],               Proceed,   OActive,              TABLE_1),
    row(&[OActive],               Suspend,   OSuspend,             TABLE_1),
    row(&[OSuspend],              Proceed,   OSuspended,           TABLE_1),
    row(&[OSuspended],            Resume,    OActive,              TABLE_1),
    row(&[OSuspended],            CalledRelease, ODisconnect,      TABLE_1),
    row(&[OActive, OSuspended],   CallerRelease, ODisconnect,      TABLE_1),
    row(&[ODisconnect, OException], Proceed, ONull,                TABLE_1),
    row(&[RouteSelectFailure, OCalledPartyBusy, ONoAnswer], Proceed, OException, TABLE_1),
    row(&[SendCall, OAlerting, OActive, OSuspended],        MidCall, OMidCall,   TABLE_1),
    // A mid-call event goes back to the point that it interrupted.
    row(&[OMidCall],              Proceed,   SendCall,             TABLE_1),
    row(&[OMidCall],              Proceed,   OAlerting,            TABLE_1),
    row(&[OMidCall],              Proceed,   OActive,              TABLE_1),
    row(&[OMidCall],              Proceed,   OSuspended,           TABLE_1),
    row(&[AuthorizeOrigination, CollectInformation, AnalyzeInformation, SelectRoute, AuthorizeCallSetup, SendCall, OAlerting],
                                  CallerRelease, ONull,            TABLE_1),
    row(&[OriginationAttempt, CollectedInformation, AnalyzedInformation, RouteSelectFailure, OCalledPartyBusy, ONoAnswer],
                                  CallerRelease, ONull,            WAITING),
    row(&[AuthorizeOrigination, CollectInformation, AnalyzeInformation, AuthorizeCallSetup, SendCall, OActive, OSuspended],
                                  Failure,   OException,           TABLE_1),
    row(&[OriginationAttempt, CollectedInformation, AnalyzedInformation, SelectRoute, OAlerting],
                                  Failure,   OException,           WAITING),
    row(REROUTABLE,               Collect,   CollectInformation,   TABLE_1),
    row(REROUTABLE,               Analyze,   AnalyzeInformation,   TABLE_1),
    row(REROUTABLE,               Route,     SelectRoute,          TABLE_1),
    row(&[OMidCall],              Collect,   CollectInformation,   COLLECT),
    row(&[OMidCall],              Analyze,   AnalyzeInformation,   TABLE_1),
    row(&[OMidCall],              Route,     SelectRoute,          TABLE_1),
    // Carrier AIN also asks from inside Collect_Information.
    row(&[CollectInformation],    Analyze,   AnalyzeInformation,   FEATURE),
    row(&[CollectInformation],    Route,     SelectRoute,          FEATURE),
    row(&[ONoAnswer],             Continue,  OAlerting,            CONTINUE),
    Row { from: Points::span(OriginationAttempt, OException), input: Release, to: ONull, citation: RELEASE },

    row(&[TNull],                 SetUp,     TerminationAttempt,   TABLE_2),
    row(&[TerminationAttempt],    Proceed,   AuthorizeTermination, TABLE_2),
    row(&[AuthorizeTermination],  Proceed,   SelectFacility,       TABLE_2),
    row(&[SelectFacility],        Proceed,   FacilitySelected,     TABLE_2),
    row(&[SelectFacility],        Busy,      TBusy,                TABLE_2),
    row(&[FacilitySelected],      Proceed,   PresentCall,          TABLE_2),
    row(&[PresentCall],           Alerting,  TAlerting,            TABLE_2),
    row(&[PresentCall],           RouteBusy, SelectFacility,       TABLE_2),
    row(&[PresentCall, TAlerting], Answer,   TAnswer,              TABLE_2),
    row(&[TAlerting],             NoAnswer,  TNoAnswer,            TABLE_2),
    row(&[TBusy, TNoAnswer],      Proceed,   TException,           TABLE_2),
    row(&[TAnswer, TMidCall],     Proceed,   TActive,              TABLE_2),
    row(&[TActive],               MidCall,   TMidCall,             TABLE_2),
    row(&[TActive],               Suspend,   TSuspended,           TABLE_2),
    row(&[TSuspended],            Resume,    TActive,              TABLE_2),
    row(&[TSuspended],            CalledRelease, TNull,            TABLE_2),
    row(&[TException],            Proceed,   TNull,                TABLE_2),
    row(&[AuthorizeTermination, SelectFacility, PresentCall, TAlerting, TActive, TSuspended], CallerRelease, TNull, TABLE_2),
    row(&[TerminationAttempt, TBusy, TNoAnswer],                              CallerRelease, TNull,      WAITING),
    row(&[AuthorizeTermination, PresentCall, TAlerting, TActive, TSuspended], Failure,       TException, TABLE_2),
    row(&[TerminationAttempt],    Authorize, AuthorizeTermination, TABLE_2),
    row(&[TBusy],                 Offer,     PresentCall,          TABLE_2),
    row(&[TerminationAttempt, TBusy, TNoAnswer], Route, SelectFacility, TABLE_2),
    row(&[TNoAnswer],             Continue,  TAlerting,            CONTINUE),
    row(T_DETECTION,              Forward,   TNull,                FORWARD),
    Row { from: Points::span(TerminationAttempt, TException), input: Release, to: TNull, citation: RELEASE },
];

/// The inputs that may have come without a message to show them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Unseen {
    /// Only the switch's own progress.
    Progress,
    /// Whatever the parties and the network do.
    Events,
    /// Those, and the work of features in the switch, which can do what an instruction can.
    Features,
}

impl Unseen {
    pub(super) const ALL: [Unseen; 3] = [Unseen::Progress, Unseen::Events, Unseen::Features];

    const fn includes(self, input: Input) -> bool {
        match self {
            Unseen::Progress => matches!(input, Proceed | SetUp),
            Unseen::Events => !input.is_instruction(),
            Unseen::Features => !matches!(input, Release | Forward),
        }
    }

    /// The points one row on from `from`.
    pub(crate) fn successors(self, from: Point) -> Points {
        INDEX.successors[self as usize][from as usize]
    }
}

/// The rows, arranged at compile time for looking up.
struct Index {
    sources: [Points; Input::COUNT],
    targets: [[Points; Point::ALL.len()]; Input::COUNT],
    successors: [[Points; Point::ALL.len()]; 3],
}

static INDEX: Index = {
    const EMPTY: [Points; Point::ALL.len()] = [Points::NONE; Point::ALL.len()];
    let mut index =
        Index { sources: [Points::NONE; Input::COUNT], targets: [EMPTY; Input::COUNT], successors: [EMPTY; 3] };
    let mut rows = ROWS;
    while let [row, rest @ ..] = rows {
        let (input, to) = (row.input as usize, Points::one(row.to));
        index.sources[input] = index.sources[input].union(row.from);
        let mut from = 0;
        while from < Point::ALL.len() {
            if row.from.has(Point::ALL[from]) {
                index.targets[input][from] = index.targets[input][from].union(to);
                let mut kinds: &[Unseen] = &Unseen::ALL;
                while let [kind, others @ ..] = kinds {
                    if kind.includes(row.input) {
                        index.successors[*kind as usize][from] = index.successors[*kind as usize][from].union(to);
                    }
                    kinds = others;
                }
            }
            from += 1;
        }
        rows = rest;
    }
    index
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_point_can_be_reached_and_left_within_its_half() {
        for &point in Point::ALL {
            assert!(ROWS.iter().any(|row| row.to == point), "{point:?}");
            assert!(!Unseen::Events.successors(point).is_empty(), "{point:?}");
        }
        assert!(ROWS.iter().all(|row| row.from.is_within(Points::all(row.to.half()))));
    }
}
