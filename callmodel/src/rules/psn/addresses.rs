//! The ports, trunk groups and SCU addresses that a message may name (chapter 13).

use super::prelude::*;
use super::values::{Checker, require};

impl Checker<'_, '_> {
    pub(super) fn check_port(&mut self, p: &Parameter<'_>, port: Port) {
        let (item, kind) = (self.item, self.item.kind);
        let [no_group, no_member] = [port.group, port.member].map(|number| number == Port::NIL_NUMBER);
        if matches!(kind, Kind::PortStatus | Kind::AuditStatus | Kind::ResetSwitch)
            || kind == Kind::Completed && item.instruction == Some(Kind::ResetSwitch.instruction_id())
        {
            return;
        }
        let is_named = if kind == Kind::SetAddress && item.class == Some(Class::Admin) {
            require!(
                self,
                p,
                Flawed,
                [PSN_2_12],
                port == Port::NIL,
                "the nil port in an Admin Set_IP_Address",
                "port {port}"
            )
        } else if matches!(p.kind, P::Service | P::Billing) {
            let is_permitted =
                no_group == no_member && (!no_group || kind == Kind::SetAddress) || !no_group && kind == Kind::Connect;
            require!(self, p, Flawed, [PSN_13_28], is_permitted, "a port that {kind} may name here", "port {port}")
        } else {
            kind != Kind::Connect
                || p.kind != P::Port
                || require!(
                    self,
                    p,
                    OutOfRange,
                    [PSN_4_27],
                    no_group == no_member,
                    "a real party A or a wholly nil one",
                    "port {port}"
                )
        };
        let may_be_nil = item.reading.from_switch
            || p.kind != P::Port
            || kind == Kind::Connect
            || kind == Kind::SetAddress && port == Port::NIL;
        let in_range =
            [port.group, port.member].iter().all(|&number| number <= 9_999 || number == Port::NIL_NUMBER && may_be_nil);
        if is_named {
            require!(
                self,
                p,
                OutOfRange,
                [PSN_13_2],
                in_range,
                "a trunk group and member from 0 to 9999",
                "port {port}"
            );
        }
    }

    pub(super) fn check_destination(&mut self, p: &Parameter<'_>) {
        let group = p.get(l::DESTINATION);
        if require!(self, p, OutOfRange, [PSN_13_3], group <= 9_999, "a trunk group from 0 to 9999", "{group}")
            && let Some(routes) = self.office.get(|psn| psn.routes.as_ref())
        {
            require!(self, p, Flawed, [PSN_10_3], routes.contains(group), "a trunk group of table PSNROUTE", "{group}");
        }
    }

    pub(super) fn check_service(&mut self, p: &Parameter<'_>) {
        let address = p.address();
        let (no_host, no_port) = (address.ip().is_unspecified(), address.port() == 0);
        if self.item.kind != Kind::ResetSwitch {
            require!(self, p, Flawed, [PSN_13_24], !no_host && !no_port, "an IP address and a UDP port", "{address}");
            require!(self, p, Flawed, [PSN_13_27], p.is_set(l::SPI_VERSION), "an SPI version from 1 to 15", "0");
        } else if p.id.is_some() {
            require!(
                self,
                p,
                Flawed,
                [PSN_13_25],
                !no_host || no_port,
                "no UDP port with the nil IP address",
                "{address}"
            );
        }
    }
}
