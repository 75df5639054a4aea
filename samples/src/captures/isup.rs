//! ISUP calls from an end office through a tandem to another.

use crate::isup::*;
use crate::{Peer, Scenario};

/// One call's two circuits.
#[derive(Clone)]
struct Transit(Scenario, u16);

impl Transit {
    fn dial(number: u16) -> Transit {
        let call = iam(&format!("97255501{number:02}"), &format!("21455501{:02}", 99 - number));
        Transit(Scenario::ansi(), number).forward(call)
    }

    fn on_first(self, part: impl FnOnce(Scenario) -> Scenario) -> Transit {
        Transit(part(self.0.circuit(Peer(1), Peer(2), 100 + self.1)), self.1)
    }

    fn on_second(self, part: impl FnOnce(Scenario) -> Scenario) -> Transit {
        Transit(part(self.0.circuit(Peer(2), Peer(3), 200 + self.1)), self.1)
    }

    fn forward(self, message: Isup) -> Transit {
        self.on_first(|leg| leg.forward(message.clone())).on_second(|leg| leg.forward(message))
    }

    fn back(self, message: Isup) -> Transit {
        self.on_second(|leg| leg.back(message.clone())).on_first(|leg| leg.back(message))
    }

    fn wait(self, seconds: f64) -> Transit {
        Transit(self.0.wait(seconds), self.1)
    }

    fn answered(number: u16) -> Transit {
        Transit::dial(number)
            .wait(0.15)
            .back(acm())
            .wait(3.0 + f64::from(number % 5))
            .back(anm())
            .wait(12.0 + f64::from(number) * 3.0)
    }

    fn hang_up(self) -> Scenario {
        let release = |leg: Scenario| leg.forward(rel(16)).back(rlc());
        self.on_first(release).on_second(release).0
    }

    fn refuse(self, cause: u8) -> Scenario {
        let release = |leg: Scenario| leg.back(rel(cause)).forward(rlc());
        self.on_second(release).on_first(release).0
    }
}

pub(super) fn faults() -> Scenario {
    let ignored_release = |leg: Scenario| leg.forward(rel(16)).wait(15.0).forward(rel(16)).back(rlc());
    let maintenance =
        Scenario::ansi().cic(130).back(blo()).forward(bla()).wait(20.0).forward(iam("9725550130", "2145550130"));
    super::staggered(
        2.5,
        [
            Transit::answered(1).hang_up(),
            Transit::dial(2).wait(0.2).refuse(17),
            Transit::answered(3).on_first(|leg| leg.forward(rel(16)).back(rlc())).on_second(ignored_release).0,
            Transit::answered(4).back(sus(true)).wait(4.0).back(res(true)).wait(9.0).hang_up(),
            Transit::dial(5).back(acm()).wait(14.0).hang_up(),
            Transit::dial(6).back(acm()).wait(2.0).on_second(|leg| leg.back(sus(true))).wait(3.0).hang_up(),
            Transit::dial(7).refuse(34),
            maintenance.back(rel(44)).forward(rlc()).wait(10.0).back(ubl()).forward(uba()),
            Transit::answered(9).refuse(16),
            Transit::dial(10).refuse(1),
            Transit::answered(11).hang_up(),
        ],
    )
}
