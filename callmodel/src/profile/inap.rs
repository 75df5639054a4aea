//! The office data that T1 IN's rules need.

use super::{Number, Ranges, Seconds};

section! {
    /// `[nodes."241-1-2".inap]`
    Inap {
        /// The response timer T1, also called TSSF.
        t1: Seconds = "3",
        /// How long a call stays up after its called party hangs up.
        reanswer_timer: Seconds = "12",
        /// Every TriggerCriteriaType that is armed anywhere in the office.
        triggers: Ranges = r#""4, 8, 15-17""#,
        /// False if no trigger routes a call as it was dialled after the SCF has failed.
        routes_as_dialled_on_error: bool = "false",
        /// Whether every digit string trigger sends the number as it was dialled.
        sends_digits_as_dialled: bool = "true",
        /// The escape list of the off-hook delay and PRI channel triggers.
        off_hook_escapes: Vec<Number> = r#"["911"]"#,
        /// The escape list of the shared interoffice trunk trigger.
        shared_trunk_escapes: Vec<Number> = r#"["911"]"#,
        /// The numbers that escape every digit string trigger.
        digit_string_escapes: Vec<Number> = r#"["8005550111"]"#,
    }
}
