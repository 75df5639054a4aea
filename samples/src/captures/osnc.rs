//! Calls that a TOPS operator switch serves.

use super::staggered;
use crate::Scenario;

/// A 1+ call from a coin station, with an overtime recall. The caller hangs up owing money and is rung back.
const COIN: &str = "a>iam 3015550142 2025550101 nature=72 33=0x86 C2=0x11F2 EA=27; a<acm 11=0x1400 29=0x80 33=0x88
    +18; b>iam 3015550142 2025550101 EA=27; b<acm; a<cpg 2 11=0x1604; +5; b<anm 11=0x1604; a<cpg 2 11=0x1604
    +170; a<fac 33=0x82B9; +1; a>fac 33=0xB8
    +10; a<cpg 2 11=0x0000 29=0; a<fac 33=0x80; +15; a<fac 33=0x81; a<cpg 2 11=0x1604
    +95; a>fac 33=0x8D; b>clear; a<cpg 2 11=0x0000 29=0; +2; a<fac 33=0x95; +6; a>fac 33=0x8E
    +20; a<fac 33=0x82B9; +1; a>fac 33=0xB8; +3; a>fac 33=0x8D; a<clear";

/// A collect call through a UCS-250, which bridges it once the called party has accepted the charge.
const COLLECT: &str = "e>iam 4105550177 2025550102 nature=72 33=0x86; a>iam 4105550177 2025550102 nature=72 33=0x86
    a<acm 11=0x1400 29=0x80 33=0x88; e<acm 11=0x1400 33=0x88
    +12; r>iam 4105550177 2025550102; f>iam 4105550177 2025550102; f<acm; r<acm 01=0x2A00000101F1
    +4; f<anm 11=0x1604; r<anm 11=0x1604; +9; a<far 19; a>faa 19
    a<cpg 2 11=0x1604 33=0x8A; e<cpg 2 11=0x1604 33=0x8A; a<far 16 01=0x2A00000101F1 70=0x2A001500; a>faa 16
    a>clear; r<clear; +120; e>clear; f>clear";

/// An intercept call, on which the operator switch wrongly takes hold.
const INTERCEPT: &str = "a>iam 2025550199 2025550103 33=0x8690; a<acm 11=0x1400 29=0x80 33=0x88; +14; a<clear";

pub(super) fn calls() -> Scenario {
    staggered(2.0, [COIN, COLLECT, INTERCEPT].into_iter().zip(0..).map(|(script, call)| Scenario::script(call, script)))
}
