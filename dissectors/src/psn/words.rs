//! What PSN's codes mean.

use crate::table::Words;

pub(super) const NIL: &str = "32767 nil";
pub(super) const CLASSES: &str = "1 Admin; 2 CallP; 3 Audit; 4 Flow Control";
pub(super) const BEARERS: &str = "1 speech; 2 64k data; 3 64k X.25; 4 56k data; 5 data unit; 6 64k restricted; 7 3.1 kHz; \
    8 7 kHz; 9 voice data; 10 64k rate data; 11 32k speech; 12 wideband";
pub(super) const DIGIT_TYPES: &str = "0 unknown; 1 called; 2 calling; 3 caller interaction; 4 routing number; \
    5 billing number; 6 destination; 7 LATA; 8 carrier; 9 referral; 10 true billing number; 11 alternate carrier; \
    12 preferred INC; 13 primary carrier; 14 PIN; 15 authorization code; 16 TCM; 17 second alternate carrier; \
    18 business customer; 19 hop-off office; 20 outpulse number; 21 originating station; 22 card number; 23 account code; \
    24 COSOVE number; 25 generic digits; 26 dialled; 27 facility code; 28 country code; 29 STS; 30 OPart; 31 TPart";
pub(super) const NATURES: &str = "0 not applicable; 1 international; 2 national; 3 network specific";
pub(super) const DURATIONS: &str =
    "1 1 s; 2 2 s; 3 4 s; 4 8 s; 5 16 s; 6 32 s; 7 64 s; 8 128 s; 9 256 s; 10 512 s; 11 1024 s; 12 2048 s";
pub(super) const GAPS: &str = "0 remove; 1 0.1 s; 2 0.3 s; 3 0.5 s; 4 1 s; 5 2 s; 6 5 s; 7 10 s; 8 15 s; 9 30 s; 10 50 s; \
    11 80 s; 12 120 s; 13 300 s; 14 600 s; 15 stop all calls";
pub(super) const AGENT_STATUSES: &str =
    "0 idle; 1 seized; 2 answered; 3 manual busy; 4 lockout; 5 system busy; 6 PM busy; 7 unknown";
pub(super) const RESET_REASONS: &str =
    "0 unknown; 1 warm restart; 2 cold restart; 3 reload; 4 just in service; 5 heartbeat failed";
pub(super) const SIGNALLING_TYPES: &str = "0 PTS four-wire; 1 PTS two-wire; 2 SS7; 3 PRI";
pub(super) const TONES: &str =
    "0 aborted; 1 *; 2 #; 3 SF tone; 4 blue box tone; 5 blue box digits; 6 blue box detection not possible";
pub(super) const POINTS_IN_CALL: &str = "1 O_Null; 2 Authorize_Origination_Attempt; 3 Collect_Information; \
    4 Analyze_Information; 5 Select_Route; 6 Authorize_Call_Setup; 7 Send_Call; 8 O_Alerting; 9 O_Active; 10 O_Suspended; \
    11 T_Null; 12 Authorize_Termination; 13 Select_Facility; 14 Present_Call; 15 T_Alerting; 16 T_Active; 17 T_Suspended";
pub(super) const CRITERIA: &str = "0 feature activator; 1 vertical service code; 2 customized access; \
    3 customized intercom; 4 NPA; 5 NPA-NXX; 6 NXX; 7 NXX-XXXX; 8 NPA-NXX-XXXX; 9 country code and number; \
    16 off-hook immediate; 24 network busy; 27 called party busy; 29 no answer; 32 originating feature activator; \
    96 PRI CLID; 97 PRI address; 98 PRI N00; 99 PRI international; 100 information digits; 101 ANI; 102 N00; 103 CIC; \
    104 interoffice CIC; 105 interoffice information digits; 106 interoffice ANI; 107 interoffice address; \
    108 interoffice N00; 109 interoffice international";
pub(super) const OLD_ACCESS_TYPES: &str = "1 PTS FGD; 2 SS7 FGD; 3 DAL four-wire; 4 DAL two-wire; 5 PRI";
pub(super) const ACCESS_TYPES: &str =
    "1 DAL two-wire; 2 DAL four-wire; 3 PTS FGD; 4 SS7 FGD; 5 PTS IMT; 6 SS7 IMT; 7 PRI";
pub(super) const CALL_TYPES: &str = "0 undetermined; 1 on-net; 2 off-net; 3 public speed; 4 private speed; 5 hotline; 6 N00; \
    7 0+ on-net; 8 0+ off-net; 9 INTOA";
pub(super) const AGENT_TYPES: &str = "1 DAL; 3 ONAT; 4 EANT; 7 IMT; 9 OP250; 13 PRA250";
pub(super) const OLD_ISUP_INDEXES: &str =
    "0 NILIDX; 1 UCS2UCS; 2 UCS2DEX8; 3 UCS2EAEO; 4 UCS2USP; 5 UCS2MCI; 6 UCSGITU; 7 USP2USP; 8 USP2UCS; 9 UCSGWAY";
pub(super) const ISUP_INDEXES: &str =
    "0 NILIDX; 6 UCS2UCS; 7 UCS2DEX8; 8 UCS2ACD; 9 UCS2EAEO; 14 UCS2USP; 15 USP2MCI; 17 UCSGITU";
pub(super) const BILLING_TYPES: &str = "2 calling party; 5 billing number; 7 call duration; 8 carrier; 9 information digits; \
    10 ANISP; 11 originating group; 12 originating member; 14 PIN; 16 call reference; 18 TERMPVN; 19 universal access; \
    21 DNIS; 23 account code; 24 terminating group; 25 terminating member; 26 dialled";
pub(super) const PTS_TYPES: &str =
    "0 unknown; 1 digits; 2 bearer and digits; 3 off-hook; 4 on-hook; 5 digits outpulsed";
pub(super) const PRI_PARAMETERS: &str = "1 Network facility; 4 Called number; 5 Calling number; 7 Original called number; \
    11 Transit network; 16 Cause; 17 Progress; 18 Display; 21 Called subaddress; 23 High layer compatibility; \
    28 Business group; 45 User-to-user";
pub(super) const PRI_LOCATIONS: &str = "1 user; 2 local private network; 3 local public network; 4 transit network; \
    5 remote private network; 6 remote public network; 7 international network; 8 beyond interworking; 9 this interface";
pub(super) const PRI_PROGRESS: &str = "1 not end-to-end ISDN; 2 in-band information; 3 destination not responding; \
    7 destination not ISDN; 8 origin not ISDN; 9 returned to ISDN; 11 delay at the called interface; 12 overlap, not ISDN";
/// These are not the values of Q.850.
pub(super) const PRI_CAUSES: &str = "1 unassigned number; 2 user busy; 3 incomplete number; 4 normal, unspecified; \
    5 no circuit; 6 congestion; 7 resource unavailable; 8 service not available; 9 destination missing; \
    10 message out of state; 11 protocol error; 12 no route to transit network; 13 normal clearing; 14 no user responding; \
    15 call rejected; 16 number changed; 17 facility rejected; 20 requested circuit not available; 22 incoming calls barred; \
    30 incompatible destination; 36 interworking; 37 destination out of service; 38 temporary failure; 45 vacant code; \
    50 no route; 51 no answer; 52 timer expired; 57 network out of order; 64 outgoing calls barred";

/// In the numbering of versions 1 and 2.
const CAUSES: &str = "0 none given; 1 header undecodable; 2 bad macro tag; 3 unknown primitive; 4 mandatory parameter missing; \
    5 mandatory parameter undecodable; 6 optional parameter undecodable; 7 value out of range; 8 wrong user class; \
    9 too many primitives; 10 Signalling Info missing; 11 not a PSN agent; 12 not in table PSNROUTE; 13 agent not supported; \
    14 down after a warm restart; 15 invalid in the port's state; 16 unexpected message; 17 no tone receiver; \
    18 no digit receiver; 19 no conference circuit; 20 no idle announcement; 21 no primitive block; 22 no scratchpad block; \
    23 no software resources; 24 message failure; 25 software error; 26 too few ports to bridge; 27 too many ports to bridge; \
    28 bearers incompatible; 29 not in table PSNMSGIX; 30 signalling type not supported; 31 duplicate message; \
    32 bad agent state; 33 termination failure; 34 abnormal exit; 35 message not playing; 36 tone duration not supported; \
    37 prompt failure; 38 digit collection failure; 39 ISUP protocol problem; 40 invalid duration and gap; \
    41 unexpected flow control message; 42 not in table TRKGRP";

/// Version 3 inserts a cause at 21, and so shifts the later ones.
pub fn cause_text(cause: u8, version: u8) -> &'static str {
    match (cause, version) {
        (21, 3..) => Some("no call condense block"),
        (44, 3..) => Some("blue box detection not possible"),
        (22.., 3..) => Words(CAUSES).get(cause - 1),
        _ => Words(CAUSES).get(cause),
    }
    .unwrap_or("undefined")
}
