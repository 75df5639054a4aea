//! One component of one package, as the checks of its format see it.

use trunkscope_dissectors::Span;
use trunkscope_dissectors::ain::{Invocation, Op, Parameters, value_name};

use crate::audit::FindingSite;
use crate::switch::timeline::{CallTimeline, Package};

#[derive(Clone, Copy)]
pub(crate) struct Operand<'s, 'a> {
    pub timeline: &'s CallTimeline<'a>,
    pub package: &'s Package<'a>,
    pub invocation: &'s Invocation<'a>,
    pub op: Op,
    pub parameters: &'s Parameters<'a>,
    pub extensions: &'s Parameters<'a>,
    pub from_switch: bool,
    /// Whether the operation's code is only assumed.
    pub assumed: bool,
}

impl<'s, 'a> Operand<'s, 'a> {
    pub(crate) fn new(
        timeline: &'s CallTimeline<'a>,
        package: &'s Package<'a>,
        invocation: &'s Invocation<'a>,
        assumed: bool,
    ) -> Operand<'s, 'a> {
        let Invocation { op, parameters, extensions, .. } = invocation;
        Operand {
            timeline,
            package,
            invocation,
            op: *op,
            parameters,
            extensions,
            from_switch: package.from_switch,
            assumed,
        }
    }

    pub(crate) fn at(&self, field: Span) -> FindingSite {
        self.package.at(field).assumed_if(self.assumed)
    }

    /// At the whole component.
    pub(crate) fn site(&self) -> FindingSite {
        self.at(self.invocation.component.element.span)
    }

    pub(crate) fn at_parameter(&self, tag: u8) -> FindingSite {
        self.parameters.get(tag).map_or(self.site(), |parameter| self.at(parameter.span))
    }

    pub(crate) fn at_extension(&self, tag: u8) -> FindingSite {
        self.extensions.get(tag).map_or(self.site(), |extension| self.at(extension.span))
    }

    pub(crate) fn is_trigger(&self) -> bool {
        self.package.is_trigger() && self.package.op == self.op
    }
}

pub(crate) fn is_decimal(octets: &[u8]) -> bool {
    octets.iter().all(|octet| octet & 0x0F < 10 && octet >> 4 < 10)
}

/// An enumerated value for a finding's text.
pub(crate) fn name_of(tag: u8, value: Option<u64>) -> String {
    value.map_or_else(|| "none".to_owned(), |value| value_name(tag, value))
}
