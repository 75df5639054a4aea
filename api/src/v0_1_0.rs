// Written by scripts/write-api-guard. Do not edit: if this stops compiling, so does a user's program.
#![allow(warnings, clippy::all)]

use std::{fmt::{Debug, Display}, hash::Hash, panic::{RefUnwindSafe, UnwindSafe}};

fn any<T>() -> T { unreachable!() }
// A raw pointer, since a reference would coerce to other types.
macro_rules! fields { ($it:ident, $($name:tt: $type:ty),*) => { $(let _: *const $type = &raw const $it.$name;)* } }

use ::trunkscope_dissectors as dissectors;
const _: () = { use dissectors::Body as It;
    fn _match<'a>(it: It<'a>) { match it { It::Isup { .. } | It::Tcap { .. } | It::Psn { .. } | It::Sccp { .. } | It::Mtp3 { .. } | It::Sigtran { .. } | It::Other { .. } | _ => {} } }
    fn _build<'a>(it: It<'a>) { [it, It::Isup(any::<dissectors::isup::Isup<'a>>()), It::Tcap(any::<dissectors::sccp::Sccp<'a>>(), any::<dissectors::tcap::Tcap<'a>>()), It::Psn(any::<dissectors::psn::Datagram<'a>>()), It::Sccp(any::<dissectors::sccp::Sccp<'a>>()), It::Mtp3(any::<_>()), It::Sigtran(any::<_>()), It::Other]; }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Carrier as It;
    fn _match(it: It) { match it { It::Frame { .. } | It::IpPayload { .. } | It::Sigtran { .. } | It::Msu { .. } | It::Segments { .. } => {} } }
    fn _build(it: It) { [it, It::Frame, It::IpPayload(any::<u8>()), It::Sigtran, It::Msu, It::Segments]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Certainty as It;
    fn _match(it: It) { match it { It::Presumed { .. } | It::Detected { .. } | It::Overridden { .. } => {} } }
    assert!(It::Presumed as i128 == 0 && It::Detected as i128 == 1 && It::Overridden as i128 == 2);
    const fn name(a: It) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Content as It;
    fn _match(it: It) { match it { It::Isup { .. } | It::Sccp { .. } | It::SegmentedSccp { .. } | It::Sua { .. } | It::SigtranManagement { .. } | It::Mtp3Management { .. } | It::Mtp3Test { .. } | It::OtherUserPart { .. } | It::Psn { .. } | _ => {} } }
    fn _build(it: It) { [it, It::Isup, It::Sccp, It::SegmentedSccp(any::<u16>()), It::Sua, It::SigtranManagement, It::Mtp3Management, It::Mtp3Test, It::OtherUserPart, It::Psn(any::<dissectors::psn::Reading>())]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Decoder as It;
    fn new(a: dissectors::DecoderOptions) -> It { It::new(a) }
    fn frame(a: &mut It, b: &dissectors::container::Frame<'_>, c: &mut (dyn dissectors::Sink)) { It::frame(a, b, c) }
    fn remark(a: &mut It, b: dissectors::container::Remark, c: &mut (dyn dissectors::Sink)) { It::remark(a, b, c) }
    fn flush(a: &mut It, b: &mut (dyn dissectors::Sink)) { It::flush(a, b) }
    fn messages(a: &It) -> u64 { It::messages(a) }
    fn links<'s>(a: &'s It) -> &'s [dissectors::Link] { It::links(a) }
    fn summary(a: &It) -> dissectors::Summary { It::summary(a) }
    fn _traits(it: It) -> impl RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::DecoderOptions as It;
    fn _fields(it: It) { fields!(it, variant: Option<dissectors::Variant>, link_variants: std::collections::BTreeMap<String, dissectors::Variant>, psn_ports: Vec<u16>, psn: dissectors::psn::layout::Assumptions); }
    fn _build(it: It) { [it, It { variant: any(), link_variants: any(), psn_ports: any(), psn: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Digits as It;
    const { let _: usize = It::MAX; };
    const { let _: It = It::EMPTY; };
    fn from_bcd(a: &[u8], b: bool) -> It { It::from_bcd(a, b) }
    fn parse(a: &str) -> Option<It> { It::parse(a) }
    fn len(a: It) -> usize { It::len(a) }
    fn is_empty(a: It) -> bool { It::is_empty(a) }
    fn non_empty(a: It) -> Option<It> { It::non_empty(a) }
    fn iter(a: It) -> impl std::iter::DoubleEndedIterator<Item = u8> { It::iter(a) }
    fn first(a: It, b: usize) -> It { It::first(a, b) }
    fn skip(a: It, b: usize) -> It { It::skip(a, b) }
    fn last(a: It, b: usize) -> It { It::last(a, b) }
    fn starts_with(a: It, b: It) -> bool { It::starts_with(a, b) }
    fn ends_with(a: It, b: It) -> bool { It::ends_with(a, b) }
    fn contains(a: It, b: It) -> bool { It::contains(a, b) }
    fn ending(a: It) -> u32 { It::ending(a) }
    fn followed_by(a: It, b: It) -> It { It::followed_by(a, b) }
    fn without_stop(a: It) -> It { It::without_stop(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Default + Display + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::iter::FromIterator<u8> { it }
};
const _: () = { use dissectors::Dissection as It;
    fn _fields(it: It) { fields!(it, sources: Vec<dissectors::Source>); }
    fn _build(it: It) { [it, It { sources: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Duplicate as It;
    fn _match(it: It) { match it { It::Retransmission { .. } | It::SecondSighting { .. } => {} } }
    assert!(It::Retransmission as i128 == 0 && It::SecondSighting as i128 == 1);
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Envelope as It;
    fn _fields(it: It) { fields!(it, frame: u64, time: dissectors::Time, frame_position: u64, frame_len: u32, link: dissectors::LinkId, route: dissectors::Route, content: dissectors::Content, carrier: dissectors::Carrier, payload: dissectors::Span, duplicate: Option<dissectors::Duplicate>, cut_short: bool); }
    fn _build(it: It) { [it, It { frame: any(), time: any(), frame_position: any(), frame_len: any(), link: any(), route: any(), content: any(), carrier: any(), payload: any(), duplicate: any(), cut_short: any() }]; }
    fn label<'s>(a: &'s It) -> Option<&'s dissectors::Label> { It::label(a) }
    fn variant(a: &It) -> dissectors::Variant { It::variant(a) }
    fn ends(a: &It) -> Option<(dissectors::Node, dissectors::Node)> { It::ends(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Field as It;
    fn _fields(it: It) { fields!(it, name: String, value: String, span: dissectors::Span, assumed: bool, malformed: bool, private: bool, children: Vec<It>); }
    fn _build(it: It) { [it, It { name: any(), value: any(), span: any(), assumed: any(), malformed: any(), private: any(), children: any() }]; }
    fn new(a: impl Into<String>, b: impl std::string::ToString, c: impl Into<dissectors::Span>) -> It { It::new(a, b, c) }
    fn bytes(a: impl Into<String>, b: &[u8], c: usize) -> It { It::bytes(a, b, c) }
    fn malformed(a: impl std::string::ToString, b: impl Into<dissectors::Span>) -> It { It::malformed(a, b) }
    fn with_children(a: It, b: Vec<It>) -> It { It::with_children(a, b) }
    fn assumed(a: It) -> It { It::assumed(a) }
    fn private(a: It) -> It { It::private(a) }
    fn shifted(a: It, b: usize) -> It { It::shifted(a, b) }
    fn find<'s>(a: &'s It, b: &str) -> Option<&'s It> { It::find(a, b) }
    fn _traits(it: It) -> impl Clone + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Isolated as It;
    fn _fields(it: It) { fields!(it, link_type: u16, channel: Option<(dissectors::LinkId, u32)>, bytes: Vec<u8>, original_len: usize, repeats: bool); }
    fn _build(it: It) { [it, It { link_type: any(), channel: any(), bytes: any(), original_len: any(), repeats: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Isolator as It;
    fn isolate(a: &mut It, b: &dissectors::Envelope, c: &dissectors::Link, d: &[u8], e: &[u8]) -> Option<dissectors::Isolated> { It::isolate(a, b, c, d, e) }
    fn take_back(a: &mut It, b: &dissectors::Envelope, c: &dissectors::Isolated) { It::take_back(a, b, c) }
    fn _traits(it: It) -> impl Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::KeyValue as It;
    fn _fields(it: It) { fields!(it, label: &'static str, value: String, private: bool); }
    fn _build(it: It) { [it, It { label: any(), value: any(), private: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: fn(usize) -> bool = |it| matches!(it, dissectors::LONGEST_LOOSE);
const _: () = { use dissectors::Label as It;
    fn _fields(it: It) { fields!(it, opc: u32, dpc: u32, variant: dissectors::Variant, service: u8, network: u8, sls: u8); }
    fn _build(it: It) { [it, It { opc: any(), dpc: any(), variant: any(), service: any(), network: any(), sls: any() }]; }
    fn origin(a: &It) -> dissectors::PointCode { It::origin(a) }
    fn destination(a: &It) -> dissectors::PointCode { It::destination(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Layer as It;
    fn _match(it: It) { match it { It::Ethernet { .. } | It::Ip { .. } | It::Sigtran { .. } | It::Tcap { .. } | It::Sccp { .. } | It::Mtp3 { .. } | It::Mtp2 { .. } | It::Isup { .. } | It::IsupBody { .. } | It::PsnEvent { .. } | It::PsnPrimitive { .. } => {} } }
    assert!(It::Ethernet as i128 == 0 && It::Ip as i128 == 1 && It::Sigtran as i128 == 2 && It::Tcap as i128 == 3 && It::Sccp as i128 == 4 && It::Mtp3 as i128 == 5 && It::Mtp2 as i128 == 6 && It::Isup as i128 == 7 && It::IsupBody as i128 == 8 && It::PsnEvent as i128 == 9 && It::PsnPrimitive as i128 == 10);
    const { let _: [It; 11] = It::ALL; };
    const fn name(a: It) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::str::FromStr<Err = String> { it }
};
const _: () = { use dissectors::Link as It;
    fn _fields(it: It) { fields!(it, name: String, stack: &'static str, link_type: u16, ends: Option<(std::net::SocketAddr, std::net::SocketAddr)>, variants: Vec<(dissectors::Variant, dissectors::Certainty)>, messages: u64, duplicates: u64, gaps: u64); }
    fn _traits(it: It) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::LinkId as It;
    fn _fields(it: It) { fields!(it, 0: u32); }
    fn _build(it: It) { [it, It(any())]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Default + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Loss as It;
    fn _fields(it: It) { fields!(it, link: Option<dissectors::LinkId>, from: dissectors::Time, to: dissectors::Time); }
    fn _build(it: It) { [it, It { link: any(), from: any(), to: any() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Message as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, envelope: dissectors::Envelope, payload: &'a [u8], body: dissectors::Body<'a>, codes: dissectors::ain::Codes); }
    fn _build<'a>(it: It<'a>) { [it, It { envelope: any(), payload: any(), body: any(), codes: any() }]; }
    fn parse<'a>(a: &dissectors::Envelope, b: &'a [u8]) -> It<'a> { It::parse(a, b) }
    fn isup<'s, 'a>(a: &'s It<'a>) -> Option<&'s dissectors::isup::Isup<'a>> { It::isup(a) }
    fn tcap<'s, 'a>(a: &'s It<'a>) -> Option<&'s dissectors::tcap::Tcap<'a>> { It::tcap(a) }
    fn psn<'s, 'a>(a: &'s It<'a>) -> Option<&'s dissectors::psn::Datagram<'a>> { It::psn(a) }
    fn sccp<'s, 'a>(a: &'s It<'a>) -> Option<&'s dissectors::sccp::Sccp<'a>> { It::sccp(a) }
    fn protocol<'a>(a: &It<'a>) -> dissectors::Protocol { It::protocol(a) }
    fn kind<'a>(a: &It<'a>) -> &'static str { It::kind(a) }
    fn name<'a>(a: &It<'a>) -> std::borrow::Cow<'static, str> { It::name(a) }
    fn ends<'a>(a: &It<'a>) -> Option<(dissectors::Node, dissectors::Node)> { It::ends(a) }
    fn summary<'a>(a: &It<'a>) -> Vec<dissectors::KeyValue> { It::summary(a) }
    fn describe<'a>(a: &It<'a>) -> Vec<dissectors::Field> { It::describe(a) }
    fn segment_of<'x>(a: &It<'x>, b: &It<'_>) -> Option<bool> { It::segment_of(a, b) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Node as It;
    fn _match(it: It) { match it { It::Point { .. } | It::Host { .. } => {} } }
    fn _build(it: It) { [it, It::Point(any::<dissectors::PointCode>()), It::Host(any::<std::net::Ipv4Addr>())]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + From<dissectors::PointCode> + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Notice as It;
    fn _fields(it: It) { fields!(it, frame: u64, text: String); }
    fn _build(it: It) { [it, It { frame: any(), text: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::PointCode as It;
    fn _fields(it: It) { fields!(it, value: u32, variant: dissectors::Variant); }
    fn _build(it: It) { [it, It { value: any(), variant: any() }]; }
    const fn new(a: u32, b: dissectors::Variant) -> It { It::new(a, b) }
    fn parse(a: &str, b: dissectors::Variant) -> Result<It, dissectors::PointCodeError> { It::parse(a, b) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
    fn _traits1(it: dissectors::Node) -> impl From<It> { it }
};
const _: () = { use dissectors::PointCodeError as It;
    fn _traits(it: It) -> impl Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::error::Error { it }
};
const _: () = { use dissectors::Protocol as It;
    fn _match(it: It) { match it { It::Isup { .. } | It::Tcap { .. } | It::Psn { .. } | It::Sccp { .. } | It::Sua { .. } | It::Mtp3 { .. } | It::Sigtran { .. } | _ => {} } }
    assert!(It::Isup as i128 == 0 && It::Tcap as i128 == 1 && It::Psn as i128 == 2 && It::Sccp as i128 == 3 && It::Sua as i128 == 4 && It::Mtp3 as i128 == 5 && It::Sigtran as i128 == 6);
    const fn name(a: It) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Reading as It;
    fn _fields(it: It) { fields!(it, layer: dissectors::Layer, variant: dissectors::Variant, names: Vec<String>, dissection: dissectors::Dissection, is_sound: bool, rival: Option<(dissectors::Layer, String)>); }
    fn _traits(it: It) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Route as It;
    fn _match(it: It) { match it { It::Labelled { .. } | It::Unlabelled { .. } | It::Hosts { .. } | _ => {} } }
    fn _build(it: It) { [it, It::Labelled(any::<dissectors::Label>()), It::Unlabelled(any::<dissectors::Variant>()), It::Hosts(any::<std::net::SocketAddrV4>(), any::<std::net::SocketAddrV4>())]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Sink as It;
    fn message(a: &mut User, b: &dissectors::Envelope, c: &[u8]) { It::message(a, b, c) }
    fn frame_seen(a: &mut User, b: u64, c: dissectors::Time) { It::frame_seen(a, b, c) }
    fn notice(a: &mut User, b: dissectors::Notice) { It::notice(a, b) }
    fn loss(a: &mut User, b: dissectors::Loss) { It::loss(a, b) }
    struct User; impl It for User { fn message(self: &mut Self, _: &dissectors::Envelope, _: &[u8]) { any() } fn frame_seen(self: &mut Self, _: u64, _: dissectors::Time) { any() } fn notice(self: &mut Self, _: dissectors::Notice) { any() } fn loss(self: &mut Self, _: dissectors::Loss) { any() } }
    fn _object(_: &dyn It) {}
};
const _: () = { use dissectors::Source as It;
    fn _fields(it: It) { fields!(it, name: &'static str, bytes: Vec<u8>, fields: Vec<dissectors::Field>); }
    fn _build(it: It) { [it, It { name: any(), bytes: any(), fields: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Span as It;
    fn _fields(it: It) { fields!(it, start: u32, len: u32); }
    fn _build(it: It) { [it, It { start: any(), len: any() }]; }
    fn new(a: usize, b: usize) -> It { It::new(a, b) }
    fn range(a: It) -> std::ops::Range<usize> { It::range(a) }
    fn shifted(a: It, b: usize) -> It { It::shifted(a, b) }
    fn of(a: It, b: &[u8]) -> &[u8] { It::of(a, b) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Default + Eq + From<std::ops::Range<usize>> + Hash + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Summary as It;
    fn _fields(it: It) { fields!(it, frames: u64, messages: u64, links: Vec<dissectors::Link>, skipped: Vec<(&'static str, u64)>); }
    fn _build(it: It) { [it, It { frames: any(), messages: any(), links: any(), skipped: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::Time as It;
    const { let _: It = It::MIN; };
    const { let _: It = It::MAX; };
    const fn from_unix_nanos(a: i64) -> It { It::from_unix_nanos(a) }
    const fn unix_nanos(a: It) -> i64 { It::unix_nanos(a) }
    fn since(a: It, b: It) -> std::time::Duration { It::since(a, b) }
    fn seconds_after(a: It, b: It) -> f64 { It::seconds_after(a, b) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Default + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::ops::Add<std::time::Duration, Output = It> + std::ops::Sub<std::time::Duration, Output = It> { it }
};
const _: () = { use dissectors::Variant as It;
    fn _match(it: It) { match it { It::Ansi { .. } | It::Itu { .. } | It::Japan { .. } => {} } }
    assert!(It::Ansi as i128 == 0 && It::Itu as i128 == 1 && It::Japan as i128 == 2);
    const { let _: [It; 3] = It::ALL; };
    const fn name(a: It) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::str::FromStr<Err = String> { it }
};
use dissectors::ain as _;
const _: () = { use dissectors::ain::Authority as It;
    fn _match(it: It) { match it { It::Nortel { .. } | It::InfoCollected { .. } | It::Unknown { .. } => {} } }
    assert!(It::Nortel as i128 == 0 && It::InfoCollected as i128 == 1 && It::Unknown as i128 == 2);
    fn of(a: &[u8]) -> It { It::of(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ain::Block as It;
    fn _match<'a>(it: It<'a>) { match it { It::Announcement { .. } | It::Digits { .. } | It::Flex { .. } | It::Other { .. } => {} } }
    fn _build<'a>(it: It<'a>) { [it, It::Announcement(any::<dissectors::ain::Prompt<'a>>()), It::Digits(any::<dissectors::ain::Prompt<'a>>()), It::Flex(any::<dissectors::ber::Element<'a>>()), It::Other(any::<dissectors::ber::Element<'a>>())]; }
    fn element<'a>(a: &It<'a>) -> dissectors::ber::Element<'a> { It::element(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ain::Codes as It;
    fn _fields(it: It) { fields!(it, o_called_party_busy: u16, send_notification: u16, acknowledge: u16, play_announcement: u16, play_and_collect: u16, flex_block: u16); }
    const { let _: It = It::ASSUMED; };
    fn operation(a: &It, b: u16) -> dissectors::ain::Op { It::operation(a, b) }
    fn classify(a: &It, b: &dissectors::tcap::Component<'_>) -> dissectors::ain::Op { It::classify(a, b) }
    fn recognises(a: &It, b: &dissectors::tcap::Component<'_>) -> bool { It::recognises(a, b) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ain::Collectible as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, 0: dissectors::ber::Element<'a>); }
    fn _build<'a>(it: It<'a>) { [it, It(any())]; }
    const { let _: u32 = It::ANNOUNCEMENT; };
    const { let _: u32 = It::ADDRESS; };
    fn kind<'x>(a: &It<'x>) -> u32 { It::kind(a) }
    fn name<'x>(a: &It<'x>) -> &'static str { It::name(a) }
    fn bounds<'x>(a: &It<'x>) -> Option<(u8, u8)> { It::bounds(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ain::Events as It;
    fn _fields(it: It) { fields!(it, 0: u32); }
    fn _build(it: It) { [it, It(any())]; }
    fn parse(a: &[u8]) -> Option<It> { It::parse(a) }
    fn has(a: It, b: u8) -> bool { It::has(a, b) }
    fn bits(a: It) -> impl Iterator<Item = u8> { It::bits(a) }
    fn name(a: u8) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Default + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ain::Invocation as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, op: dissectors::ain::Op, component: dissectors::tcap::Component<'a>, parameters: dissectors::ain::Parameters<'a>, authority: Option<dissectors::ain::Authority>, extensions: dissectors::ain::Parameters<'a>); }
    fn _build<'a>(it: It<'a>) { [it, It { op: any(), component: any(), parameters: any(), authority: any(), extensions: any() }]; }
    fn parse<'a>(a: dissectors::tcap::Component<'a>, b: &dissectors::ain::Codes) -> It<'a> { It::parse(a, b) }
    fn all<'a>(a: &dissectors::tcap::Tcap<'a>, b: &dissectors::ain::Codes) -> Vec<It<'a>> { It::all(a, b) }
    fn name<'a>(a: &It<'a>) -> &'static str { It::name(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ain::Number as It;
    fn _fields(it: It) { fields!(it, nature: u8, plan: u8, presentation: u8, digits: dissectors::Digits, count: usize); }
    fn _build(it: It) { [it, It { nature: any(), plan: any(), presentation: any(), digits: any(), count: any() }]; }
    fn parse(a: &[u8]) -> Option<It> { It::parse(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ain::Op as It;
    fn _match(it: It) { match it { It::InfoCollected { .. } | It::InfoAnalyzed { .. } | It::FailureOutcome { .. } | It::TerminationAttempt { .. } | It::TBusy { .. } | It::OCalledPartyBusy { .. } | It::TNoAnswer { .. } | It::ONoAnswer { .. } | It::TAnswer { .. } | It::OAnswer { .. } | It::OTermSeized { .. } | It::TermResourceAvailable { .. } | It::OAbandon { .. } | It::OMidCall { .. } | It::SuccessOutcome { .. } | It::TDisconnect { .. } | It::TMidCall { .. } | It::Timeout { .. } | It::NetworkBusy { .. } | It::OriginationAttempt { .. } | It::OSuspended { .. } | It::ODisconnect { .. } | It::ODtmfEntered { .. } | It::TDtmfEntered { .. } | It::OFeatureRequested { .. } | It::AnalyzeRoute { .. } | It::AuthorizeTermination { .. } | It::Disconnect { .. } | It::OfferCall { .. } | It::CollectInformation { .. } | It::Acknowledge { .. } | It::CreateCall { .. } | It::DisconnectLeg { .. } | It::MergeCall { .. } | It::MoveLeg { .. } | It::OriginateCall { .. } | It::SplitLeg { .. } | It::Continue { .. } | It::Reconnect { .. } | It::SendToResource { .. } | It::ResourceClear { .. } | It::CancelResourceEvent { .. } | It::CallInfoFromResource { .. } | It::ConnectToResource { .. } | It::CtrClear { .. } | It::MonitorForChange { .. } | It::StatusReported { .. } | It::MonitorSuccess { .. } | It::TerminationNotification { .. } | It::SendNotification { .. } | It::UpdateRequest { .. } | It::QueryRequest { .. } | It::Update { .. } | It::Acg { .. } | It::AcgGlobalRestore { .. } | It::AcgOverflow { .. } | It::ForwardCall { .. } | It::NcaRequest { .. } | It::NcaData { .. } | It::FurnishAma { .. } | It::RequestReport { .. } | It::Close { .. } | It::ReportError { .. } | It::ActivateServiceFiltering { .. } | It::ActivityTest { .. } | It::ApplyCharging { .. } | It::ApplyChargingReport { .. } | It::CallInformationReport { .. } | It::CallInformationRequest { .. } | It::EventNotificationCharging { .. } | It::FurnishChargingInformation { .. } | It::AssistRequestInstructions { .. } | It::InOMidCall { .. } | It::RequestNotificationCharging { .. } | It::ResetTimer { .. } | It::SendChargingInformation { .. } | It::ServiceFilteringResponse { .. } | It::InTMidCall { .. } | It::InstructionsToSrf { .. } | It::ApplicationError { .. } | It::FailureReport { .. } | It::OtherError { .. } | It::Reject { .. } | It::Abort { .. } | It::Result { .. } | It::Unknown { .. } | _ => {} } }
    assert!(It::InfoCollected as i128 == 0 && It::InfoAnalyzed as i128 == 1 && It::FailureOutcome as i128 == 2 && It::TerminationAttempt as i128 == 3 && It::TBusy as i128 == 4 && It::OCalledPartyBusy as i128 == 5 && It::TNoAnswer as i128 == 6 && It::ONoAnswer as i128 == 7 && It::TAnswer as i128 == 8 && It::OAnswer as i128 == 9 && It::OTermSeized as i128 == 10 && It::TermResourceAvailable as i128 == 11 && It::OAbandon as i128 == 12 && It::OMidCall as i128 == 13 && It::SuccessOutcome as i128 == 14 && It::TDisconnect as i128 == 15 && It::TMidCall as i128 == 16 && It::Timeout as i128 == 17 && It::NetworkBusy as i128 == 18 && It::OriginationAttempt as i128 == 19 && It::OSuspended as i128 == 20 && It::ODisconnect as i128 == 21 && It::ODtmfEntered as i128 == 22 && It::TDtmfEntered as i128 == 23 && It::OFeatureRequested as i128 == 24 && It::AnalyzeRoute as i128 == 25 && It::AuthorizeTermination as i128 == 26 && It::Disconnect as i128 == 27 && It::OfferCall as i128 == 28 && It::CollectInformation as i128 == 29 && It::Acknowledge as i128 == 30 && It::CreateCall as i128 == 31 && It::DisconnectLeg as i128 == 32 && It::MergeCall as i128 == 33 && It::MoveLeg as i128 == 34 && It::OriginateCall as i128 == 35 && It::SplitLeg as i128 == 36 && It::Continue as i128 == 37 && It::Reconnect as i128 == 38 && It::SendToResource as i128 == 39 && It::ResourceClear as i128 == 40 && It::CancelResourceEvent as i128 == 41 && It::CallInfoFromResource as i128 == 42 && It::ConnectToResource as i128 == 43 && It::CtrClear as i128 == 44 && It::MonitorForChange as i128 == 45 && It::StatusReported as i128 == 46 && It::MonitorSuccess as i128 == 47 && It::TerminationNotification as i128 == 48 && It::SendNotification as i128 == 49 && It::UpdateRequest as i128 == 50 && It::QueryRequest as i128 == 51 && It::Update as i128 == 52 && It::Acg as i128 == 53 && It::AcgGlobalRestore as i128 == 54 && It::AcgOverflow as i128 == 55 && It::ForwardCall as i128 == 56 && It::NcaRequest as i128 == 57 && It::NcaData as i128 == 58 && It::FurnishAma as i128 == 59 && It::RequestReport as i128 == 60 && It::Close as i128 == 61 && It::ReportError as i128 == 62 && It::ActivateServiceFiltering as i128 == 63 && It::ActivityTest as i128 == 64 && It::ApplyCharging as i128 == 65 && It::ApplyChargingReport as i128 == 66 && It::CallInformationReport as i128 == 67 && It::CallInformationRequest as i128 == 68 && It::EventNotificationCharging as i128 == 69 && It::FurnishChargingInformation as i128 == 70 && It::AssistRequestInstructions as i128 == 71 && It::InOMidCall as i128 == 72 && It::RequestNotificationCharging as i128 == 73 && It::ResetTimer as i128 == 74 && It::SendChargingInformation as i128 == 75 && It::ServiceFilteringResponse as i128 == 76 && It::InTMidCall as i128 == 77 && It::InstructionsToSrf as i128 == 78 && It::ApplicationError as i128 == 79 && It::FailureReport as i128 == 80 && It::OtherError as i128 == 81 && It::Reject as i128 == 82 && It::Abort as i128 == 83 && It::Result as i128 == 84 && It::Unknown as i128 == 85);
    const fn name(a: It) -> &'static str { It::name(a) }
    const fn inap_name(a: It) -> Option<&'static str> { It::inap_name(a) }
    const fn role(a: It) -> dissectors::ain::Role { It::role(a) }
    const fn has_assumed_code(a: It) -> bool { It::has_assumed_code(a) }
    const fn is_call_related(a: It) -> bool { It::is_call_related(a) }
    const fn numbers_its_own_fields(a: It) -> bool { It::numbers_its_own_fields(a) }
    const fn is_error(a: It) -> bool { It::is_error(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + Hash + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ain::Parameters as It;
    fn all<'s, 'a>(a: &'s It<'a>) -> &'s [dissectors::ber::Element<'a>] { It::all(a) }
    fn has<'a>(a: &It<'a>, b: u8) -> bool { It::has(a, b) }
    fn has_any<'a>(a: &It<'a>, b: &[u8]) -> bool { It::has_any(a, b) }
    fn get<'s, 'a>(a: &'s It<'a>, b: u8) -> Option<&'s dissectors::ber::Element<'a>> { It::get(a, b) }
    fn integer<'a>(a: &It<'a>, b: u8) -> Option<u64> { It::integer(a, b) }
    fn boolean<'a>(a: &It<'a>, b: u8) -> Option<bool> { It::boolean(a, b) }
    fn number<'a>(a: &It<'a>, b: u8) -> Option<dissectors::ain::Number> { It::number(a, b) }
    fn digits<'a>(a: &It<'a>, b: u8) -> dissectors::Digits { It::digits(a, b) }
    fn content<'a>(a: &It<'a>, b: u8) -> Option<&'a [u8]> { It::content(a, b) }
    fn listed<'s, 'a>(a: &'s It<'a>, b: u8) -> impl Iterator<Item = dissectors::ber::Element<'a>> + 's { It::listed(a, b) }
    fn user<'a>(a: &It<'a>) -> Option<dissectors::ain::UserId> { It::user(a) }
    fn generic_addresses<'a>(a: &It<'a>) -> impl Iterator<Item = (u8, dissectors::ain::Number)> + use<'a> { It::generic_addresses(a) }
    fn error_cause<'a>(a: &It<'a>) -> Option<u64> { It::error_cause(a) }
    fn events<'a>(a: &It<'a>, b: u8) -> dissectors::ain::Events { It::events(a, b) }
    fn timeout_interval<'a>(a: &It<'a>) -> Option<u64> { It::timeout_interval(a) }
    fn block<'a>(a: &It<'a>) -> Option<dissectors::ain::Block<'a>> { It::block(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ain::Prompt as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, 0: dissectors::ber::Element<'a>); }
    fn _build<'a>(it: It<'a>) { [it, It(any())]; }
    fn maximum_digits<'a>(a: &It<'a>) -> Option<u64> { It::maximum_digits(a) }
    fn lists<'a>(a: &It<'a>) -> [Option<dissectors::ber::Element<'a>>; 2] { It::lists(a) }
    fn announcements<'a>(a: &It<'a>) -> impl Iterator<Item = u16> + use<'a> { It::announcements(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ain::Remote as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, content: &'a [u8], component: Option<dissectors::tcap::Component<'a>>); }
    fn _build<'a>(it: It<'a>) { [it, It { content: any(), component: any() }]; }
    const { let _: u8 = It::SEND; };
    const { let _: u8 = It::CANCEL; };
    fn of<'a>(a: &dissectors::isup::Isup<'a>) -> Option<It<'a>> { It::of(a) }
    fn kind<'a>(a: &It<'a>) -> Option<dissectors::tcap::ComponentKind> { It::kind(a) }
    fn operation<'a>(a: &It<'a>) -> Option<u8> { It::operation(a) }
    fn invokes<'a>(a: &It<'a>, b: u8) -> bool { It::invokes(a, b) }
    fn name<'a>(a: &It<'a>) -> &'static str { It::name(a) }
    fn parameter<'a>(a: &It<'a>, b: u8) -> Option<dissectors::ber::Element<'a>> { It::parameter(a, b) }
    fn carries<'a>(a: &It<'a>, b: &[u8]) -> bool { It::carries(a, b) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ain::Role as It;
    fn _match(it: It) { match it { It::Event { .. } | It::Report { .. } | It::Instruction { .. } | It::SwitchAside { .. } | It::ServiceAside { .. } | It::Aside { .. } | It::Ending { .. } | It::Error { .. } | It::Other { .. } => {} } }
    assert!(It::Event as i128 == 0 && It::Report as i128 == 1 && It::Instruction as i128 == 2 && It::SwitchAside as i128 == 3 && It::ServiceAside as i128 == 4 && It::Aside as i128 == 5 && It::Ending as i128 == 6 && It::Error as i128 == 7 && It::Other as i128 == 8);
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ain::UserId as It;
    fn _match(it: It) { match it { It::Dn { .. } | It::TrunkGroup { .. } | It::PrivateFacility { .. } | It::Other { .. } => {} } }
    fn _build(it: It) { [it, It::Dn(any::<dissectors::Digits>()), It::TrunkGroup(any::<u64>()), It::PrivateFacility(any::<u64>()), It::Other(any::<u32>())]; }
    fn trunk_group(a: It) -> Option<u64> { It::trunk_group(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ain::VirtualIp as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, oid: dissectors::ber::Element<'a>, choice: Option<dissectors::ber::Element<'a>>); }
    fn _build<'a>(it: It<'a>) { [it, It { oid: any(), choice: any() }]; }
    fn find<'a>(a: &dissectors::ber::Element<'a>) -> Option<It<'a>> { It::find(a) }
    fn is_nortel<'a>(a: &It<'a>) -> bool { It::is_nortel(a) }
    fn is_list<'a>(a: &It<'a>) -> bool { It::is_list(a) }
    fn entries<'a>(a: &It<'a>) -> impl Iterator<Item = dissectors::ain::Collectible<'a>> + use<'a> { It::entries(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { fn connect_time(a: &[u8]) -> Option<std::time::Duration> { dissectors::ain::connect_time(a) } };
use dissectors::ain::ext as _;
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::ACCOUNT_CODE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::ACG_REQUERY);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::ADIN);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::ALTERNATE_TRUNK_GROUP_STS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::AMA_DIGITS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::BILLING_NUMBER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::BILL_SEQUENCE_NUMBER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::BUSY_ROUTE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::CAIN_GROUP);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::CAIN_PRT);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::CALL_BRANDING);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::CALL_CTRL);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::CALL_TYPE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::CLASS_OF_SVC);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::COLLECTED_ADDRESS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::CONNECT_TIME);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::CONNECT_TO_SCU);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::EDP_BUFFER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::JURISDICTION_INFORMATION);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::LNP_RECEIVED);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::NETINFO);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::NETWORK_BUSY_ACTIONS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::NUM_REORIG);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::ORIG_TRUNK_INFO);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::OVERFLOW_ROUTING_NO_STS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::O_CALLED_PARTY_BUSY_ACTIONS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::O_NO_ANSWER_ACTIONS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::PIN_DIGITS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::PRETRANSLATOR_NAME);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::PRIMARY_TRUNK_GROUP_STS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::REORIG_ALLOWED);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::REORIG_CALL);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::SAT_RESTRICTION);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::SECOND_ALTERNATE_TRUNK_GROUP_STS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::SERV_TRANSLATION_SCHEME);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::SHFELEGS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::STR_CONNECTION_TYPE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::SUBSCRIPTION_INFO);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::SWITCH_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::T1_OVERFLOW);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::TERM_TRUNK_INFO);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::TREATMENT);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::UNIVERSAL_ACCESS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::ext::UNIV_IDX);
const _: () = { fn extension_name(a: impl Into<u32>) -> String { dissectors::ain::extension_name(a) } };
const _: () = { fn parameter_name(a: impl Into<u32>) -> String { dissectors::ain::parameter_name(a) } };
use dissectors::ain::tag as _;
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ACCESS_CODE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ACG_ENCOUNTERED);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ACG_GLOBAL_OVERRIDE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ADMINISTRABLE_OBJECT);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ADMINISTRABLE_OBJECT_SET);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ALTERNATE_BILLING_INDICATOR);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ALTERNATE_CARRIER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ALTERNATE_DIALING_PLAN_IND);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ALTERNATE_TRUNK_GROUP);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMA_ALTERNATE_BILLING_NUMBER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMA_BAF_MODULES);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMA_BILLING_FEATURE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMA_BUSINESS_CUSTOMER_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMA_DIGITS_DIALED_WC);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMA_LINE_NUMBER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMA_MEASURE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMA_MEASUREMENT);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMA_SEQUENCE_NUMBER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMA_SERVICE_PROVIDER_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMA_SET_HEX_AB);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMA_SLP_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMP1);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::AMP2);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ANSWER_INDICATOR);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::APPLICATION_ERROR_STRING);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::BCM_TYPE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::BEARER_CAPABILITY);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::BUSY_CAUSE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::BUSY_TYPE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CALLED_PARTY_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CALLED_PARTY_STATION_TYPE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CALLING_GEODETIC_LOCATION);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CALLING_PARTY_BGID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CALLING_PARTY_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CARRIER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CARRIER_USAGE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CC_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CHARGE_NUMBER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CHARGE_PARTY_STATION_TYPE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CLEAR_CAUSE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CLEAR_CAUSE_DATA);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CLOSE_CAUSE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::COLLECTED_ADDRESS_INFO);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::COLLECTED_DIGITS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CONNECT_TIME);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CONTROLLING_LEG_TREATMENT);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CONTROL_CAUSE_INDICATOR);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CS_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::CTR_CONNECTION);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::DESTINATION_ADDRESS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::DISCONNECT_CAUSE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::DISCONNECT_FLAG);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::DISPLAY_TEXT);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::DP_CONVERTER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::DTMF_DIGITS_DETECTED);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ECHO_DATA);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::EDP_NOTIFICATION);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::EDP_REQUEST);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ENVELOPE_ENCODING_AUTHORITY);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ENVELOP_CONTENT);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ERROR_CAUSE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::EXTENSION_PARAMETER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::FACILITY_MEMBER_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::FACILITY_STATUS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::FAILED_MESSAGE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::FAILURE_CAUSE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::FAILURE_CAUSE_DATA);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::FEATURE_ACTIVATOR_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::FORWARD_CALL_INDICATOR);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::GAP_DURATION);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::GENERIC_ADDRESS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::GENERIC_ADDRESS_LIST);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::GENERIC_DIGITS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::GENERIC_DIGITS_LIST);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::GENERIC_NAME);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::GLOBAL_TITLE_ADDRESS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::IP_RETURN_BLOCK);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::JURISDICTION_INFORMATION);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::LATA);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::LEG_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::MLHG);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::MONITOR_TIME);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::MSR_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::MWI);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::NATIONAL_GAP_INTERVAL);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::NETWORK_SPECIFIC_FACILITIES);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::NOTIFICATION_INDICATOR);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ODTMF_DIGITS_STRING);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ODTMF_NUMBER_OF_DIGITS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ORIGINAL_CALLED_PARTY_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::OUTPULSE_NUMBER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::OVERFLOW_BILLING_INDICATOR);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::O_NO_ANSWER_TIMER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::PASSIVE_LEG_TREATMENT);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::POINT_IN_CALL);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::PREFIX);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::PRIMARY_BILLING_INDICATOR);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::PRIMARY_TRUNK_GROUP);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::PRIVATE_GAP_INTERVAL);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::REDIRECTING_PARTY_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::REDIRECTION_INFORMATION);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::RESOURCE_TYPE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::ROUTE_INDEX);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::SAP);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::SECOND_ALTERNATE_BILLING_INDICATOR);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::SECOND_ALTERNATE_CARRIER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::SECOND_ALTERNATE_TRUNK_GROUP);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::SECURITY_ENVELOPE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::SERVICE_CONTEXT);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::SERVICE_PROVIDER_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::SPID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::SRHR_GROUP_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::STATUS_CAUSE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::STR_CONNECTION);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::STR_PARAMETER_BLOCK);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::TCM);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::TERMINATION_INDICATOR);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::TIMEOUT_TIMER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::TRANSLATION_TYPE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::TRIGGER_CRITERIA_FLAG);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::TRIGGER_CRITERIA_TYPE);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::T_NO_ANSWER_TIMER);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::USER_ID);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::ain::tag::VERTICAL_SERVICE_CODE);
const _: () = { fn value_name(a: u8, b: u64) -> String { dissectors::ain::value_name(a, b) } };
use dissectors::ber as _;
const _: () = { use dissectors::ber::Class as It;
    fn _match(it: It) { match it { It::Universal { .. } | It::Application { .. } | It::Context { .. } | It::Private { .. } => {} } }
    assert!(It::Universal as i128 == 0 && It::Application as i128 == 1 && It::Context as i128 == 2 && It::Private as i128 == 3);
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ber::Element as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, first: u8, number: u32, content: &'a [u8], span: dissectors::Span, at: u32, overruns: bool); }
    fn _build<'a>(it: It<'a>) { [it, It { first: any(), number: any(), content: any(), span: any(), at: any(), overruns: any() }]; }
    const { let _: u8 = It::SEQUENCE; };
    const { let _: u8 = It::SET; };
    const { let _: u8 = It::OID; };
    fn class<'a>(a: &It<'a>) -> dissectors::ber::Class { It::class(a) }
    fn is_constructed<'a>(a: &It<'a>) -> bool { It::is_constructed(a) }
    fn is_context<'a>(a: &It<'a>, b: u32) -> bool { It::is_context(a, b) }
    fn children<'a>(a: &It<'a>) -> dissectors::ber::Elements<'a> { It::children(a) }
    fn child<'a>(a: &It<'a>, b: u32) -> Option<It<'a>> { It::child(a, b) }
    fn unsigned<'a>(a: &It<'a>) -> Option<u64> { It::unsigned(a) }
    fn signed<'a>(a: &It<'a>) -> Option<i64> { It::signed(a) }
    fn has_shortest_length<'a>(a: &It<'a>) -> bool { It::has_shortest_length(a) }
    fn inner_fault<'a>(a: &It<'a>) -> Option<dissectors::ber::Fault> { It::inner_fault(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ber::Elements as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, fault: Option<dissectors::ber::Fault>); }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Debug + Default + Iterator<Item = dissectors::ber::Element<'a>> + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::ber::Fault as It;
    fn _match(it: It) { match it { It::Header { .. } | It::Overrun { .. } | It::Unterminated { .. } => {} } }
    fn _build(it: It) { [it, It::Header { at: any::<u32>() }, It::Overrun { at: any::<u32>(), promised: any::<u64>(), present: any::<usize>() }, It::Unterminated { at: any::<u32>() }]; }
    fn span(a: It) -> dissectors::Span { It::span(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::error::Error { it }
};
const _: () = { use dissectors::ber::Oid as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, 0: &'a [u8]); }
    fn _build<'a>(it: It<'a>) { [it, It(any())]; }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
    fn _traits1<'x>(it: It<'x>) -> impl Display { it }
};
const _: () = { fn elements(a: &[u8], b: usize) -> dissectors::ber::Elements<'_> { dissectors::ber::elements(a, b) } };
use dissectors::container as _;
const _: () = { use dissectors::container::Direction as It;
    fn _match(it: It) { match it { It::Inbound { .. } | It::Outbound { .. } => {} } }
    assert!(It::Inbound as i128 == 0 && It::Outbound as i128 == 1);
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::container::Frame as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, number: u64, time: dissectors::Time, link_type: u16, interface: u32, direction: Option<dissectors::container::Direction>, bytes: &'a [u8], original_len: u32, position: u64); }
    fn _build<'a>(it: It<'a>) { [it, It { number: any(), time: any(), link_type: any(), interface: any(), direction: any(), bytes: any(), original_len: any(), position: any() }]; }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::container::OpenError as It;
    fn _match(it: It) { match it { It::Empty { .. } | It::Truncated { .. } | It::Foreign { .. } | It::Unknown { .. } | It::Io { .. } => {} } }
    fn _build(it: It) { [it, It::Empty, It::Truncated(any::<usize>()), It::Foreign(any::<&'static str>()), It::Unknown(any::<Vec<u8>>()), It::Io(any::<std::io::Error>())]; }
    fn _traits(it: It) -> impl Debug + Display + From<std::io::Error> + Send + Sync + Unpin + std::error::Error { it }
};
const _: () = { use dissectors::container::Reader as It;
    fn new<'r>(a: impl std::io::Read + Send + 'r) -> Result<It<'r>, dissectors::container::OpenError> { It::new(a) }
    fn is_compressed<'r>(a: &It<'r>) -> bool { It::is_compressed(a) }
    fn bytes_read<'r>(a: &It<'r>) -> u64 { It::bytes_read(a) }
    fn is_drained<'r>(a: &It<'r>) -> bool { It::is_drained(a) }
    fn has_frame_ready<'r>(a: &It<'r>) -> bool { It::has_frame_ready(a) }
    fn peek_time<'r>(a: &mut It<'r>, b: &mut (dyn std::ops::FnMut(dissectors::container::Remark))) -> Option<dissectors::Time> { It::peek_time(a, b) }
    fn next_frame<'s, 'r>(a: &'s mut It<'r>, b: &mut (dyn std::ops::FnMut(dissectors::container::Remark))) -> Option<dissectors::container::Frame<'s>> { It::next_frame(a, b) }
    fn _traits<'r>(it: It<'r>) -> impl Send + Unpin { it }
};
const _: () = { use dissectors::container::Remark as It;
    fn _match(it: It) { match it { It::Notice { .. } | It::Gap { .. } | It::Silence { .. } | _ => {} } }
    fn _build(it: It) { [it, It::Notice(any::<dissectors::Notice>()), It::Gap { from: any::<dissectors::Time>(), to: any::<dissectors::Time>(), dropped: any::<u64>() }, It::Silence(any::<dissectors::Time>())]; }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { fn decode_all(a: impl std::io::Read + Send, b: dissectors::DecoderOptions, c: &mut (dyn dissectors::Sink)) -> Result<dissectors::Summary, dissectors::container::OpenError> { dissectors::decode_all(a, b, c) } };
const _: () = { fn describe(a: &dissectors::Message<'_>, b: &dissectors::Link, c: &[u8], d: &[u8]) -> dissectors::Dissection { dissectors::describe(a, b, c, d) } };
use dissectors::isup as _;
const _: () = { use dissectors::isup::Cause as It;
    fn _fields(it: It) { fields!(it, coding: u8, location: u8, value: u8); }
    fn _build(it: It) { [it, It { coding: any(), location: any(), value: any() }]; }
    fn text(a: &It) -> &'static str { It::text(a) }
    fn location_text(a: &It) -> &'static str { It::location_text(a) }
    fn parse(a: &[u8]) -> Option<It> { It::parse(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::isup::Fault as It;
    fn _match(it: It) { match it { It::TooShort { .. } | It::MandatoryPointer { .. } | It::MandatoryLength { .. } | It::OptionalPointer { .. } | It::OptionalLength { .. } | It::Unclosed { .. } => {} } }
    fn _build(it: It) { [it, It::TooShort { needed: any::<usize>(), present: any::<usize>() }, It::MandatoryPointer { code: any::<dissectors::isup::ParameterCode>(), pointer: any::<u8>(), at: any::<usize>() }, It::MandatoryLength { code: any::<dissectors::isup::ParameterCode>(), length: any::<u8>(), present: any::<usize>(), at: any::<usize>() }, It::OptionalPointer { pointer: any::<u8>(), at: any::<usize>() }, It::OptionalLength { code: any::<dissectors::isup::ParameterCode>(), at: any::<usize>() }, It::Unclosed { at: any::<usize>() }]; }
    fn span(a: It) -> dissectors::Span { It::span(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::error::Error { it }
};
const _: () = { use dissectors::isup::Features as It;
    const { let _: It = It::COMPLETE_CALL; };
    const { let _: It = It::SERVICE_ATTACHED; };
    const { let _: It = It::SERVICE_RELEASED; };
    const { let _: It = It::COIN_COLLECT; };
    const { let _: It = It::COIN_RETURN; };
    const { let _: It = It::RECALL; };
    const { let _: It = It::HOLD_AVAILABLE; };
    const { let _: It = It::HOLD_REQUEST; };
    const { let _: It = It::HOLD_RELEASE; };
    const { let _: It = It::DISCONNECT; };
    const { let _: It = It::RECONNECT; };
    const { let _: It = It::RELEASE_TO_PIVOT; };
    const { let _: It = It::INTERCEPT; };
    const { let _: It = It::RINGBACK; };
    const { let _: It = It::COIN_COMPLETE; };
    const { let _: It = It::ASK_COIN_COMPLETE; };
    const { let _: It = It::SPARE; };
    const { let _: It = It::HOLD_INDICATION; };
    const { let _: It = It::ORIGINATION; };
    const { let _: It = It::COIN_DISPOSAL; };
    const { let _: It = It::COIN_SIGNAL; };
    const { let _: It = It::OPERATOR_SERVICES; };
    const fn of(a: &[u8]) -> It { It::of(a) }
    const fn or(a: It, b: It) -> It { It::or(a, b) }
    const fn and(a: It, b: It) -> It { It::and(a, b) }
    const fn has_any(a: It, b: It) -> bool { It::has_any(a, b) }
    const fn contains(a: It, b: u8) -> bool { It::contains(a, b) }
    fn codes(a: It) -> impl Iterator<Item = u8> { It::codes(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::isup::Isup as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, bytes: &'a [u8], variant: dissectors::Variant, cic: Option<u16>, message_type: Option<dissectors::isup::MessageType>, fault: Option<dissectors::isup::Fault>); }
    fn service_activations<'s, 'a>(a: &'s It<'a>) -> impl Iterator<Item = dissectors::isup::Parameter<'a>> + 's { It::service_activations(a) }
    fn features<'a>(a: &It<'a>) -> dissectors::isup::Features { It::features(a) }
    fn completion_number<'a>(a: &It<'a>) -> Option<dissectors::isup::Number> { It::completion_number(a) }
    fn requests_release_link<'a>(a: &It<'a>) -> bool { It::requests_release_link(a) }
    fn parse<'a>(a: &'a [u8], b: dissectors::Variant) -> It<'a> { It::parse(a, b) }
    fn cic_of<'a>(a: &[u8], b: dissectors::Variant) -> Option<u16> { It::cic_of(a, b) }
    fn parse_embedded<'a>(a: &'a [u8], b: dissectors::Variant) -> It<'a> { It::parse_embedded(a, b) }
    fn is<'a>(a: &It<'a>, b: dissectors::isup::MessageType) -> bool { It::is(a, b) }
    fn has_known_format<'a>(a: &It<'a>) -> bool { It::has_known_format(a) }
    fn from_type_on<'a>(a: &It<'a>) -> &'a [u8] { It::from_type_on(a) }
    fn type_span<'a>(a: &It<'a>) -> dissectors::Span { It::type_span(a) }
    fn variable_parameters<'a>(a: &It<'a>) -> impl Iterator<Item = dissectors::isup::Parameter<'a>> + use<'a> { It::variable_parameters(a) }
    fn optional_parameters<'a>(a: &It<'a>) -> impl Iterator<Item = dissectors::isup::Parameter<'a>> + use<'a> { It::optional_parameters(a) }
    fn parameters<'a>(a: &It<'a>) -> impl Iterator<Item = dissectors::isup::Parameter<'a>> + use<'a> { It::parameters(a) }
    fn parameter<'a>(a: &It<'a>, b: dissectors::isup::ParameterCode) -> Option<dissectors::isup::Parameter<'a>> { It::parameter(a, b) }
    fn parameters_with<'a>(a: &It<'a>, b: dissectors::isup::ParameterCode) -> impl Iterator<Item = dissectors::isup::Parameter<'a>> + use<'a> { It::parameters_with(a, b) }
    fn first_octet<'a>(a: &It<'a>, b: dissectors::isup::ParameterCode) -> Option<u8> { It::first_octet(a, b) }
    fn number<'a>(a: &It<'a>, b: dissectors::isup::ParameterCode) -> Option<dissectors::isup::Number> { It::number(a, b) }
    fn called<'a>(a: &It<'a>) -> Option<dissectors::isup::Number> { It::called(a) }
    fn calling<'a>(a: &It<'a>) -> Option<dissectors::isup::Number> { It::calling(a) }
    fn charge_number<'a>(a: &It<'a>) -> Option<dissectors::isup::Number> { It::charge_number(a) }
    fn subsequent_digits<'a>(a: &It<'a>) -> Option<dissectors::Digits> { It::subsequent_digits(a) }
    fn cause<'a>(a: &It<'a>) -> Option<dissectors::isup::Cause> { It::cause(a) }
    fn range<'a>(a: &It<'a>) -> Option<dissectors::isup::Range<'a>> { It::range(a) }
    fn continuity_check<'a>(a: &It<'a>) -> Option<u8> { It::continuity_check(a) }
    fn announces_continuity_check<'a>(a: &It<'a>) -> bool { It::announces_continuity_check(a) }
    fn continuity_succeeded<'a>(a: &It<'a>) -> bool { It::continuity_succeeded(a) }
    fn is_test_call<'a>(a: &It<'a>) -> bool { It::is_test_call(a) }
    fn is_network_initiated<'a>(a: &It<'a>) -> bool { It::is_network_initiated(a) }
    fn supervision_type<'a>(a: &It<'a>) -> Option<u8> { It::supervision_type(a) }
    fn indicates_user_network_interaction<'a>(a: &It<'a>) -> bool { It::indicates_user_network_interaction(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::isup::MessageType as It;
    fn _fields(it: It) { fields!(it, 0: u8); }
    fn _build(it: It) { [it, It(any())]; }
    const { let _: It = It::IAM; };
    const { let _: It = It::SAM; };
    const { let _: It = It::INR; };
    const { let _: It = It::INF; };
    const { let _: It = It::COT; };
    const { let _: It = It::ACM; };
    const { let _: It = It::CON; };
    const { let _: It = It::FOT; };
    const { let _: It = It::ANM; };
    const { let _: It = It::REL; };
    const { let _: It = It::SUS; };
    const { let _: It = It::RES; };
    const { let _: It = It::RLC; };
    const { let _: It = It::CCR; };
    const { let _: It = It::RSC; };
    const { let _: It = It::BLO; };
    const { let _: It = It::UBL; };
    const { let _: It = It::BLA; };
    const { let _: It = It::UBA; };
    const { let _: It = It::GRS; };
    const { let _: It = It::CGB; };
    const { let _: It = It::CGU; };
    const { let _: It = It::CGBA; };
    const { let _: It = It::CGUA; };
    const { let _: It = It::FAR; };
    const { let _: It = It::FAA; };
    const { let _: It = It::FRJ; };
    const { let _: It = It::LPA; };
    const { let _: It = It::PAM; };
    const { let _: It = It::GRA; };
    const { let _: It = It::CQM; };
    const { let _: It = It::CQR; };
    const { let _: It = It::CPG; };
    const { let _: It = It::USR; };
    const { let _: It = It::UCIC; };
    const { let _: It = It::CFN; };
    const { let _: It = It::OLM; };
    const { let _: It = It::CRG; };
    const { let _: It = It::NRM; };
    const { let _: It = It::FAC; };
    const { let _: It = It::UPT; };
    const { let _: It = It::UPA; };
    const { let _: It = It::IDR; };
    const { let _: It = It::IRS; };
    const { let _: It = It::SGM; };
    const { let _: It = It::LOP; };
    const { let _: It = It::APM; };
    const { let _: It = It::PRI; };
    const { let _: It = It::SDM; };
    const { let _: It = It::CRA; };
    const { let _: It = It::CRM; };
    const { let _: It = It::CVR; };
    const { let _: It = It::CVT; };
    const { let _: It = It::EXM; };
    const fn names(a: It) -> Option<(&'static str, &'static str)> { It::names(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::isup::Number as It;
    fn _fields(it: It) { fields!(it, nature: u8, plan: u8, presentation: u8, screening: u8, digits: dissectors::Digits); }
    fn _build(it: It) { [it, It { nature: any(), plan: any(), presentation: any(), screening: any(), digits: any() }]; }
    fn parse(a: &[u8]) -> Option<It> { It::parse(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::isup::Parameter as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, code: dissectors::isup::ParameterCode, content: &'a [u8], span: dissectors::Span, optional: bool); }
    fn _build<'a>(it: It<'a>) { [it, It { code: any(), content: any(), span: any(), optional: any() }]; }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::isup::ParameterCode as It;
    fn _fields(it: It) { fields!(it, 0: u8); }
    fn _build(it: It) { [it, It(any())]; }
    const { let _: It = It::CALL_REFERENCE; };
    const { let _: It = It::TRANSMISSION_MEDIUM; };
    const { let _: It = It::CALLED_NUMBER; };
    const { let _: It = It::SUBSEQUENT_NUMBER; };
    const { let _: It = It::NATURE_OF_CONNECTION; };
    const { let _: It = It::FORWARD_INDICATORS; };
    const { let _: It = It::CATEGORY; };
    const { let _: It = It::CALLING_NUMBER; };
    const { let _: It = It::REDIRECTING_NUMBER; };
    const { let _: It = It::INFORMATION_REQUEST; };
    const { let _: It = It::INFORMATION_INDICATORS; };
    const { let _: It = It::CONTINUITY; };
    const { let _: It = It::BACKWARD_INDICATORS; };
    const { let _: It = It::CAUSE; };
    const { let _: It = It::REDIRECTION_INFORMATION; };
    const { let _: It = It::SUPERVISION_TYPE; };
    const { let _: It = It::RANGE_AND_STATUS; };
    const { let _: It = It::FACILITY_INDICATOR; };
    const { let _: It = It::USER_SERVICE_INFORMATION; };
    const { let _: It = It::USER_TO_USER_INFORMATION; };
    const { let _: It = It::SUSPEND_RESUME; };
    const { let _: It = It::TRANSIT_NETWORK; };
    const { let _: It = It::EVENT; };
    const { let _: It = It::CIRCUIT_STATE; };
    const { let _: It = It::ORIGINAL_CALLED_NUMBER; };
    const { let _: It = It::OPTIONAL_BACKWARD_INDICATORS; };
    const { let _: It = It::REMOTE_OPERATIONS; };
    const { let _: It = It::SERVICE_ACTIVATION; };
    const { let _: It = It::OPERATOR_INFORMATION; };
    const { let _: It = It::CHARGE_ADJUSTMENT; };
    const { let _: It = It::LOCAL_SERVICE_PROVIDER; };
    const { let _: It = It::GENERIC_ADDRESS; };
    const { let _: It = It::GENERIC_DIGITS; };
    const { let _: It = It::OPERATOR_SERVICES; };
    const { let _: It = It::JURISDICTION; };
    const { let _: It = It::CARRIER_IDENTIFICATION; };
    const { let _: It = It::BUSINESS_GROUP; };
    const { let _: It = It::GENERIC_NAME; };
    const { let _: It = It::GROUP_CHARACTERISTICS; };
    const { let _: It = It::VALIDATION_RESPONSE; };
    const { let _: It = It::ORIGINATING_LINE; };
    const { let _: It = It::CHARGE_NUMBER; };
    const { let _: It = It::CARRIER_SELECTION; };
    fn name(a: It, b: dissectors::Variant) -> String { It::name(a, b) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::isup::Range as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, range: u8, status: &'a [u8]); }
    fn _build<'a>(it: It<'a>) { [it, It { range: any(), status: any() }]; }
    fn is_set<'x>(a: &It<'x>, b: u8) -> bool { It::is_set(a, b) }
    fn set_offsets<'x, 's>(a: &'s It<'x>) -> impl Iterator<Item = u8> + 's { It::set_offsets(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { fn feature_name(a: u8) -> Option<&'static str> { dissectors::isup::feature_name(a) } };
use dissectors::limits as _;
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::BER_DEPTH);
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::BLOCK);
const _: fn(u64) -> bool = |it| matches!(it, dissectors::limits::GZIP_EXPANSION);
const _: fn(u64) -> bool = |it| matches!(it, dissectors::limits::GZIP_FREE);
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::HELD);
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::INTERFACES);
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::IP_STRETCHES);
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::LINKS);
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::PACKET);
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::PAIRS);
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::REASSEMBLED);
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::REASSEMBLIES);
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::REMEMBERED);
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::REMEMBERED_ON_LINK);
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::SCTP_FRAGMENTS);
const _: fn(usize) -> bool = |it| matches!(it, dissectors::limits::SIGHTINGS);
use dissectors::psn as _;
const _: () = { use dissectors::psn::Carried as It;
    fn _match(it: It) { match it { It::Pts { .. } | It::Isup { .. } | It::Pri { .. } | It::Unknown { .. } => {} } }
    fn _build(it: It) { [it, It::Pts(any::<u8>()), It::Isup(any::<dissectors::isup::MessageType>()), It::Pri(any::<u8>()), It::Unknown]; }
    fn is_release(a: It) -> bool { It::is_release(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::psn::Datagram as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, bytes: &'a [u8], reading: dissectors::psn::Reading, version: u8, highest: u8, class: Option<dissectors::psn::layout::Class>, wrapper: Option<dissectors::psn::Macro>, units: Vec<dissectors::psn::Unit<'a>>, trailing: usize); }
    fn _build<'a>(it: It<'a>) { [it, It { bytes: any(), reading: any(), version: any(), highest: any(), class: any(), wrapper: any(), units: any(), trailing: any() }]; }
    fn parse<'a>(a: &'a [u8], b: dissectors::psn::Reading) -> It<'a> { It::parse(a, b) }
    fn class_code<'a>(a: &It<'a>) -> u8 { It::class_code(a) }
    fn is_well_framed<'a>(a: &It<'a>) -> bool { It::is_well_framed(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::psn::Fault as It;
    fn _match(it: It) { match it { It::Length { .. } | It::Tag { .. } | It::Pointer { .. } | It::Mandatory { .. } | It::Count { .. } | It::Optional { .. } => {} } }
    fn _build(it: It) { [it, It::Length { length: any::<usize>(), present: any::<usize>() }, It::Tag(any::<u8>()), It::Pointer { pointer: any::<usize>(), length: any::<usize>() }, It::Mandatory { present: any::<usize>(), needed: any::<usize>() }, It::Count { count: any::<usize>(), present: any::<usize>() }, It::Optional { id: any::<u8>(), length: any::<usize>(), at: any::<usize>() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::error::Error { it }
};
const _: fn(usize) -> bool = |it| matches!(it, dissectors::psn::HEADER);
const _: () = { use dissectors::psn::Macro as It;
    fn _fields(it: It) { fields!(it, length: usize, count: usize); }
    fn _build(it: It) { [it, It { length: any(), count: any() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::psn::Parameter as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, kind: dissectors::psn::layout::P, id: Option<u8>, content: &'a [u8]); }
    fn span<'a>(a: &It<'a>) -> dissectors::Span { It::span(a) }
    fn get<'a>(a: &It<'a>, b: dissectors::psn::layout::Bits) -> u32 { It::get(a, b) }
    fn is_set<'a>(a: &It<'a>, b: dissectors::psn::layout::Bits) -> bool { It::is_set(a, b) }
    fn port<'a>(a: &It<'a>) -> Option<dissectors::psn::Port> { It::port(a) }
    fn target<'a>(a: &It<'a>) -> Option<u32> { It::target(a) }
    fn address<'a>(a: &It<'a>) -> std::net::SocketAddrV4 { It::address(a) }
    fn switch_id<'a>(a: &It<'a>) -> u32 { It::switch_id(a) }
    fn reports<'a>(a: &It<'a>) -> (u16, u16) { It::reports(a) }
    fn item_count<'a>(a: &It<'a>) -> usize { It::item_count(a) }
    fn item_type<'a>(a: &It<'a>) -> Option<u8> { It::item_type(a) }
    fn items<'s, 'a>(a: &'s It<'a>) -> impl Iterator<Item = It<'a>> + 's { It::items(a) }
    fn digit_count<'a>(a: &It<'a>) -> usize { It::digit_count(a) }
    fn signals<'s, 'a>(a: &'s It<'a>) -> impl Iterator<Item = u8> + 's { It::signals(a) }
    fn digits<'a>(a: &It<'a>) -> dissectors::Digits { It::digits(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::psn::Port as It;
    fn _fields(it: It) { fields!(it, group: u16, member: u16); }
    fn _build(it: It) { [it, It { group: any(), member: any() }]; }
    const { let _: u16 = It::NIL_NUMBER; };
    const { let _: It = It::NIL; };
    fn is_real(a: It) -> bool { It::is_real(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::psn::Pri as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, fault: Option<dissectors::psn::PriFault>); }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::psn::PriFault as It;
    fn _match(it: It) { match it { It::Short { .. } | It::Parameter { .. } | It::Length { .. } => {} } }
    fn _build(it: It) { [it, It::Short { present: any::<usize>(), needed: any::<usize>() }, It::Parameter(any::<u8>()), It::Length(any::<u8>(), any::<u8>())]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::error::Error { it }
};
const _: () = { use dissectors::psn::Reading as It;
    fn _fields(it: It) { fields!(it, from_switch: bool, transport: dissectors::psn::Transport, assumptions: dissectors::psn::layout::Assumptions); }
    fn _build(it: It) { [it, It { from_switch: any(), transport: any(), assumptions: any() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Default + Eq + Hash + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::psn::Signalling as It;
    fn _match<'a>(it: It<'a>) { match it { It::Pts { .. } | It::Isup { .. } | It::Pri { .. } => {} } }
    fn _build<'a>(it: It<'a>) { [it, It::Pts(any::<u8>(), any::<smallvec::SmallVec<[dissectors::psn::Stream<'a>; 2]>>()), It::Isup(any::<dissectors::isup::Isup<'a>>()), It::Pri(any::<dissectors::psn::Pri<'a>>())]; }
    fn parse<'a>(a: &dissectors::psn::Parameter<'a>) -> It<'a> { It::parse(a) }
    fn carried<'a>(a: &It<'a>) -> dissectors::psn::Carried { It::carried(a) }
    fn streams<'s, 'a>(a: &'s It<'a>) -> impl Iterator<Item = &'s dissectors::psn::Stream<'a>> { It::streams(a) }
    fn numbers<'a>(a: &It<'a>) -> (dissectors::Digits, dissectors::Digits) { It::numbers(a) }
    fn bearer<'a>(a: &It<'a>) -> Option<u32> { It::bearer(a) }
    fn is_answer<'a>(a: &It<'a>) -> bool { It::is_answer(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::psn::Stream as It;
    fn _same<'a>(it: It<'a>) { let _: dissectors::psn::Parameter<'a> = it; }
};
const _: () = { use dissectors::psn::Transport as It;
    fn _match(it: It) { match it { It::Udp { .. } | It::StrayUdp { .. } | It::Tcp { .. } => {} } }
    assert!(It::Udp as i128 == 0 && It::StrayUdp as i128 == 1 && It::Tcp as i128 == 2);
    fn _traits(it: It) -> impl Clone + Copy + Debug + Default + Eq + Hash + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: fn(u16) -> bool = |it| matches!(it, dissectors::psn::UDP_PORT);
const _: () = { use dissectors::psn::Unit as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, kind: dissectors::psn::layout::Kind, span: dissectors::Span, version: u8, parameters: Vec<dissectors::psn::Parameter<'a>>, fault: Option<dissectors::psn::Fault>); }
    fn _build<'a>(it: It<'a>) { [it, It { kind: any(), span: any(), version: any(), parameters: any(), fault: any() }]; }
    fn get<'s, 'a>(a: &'s It<'a>, b: dissectors::psn::layout::P) -> Option<&'s dissectors::psn::Parameter<'a>> { It::get(a, b) }
    fn all<'s, 'a>(a: &'s It<'a>, b: dissectors::psn::layout::P) -> impl Iterator<Item = &'s dissectors::psn::Parameter<'a>> { It::all(a, b) }
    fn value<'a>(a: &It<'a>, b: dissectors::psn::layout::P, c: dissectors::psn::layout::Bits) -> Option<u32> { It::value(a, b, c) }
    fn tag<'a>(a: &It<'a>) -> Option<u8> { It::tag(a) }
    fn session<'a>(a: &It<'a>) -> Option<u32> { It::session(a) }
    fn ports<'s, 'a>(a: &'s It<'a>) -> impl Iterator<Item = dissectors::psn::Port> + 's { It::ports(a) }
    fn signalling<'a>(a: &It<'a>) -> Option<dissectors::psn::Signalling<'a>> { It::signalling(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { fn cause_text(a: u8, b: u8) -> &'static str { dissectors::psn::cause_text(a, b) } };
use dissectors::psn::layout as _;
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::ACCESS_TYPE; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::AGENT_COT; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::AGENT_COUNT; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::AGENT_GROUP; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::AGENT_REASON; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::AGENT_SIGNALLING; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::AGENT_STATUS; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::ASTERISK; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::ASTERISK_TIME; };
const _: () = { use dissectors::psn::layout::Assumptions as It;
    fn _fields(it: It) { fields!(it, big_endian: bool, high_bit_first: bool, swapped_header: bool); }
    fn _build(it: It) { [it, It { big_endian: any(), high_bit_first: any(), swapped_header: any() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Default + Eq + Hash + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
use dissectors::psn::Assumptions as _;
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::BEARER; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::BILLING_DIGIT_COUNT; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::BILLING_FLAGS; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::BILLING_TYPE; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::BLUE_BOX; };
const _: () = { use dissectors::psn::layout::Bits as It;
    fn _traits(it: It) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::CALL_TYPE; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::CAUSE; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::COT_PERCENT; };
const _: () = { use dissectors::psn::layout::Class as It;
    fn _match(it: It) { match it { It::Admin { .. } | It::CallP { .. } | It::Audit { .. } | It::FlowControl { .. } => {} } }
    assert!(It::Admin as i128 == 1 && It::CallP as i128 == 2 && It::Audit as i128 == 3 && It::FlowControl as i128 == 4);
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
use dissectors::psn::Class as _;
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::DAY; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::DELIMITER; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::DESTINATION; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::DIGIT_COUNT; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::DIGIT_TYPE; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::DISCARD; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::DURATION; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::ENCODING; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::ERROR_TYPE; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::FIRST_DIGIT_TIMER; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::FLOW_SOURCE; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::GAP; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::HELD; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::HOUR; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::INTER_DIGIT_TIMER; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::IN_CALL; };
const _: () = { use dissectors::psn::layout::Kind as It;
    fn _match(it: It) { match it { It::Bridge { .. } | It::CollectDigits { .. } | It::Connect { .. } | It::Disconnect { .. } | It::Hold { .. } | It::Monitor { .. } | It::Mute { .. } | It::Accepted { .. } | It::Rejected { .. } | It::PlayMessage { .. } | It::Ppcd { .. } | It::QueryPort { .. } | It::Reconnect { .. } | It::SetBilling { .. } | It::StopMessage { .. } | It::Transmit { .. } | It::ScuError { .. } | It::Heartbeat { .. } | It::AuditStatus { .. } | It::QueryTime { .. } | It::ResetSwitch { .. } | It::SetAddress { .. } | It::FlowControl { .. } | It::CurrentTime { .. } | It::DigitsCollected { .. } | It::Error { .. } | It::InService { .. } | It::Completed { .. } | It::MessagePlayed { .. } | It::NewCall { .. } | It::OffHook { .. } | It::OnHook { .. } | It::PortStatus { .. } | It::AuditQuery { .. } | It::NoRoute { .. } | It::RouteSelected { .. } | It::SignallingEvent { .. } | It::ToneDetected { .. } | It::AgentData { .. } | It::StopHeartbeat { .. } | It::Unknown { .. } | _ => {} } }
    assert!(It::Bridge as i128 == 0 && It::CollectDigits as i128 == 1 && It::Connect as i128 == 2 && It::Disconnect as i128 == 3 && It::Hold as i128 == 4 && It::Monitor as i128 == 5 && It::Mute as i128 == 6 && It::Accepted as i128 == 7 && It::Rejected as i128 == 8 && It::PlayMessage as i128 == 9 && It::Ppcd as i128 == 10 && It::QueryPort as i128 == 11 && It::Reconnect as i128 == 12 && It::SetBilling as i128 == 13 && It::StopMessage as i128 == 14 && It::Transmit as i128 == 15 && It::ScuError as i128 == 16 && It::Heartbeat as i128 == 17 && It::AuditStatus as i128 == 18 && It::QueryTime as i128 == 19 && It::ResetSwitch as i128 == 20 && It::SetAddress as i128 == 21 && It::FlowControl as i128 == 22 && It::CurrentTime as i128 == 23 && It::DigitsCollected as i128 == 24 && It::Error as i128 == 25 && It::InService as i128 == 26 && It::Completed as i128 == 27 && It::MessagePlayed as i128 == 28 && It::NewCall as i128 == 29 && It::OffHook as i128 == 30 && It::OnHook as i128 == 31 && It::PortStatus as i128 == 32 && It::AuditQuery as i128 == 33 && It::NoRoute as i128 == 34 && It::RouteSelected as i128 == 35 && It::SignallingEvent as i128 == 36 && It::ToneDetected as i128 == 37 && It::AgentData as i128 == 38 && It::StopHeartbeat as i128 == 39 && It::Unknown as i128 == 40);
    fn name(a: It) -> &'static str { It::name(a) }
    fn instruction_id(a: It) -> u8 { It::instruction_id(a) }
    fn with_instruction_id(a: u8) -> Option<It> { It::with_instruction_id(a) }
    fn travels_in(a: It, b: dissectors::psn::layout::Class) -> bool { It::travels_in(a, b) }
    fn may_carry(a: It, b: u8) -> bool { It::may_carry(a, b) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
use dissectors::psn::Kind as _;
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::MAXIMUM; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::MESSAGE_ID; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::MESSAGE_LENGTH; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::MINIMUM; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::MINUTE; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::MONITORING; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::MUTED; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::OCTOTHORPE; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::OCTOTHORPE_TIME; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::OUTPULSED; };
const _: () = { use dissectors::psn::layout::P as It;
    fn _match(it: It) { match it { It::Bearer { .. } | It::Billing { .. } | It::CallReference { .. } | It::Control { .. } | It::Destination { .. } | It::Collection { .. } | It::Digits { .. } | It::Outpulsed { .. } | It::ToOutpulse { .. } | It::Error { .. } | It::Flow { .. } | It::FlowEncountered { .. } | It::Instruction { .. } | It::Tag { .. } | It::Message { .. } | It::Mask { .. } | It::Culprit { .. } | It::Count { .. } | It::Port { .. } | It::Service { .. } | It::Status { .. } | It::Reset { .. } | It::Session { .. } | It::SignallingMask { .. } | It::Signalling { .. } | It::Switch { .. } | It::Time { .. } | It::Tone { .. } | It::AgentType { .. } | It::Continuity { .. } | It::LongCallReference { .. } | It::IsupIndex { .. } | It::SignallingType { .. } | It::BillingDigits { .. } | It::PointInCall { .. } | It::Scheme { .. } | It::SendAgentData { .. } | It::AgentCount { .. } | It::Agent { .. } | It::Offer { .. } | It::Trunk { .. } | It::CallKind { .. } | It::Spare { .. } | It::Unknown { .. } | _ => {} } }
    assert!(It::Bearer as i128 == 0 && It::Billing as i128 == 1 && It::CallReference as i128 == 2 && It::Control as i128 == 3 && It::Destination as i128 == 4 && It::Collection as i128 == 5 && It::Digits as i128 == 6 && It::Outpulsed as i128 == 7 && It::ToOutpulse as i128 == 8 && It::Error as i128 == 9 && It::Flow as i128 == 10 && It::FlowEncountered as i128 == 11 && It::Instruction as i128 == 12 && It::Tag as i128 == 13 && It::Message as i128 == 14 && It::Mask as i128 == 15 && It::Culprit as i128 == 16 && It::Count as i128 == 17 && It::Port as i128 == 18 && It::Service as i128 == 19 && It::Status as i128 == 20 && It::Reset as i128 == 21 && It::Session as i128 == 22 && It::SignallingMask as i128 == 23 && It::Signalling as i128 == 24 && It::Switch as i128 == 25 && It::Time as i128 == 26 && It::Tone as i128 == 27 && It::AgentType as i128 == 28 && It::Continuity as i128 == 29 && It::LongCallReference as i128 == 30 && It::IsupIndex as i128 == 31 && It::SignallingType as i128 == 32 && It::BillingDigits as i128 == 33 && It::PointInCall as i128 == 34 && It::Scheme as i128 == 35 && It::SendAgentData as i128 == 36 && It::AgentCount as i128 == 37 && It::Agent as i128 == 38 && It::Offer as i128 == 39 && It::Trunk as i128 == 40 && It::CallKind as i128 == 41 && It::Spare as i128 == 42 && It::Unknown as i128 == 43);
    fn name(a: It) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
use dissectors::psn::P as _;
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::PLAN; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::POINT_IN_CALL; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::PORT_COUNT; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::RESET_REASON; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::SECOND; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::SEND_AGENT_DATA; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::SHORT_COUNT; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::SIGNALLING_TYPE; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::SPI_VERSION; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::TONE; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::TRUNK_SIGNALLING; };
const _: () = { let _: &dissectors::psn::layout::Bits = &dissectors::psn::layout::VALUE; };
const _: () = { fn read_loose(a: &[u8], b: Option<dissectors::Layer>, c: &dissectors::DecoderOptions, d: dissectors::ain::Codes) -> Option<dissectors::Reading> { dissectors::read_loose(a, b, c, d) } };
use dissectors::sccp as _;
const _: () = { use dissectors::sccp::Address as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, span: dissectors::Span, routes_on_subsystem: bool, ansi_layout: bool, point_code: Option<dissectors::PointCode>, subsystem: Option<u8>, title: Option<dissectors::sccp::GlobalTitle<'a>>, is_sound: bool); }
    fn is_itu_only<'a>(a: &It<'a>) -> bool { It::is_itu_only(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
    fn _traits1<'x>(it: It<'x>) -> impl Display { it }
};
const _: () = { use dissectors::sccp::Fault as It;
    fn _match(it: It) { match it { It::UnknownType { .. } | It::TooShort { .. } | It::Pointer { .. } | It::Length { .. } => {} } }
    fn _build(it: It) { [it, It::UnknownType, It::TooShort, It::Pointer(any::<u32>()), It::Length(any::<u32>())]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::error::Error { it }
};
const _: () = { use dissectors::sccp::GlobalTitle as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, span: dissectors::Span, indicator: u8, translation_type: Option<u8>, plan: Option<u8>, encoding: Option<u8>, nature: Option<u8>, odd: bool, octets: &'a [u8]); }
    fn _build<'a>(it: It<'a>) { [it, It { span: any(), indicator: any(), translation_type: any(), plan: any(), encoding: any(), nature: any(), odd: any(), octets: any() }]; }
    fn digits<'a>(a: &It<'a>) -> dissectors::Digits { It::digits(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: fn(u8) -> bool = |it| matches!(it, dissectors::sccp::LUDT);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::sccp::LUDTS);
const _: () = { use dissectors::sccp::Sccp as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, bytes: &'a [u8], variant: dissectors::Variant, kind: u8, is_sua: bool, data: dissectors::Span, fault: Option<dissectors::sccp::Fault>); }
    fn parse<'a>(a: &'a [u8], b: dissectors::Variant) -> It<'a> { It::parse(a, b) }
    fn name<'a>(a: &It<'a>) -> &'static str { It::name(a) }
    fn is_connectionless<'a>(a: &It<'a>) -> bool { It::is_connectionless(a) }
    fn is_return<'a>(a: &It<'a>) -> bool { It::is_return(a) }
    fn called<'a>(a: &It<'a>) -> Option<dissectors::sccp::Address<'a>> { It::called(a) }
    fn calling<'a>(a: &It<'a>) -> Option<dissectors::sccp::Address<'a>> { It::calling(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: fn(u8) -> bool = |it| matches!(it, dissectors::sccp::UDT);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::sccp::UDTS);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::sccp::XUDT);
const _: fn(u8) -> bool = |it| matches!(it, dissectors::sccp::XUDTS);
use dissectors::tcap as _;
const _: () = { use dissectors::tcap::Code as It;
    fn _match<'a>(it: It<'a>) { match it { It::National { .. } | It::Private { .. } | It::Local { .. } | It::Global { .. } | It::Problem { .. } => {} } }
    fn _build<'a>(it: It<'a>) { [it, It::National(any::<u16>()), It::Private(any::<u16>()), It::Local(any::<i64>()), It::Global(any::<dissectors::ber::Oid<'a>>()), It::Problem(any::<u16>())]; }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
    fn _traits1<'x>(it: It<'x>) -> impl Display { it }
};
const _: () = { use dissectors::tcap::Component as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, element: dissectors::ber::Element<'a>, kind: dissectors::tcap::ComponentKind, is_last: bool, invoke_id: Option<u8>, correlation_id: Option<u8>, id_span: dissectors::Span, code: Option<dissectors::tcap::Code<'a>>, code_span: dissectors::Span, parameter: Option<dissectors::ber::Element<'a>>); }
    fn _build<'a>(it: It<'a>) { [it, It { element: any(), kind: any(), is_last: any(), invoke_id: any(), correlation_id: any(), id_span: any(), code: any(), code_span: any(), parameter: any() }]; }
    fn parse<'a>(a: dissectors::ber::Element<'a>) -> It<'a> { It::parse(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::tcap::ComponentKind as It;
    fn _match(it: It) { match it { It::Invoke { .. } | It::ReturnResult { .. } | It::ReturnError { .. } | It::Reject { .. } | It::Unknown { .. } => {} } }
    assert!(It::Invoke as i128 == 0 && It::ReturnResult as i128 == 1 && It::ReturnError as i128 == 2 && It::Reject as i128 == 3 && It::Unknown as i128 == 4);
    const fn name(a: It) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::tcap::Package as It;
    fn _match(it: It) { match it { It::Unidirectional { .. } | It::Query { .. } | It::Conversation { .. } | It::Response { .. } | It::Abort { .. } => {} } }
    assert!(It::Unidirectional as i128 == 0 && It::Query as i128 == 1 && It::Conversation as i128 == 2 && It::Response as i128 == 3 && It::Abort as i128 == 4);
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::tcap::Tcap as It;
    fn _fields<'a>(it: It<'a>) { fields!(it, package: dissectors::tcap::Package, otid: Option<dissectors::tcap::TransactionId>, dtid: Option<dissectors::tcap::TransactionId>, id_span: dissectors::Span, has_dialogue: bool); }
    fn recognise<'a>(a: &'a [u8], b: usize) -> Option<It<'a>> { It::recognise(a, b) }
    fn is_ansi<'a>(a: &It<'a>) -> bool { It::is_ansi(a) }
    fn is_without_permission<'a>(a: &It<'a>) -> bool { It::is_without_permission(a) }
    fn span<'a>(a: &It<'a>) -> dissectors::Span { It::span(a) }
    fn type_span<'a>(a: &It<'a>) -> dissectors::Span { It::type_span(a) }
    fn package_name<'a>(a: &It<'a>) -> &'static str { It::package_name(a) }
    fn parts<'a>(a: &It<'a>) -> dissectors::ber::Elements<'a> { It::parts(a) }
    fn components<'a>(a: &It<'a>) -> impl Iterator<Item = dissectors::tcap::Component<'a>> + use<'a> { It::components(a) }
    fn fault<'a>(a: &It<'a>) -> Option<dissectors::ber::Fault> { It::fault(a) }
    fn is_cut<'a>(a: &It<'a>) -> bool { It::is_cut(a) }
    fn _traits<'a>(it: It<'a>) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use dissectors::tcap::TransactionId as It;
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
use ::trunkscope_callmodel as callmodel;
const _: () = { use callmodel::Basis as It;
    fn _match(it: It) { match it { It::Specified { .. } | It::Assumed { .. } => {} } }
    assert!(It::Specified as i128 == 0 && It::Assumed as i128 == 1);
    const fn name(a: It) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Call as It;
    fn _fields(it: It) { fields!(it, outline: callmodel::Outline); }
    fn new(a: callmodel::Outline) -> It { It::new(a) }
    fn push(a: &mut It, b: u64, c: &dissectors::Envelope, d: &[u8], e: callmodel::Placement) { It::push(a, b, c, d, e) }
    fn events<'s>(a: &'s It) -> &'s [callmodel::Event] { It::events(a) }
    fn payload<'s>(a: &'s It, b: &callmodel::Event) -> &'s [u8] { It::payload(a, b) }
    fn _traits(it: It) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::CircuitState as It;
    fn _match(it: It) { match it { It::Unknown { .. } | It::Idle { .. } | It::Reserved { .. } | It::Checking { .. } | It::Failed { .. } | It::Recheck { .. } | It::Setup { .. } | It::DualSeizure { .. } | It::Alerting { .. } | It::Answered { .. } | It::Suspended { .. } | It::Releasing { .. } | It::Resetting { .. } | _ => {} } }
    assert!(It::Unknown as i128 == 0 && It::Idle as i128 == 1 && It::Reserved as i128 == 2 && It::Checking as i128 == 3 && It::Failed as i128 == 4 && It::Recheck as i128 == 5 && It::Setup as i128 == 6 && It::DualSeizure as i128 == 7 && It::Alerting as i128 == 8 && It::Answered as i128 == 9 && It::Suspended as i128 == 10 && It::Releasing as i128 == 11 && It::Resetting as i128 == 12);
    const fn name(a: It) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Dialect as It;
    fn _match(it: It) { match it { It::Cain { .. } | It::In { .. } | It::Ain { .. } => {} } }
    assert!(It::Cain as i128 == 0 && It::In as i128 == 1 && It::Ain as i128 == 2);
    const { let _: [It; 3] = It::ALL; };
    const fn name(a: It) -> &'static str { It::name(a) }
    const fn families(a: It) -> &'static [callmodel::Family] { It::families(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
    fn _traits1<'de>(it: It) -> impl serde::Deserialize<'de> { it }
};
const _: () = { use callmodel::Ending as It;
    fn _match(it: It) { match it { It::Released { .. } | It::Reset { .. } | It::ContinuityFailed { .. } | It::LostDualSeizure { .. } | It::HardwareBlocked { .. } | It::Unequipped { .. } | It::Superseded { .. } | It::OnHook { .. } | It::Disconnected { .. } | It::Rejected { .. } | It::FatalError { .. } | It::Advanced { .. } | It::Restart { .. } | _ => {} } }
    fn _build(it: It) { [it, It::Released(any::<Option<dissectors::isup::Cause>>()), It::Reset, It::ContinuityFailed, It::LostDualSeizure, It::HardwareBlocked, It::Unequipped, It::Superseded, It::OnHook, It::Disconnected, It::Rejected, It::FatalError, It::Advanced, It::Restart]; }
    const fn text(a: It) -> &'static str { It::text(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Engine as It;
    fn new(a: callmodel::Settings) -> It { It::new(a) }
    fn keeping_calls(a: callmodel::Settings) -> It { It::keeping_calls(a) }
    fn take_ended(a: &mut It) -> Vec<callmodel::Call> { It::take_ended(a) }
    fn visit_changed(a: &mut It, b: impl std::ops::FnMut(&callmodel::Call)) { It::visit_changed(a, b) }
    fn finish(a: &mut It) -> callmodel::Report { It::finish(a) }
    fn report_so_far(a: &mut It) -> callmodel::Report { It::report_so_far(a) }
    fn change_settings(a: &mut It, b: callmodel::Settings) { It::change_settings(a, b) }
    fn take(a: &mut It, b: &dissectors::Envelope, c: &[u8]) { It::take(a, b, c) }
    fn _traits(it: It) -> impl Debug + RefUnwindSafe + Send + Unpin + UnwindSafe + dissectors::Sink { it }
};
const _: () = { use callmodel::Event as It;
    fn _fields(it: It) { fields!(it, message: u64, envelope: dissectors::Envelope, placement: callmodel::Placement); }
    fn _traits(it: It) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Families as It;
    fn contains(a: It, b: callmodel::Family) -> bool { It::contains(a, b) }
    fn insert(a: &mut It, b: callmodel::Family) { It::insert(a, b) }
    fn iter(a: It) -> impl Iterator<Item = callmodel::Family> { It::iter(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::iter::FromIterator<callmodel::Family> { it }
};
const _: () = { use callmodel::Family as It;
    fn _match(it: It) { match it { It::Isup { .. } | It::Cain { .. } | It::Nbip { .. } | It::Osnc { .. } | It::In { .. } | It::Psn { .. } => {} } }
    assert!(It::Isup as i128 == 0 && It::Cain as i128 == 1 && It::Nbip as i128 == 2 && It::Osnc as i128 == 3 && It::In as i128 == 4 && It::Psn as i128 == 5);
    const { let _: [It; 6] = It::ALL; };
    const fn name(a: It) -> &'static str { It::name(a) }
    const fn document(a: It) -> &'static str { It::document(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::str::FromStr<Err = String> { it }
    fn _traits1(it: callmodel::Families) -> impl std::iter::FromIterator<It> { it }
};
const _: () = { use callmodel::Finding as It;
    fn _fields(it: It) { fields!(it, rule: callmodel::RuleId, also: Vec<callmodel::RuleId>, defect: usize, message: u64, frame: u64, time: dissectors::Time, field: Option<dissectors::Span>, call: Option<u64>, culprit: dissectors::Node, severity: callmodel::Severity, basis: callmodel::Basis, expected: std::borrow::Cow<'static, str>, seen: std::borrow::Cow<'static, str>, missing: Option<callmodel::Missing>, waiver: Option<String>); }
    fn _build(it: It) { [it, It { rule: any(), also: any(), defect: any(), message: any(), frame: any(), time: any(), field: any(), call: any(), culprit: any(), severity: any(), basis: any(), expected: any(), seen: any(), missing: any(), waiver: any() }]; }
    fn text(a: &It) -> String { It::text(a) }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Join as It;
    fn _fields(it: It) { fields!(it, to: callmodel::PartId, reason: callmodel::JoinReason); }
    fn _build(it: It) { [it, It { to: any(), reason: any() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::JoinReason as It;
    fn _match(it: It) { match it { It::Transit { .. } | It::RepeatAttempt { .. } | It::QueryForLeg { .. } | It::LaterQuery { .. } | It::Instructed { .. } | It::OnlyCandidate { .. } | It::Correlated { .. } | It::SameIam { .. } | It::HandedOver { .. } | It::OfferedTogether { .. } | It::Connected { .. } | It::PlacedByOperator { .. } | It::OnlyServedCall { .. } | It::HandedBack { .. } | _ => {} } }
    assert!(It::Transit as i128 == 0 && It::RepeatAttempt as i128 == 1 && It::QueryForLeg as i128 == 2 && It::LaterQuery as i128 == 3 && It::Instructed as i128 == 4 && It::OnlyCandidate as i128 == 5 && It::Correlated as i128 == 6 && It::SameIam as i128 == 7 && It::HandedOver as i128 == 8 && It::OfferedTogether as i128 == 9 && It::Connected as i128 == 10 && It::PlacedByOperator as i128 == 11 && It::OnlyServedCall as i128 == 12 && It::HandedBack as i128 == 13);
    const fn text(a: It) -> &'static str { It::text(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Leg as It;
    fn _fields(it: It) { fields!(it, from: dissectors::PointCode, to: dissectors::PointCode, cic: u16, from_start: bool, open: bool, interactive: bool, numbers: callmodel::Numbers, join: Option<callmodel::Join>, start: dissectors::Time, address_complete: Option<dissectors::Time>, answered: Option<dissectors::Time>, end: Option<callmodel::LegEnd>); }
    fn is_live(a: &It) -> bool { It::is_live(a) }
    fn ended_by(a: &It) -> Option<dissectors::PointCode> { It::ended_by(a) }
    fn cause(a: &It) -> Option<dissectors::isup::Cause> { It::cause(a) }
    fn _traits(it: It) -> impl Clone + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::LegEnd as It;
    fn _fields(it: It) { fields!(it, time: dissectors::Time, frame: u64, by_caller: bool, how: callmodel::Ending); }
    fn _build(it: It) { [it, It { time: any(), frame: any(), by_caller: any(), how: any() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Missing as It;
    fn _fields(it: It) { fields!(it, name: &'static str, from: dissectors::Node, to: dissectors::Node, due: dissectors::Time); }
    fn _build(it: It) { [it, It { name: any(), from: any(), to: any(), due: any() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Numbers as It;
    fn _fields(it: It) { fields!(it, called: dissectors::Digits, calling: dissectors::Digits, charge: dissectors::Digits); }
    fn _build(it: It) { [it, It { called: any(), calling: any(), charge: any() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::OperatorSwitch as It;
    fn _fields(it: It) { fields!(it, switch: dissectors::PointCode, inferred: bool, first_frame: u64, served_calls: u64); }
    fn _build(it: It) { [it, It { switch: any(), inferred: any(), first_frame: any(), served_calls: any() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Outcome as It;
    fn _fields(it: It) { fields!(it, by: dissectors::Node, by_caller: Option<bool>, how: callmodel::Ending, at: Option<callmodel::bcsm::Point>); }
    fn _build(it: It) { [it, It { by: any(), by_caller: any(), how: any(), at: any() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Outline as It;
    fn _fields(it: It) { fields!(it, number: u64, first_frame: u64, start: dissectors::Time, latest: dissectors::Time, legs: Vec<callmodel::Leg>, transactions: Vec<callmodel::Transaction>, ports: Vec<callmodel::PortUse>); }
    fn _build(it: It) { [it, It { number: any(), first_frame: any(), start: any(), latest: any(), legs: any(), transactions: any(), ports: any() }]; }
    fn summary(a: &It) -> callmodel::Summary { It::summary(a) }
    fn is_open(a: &It) -> bool { It::is_open(a) }
    fn protocols(a: &It) -> Vec<&'static str> { It::protocols(a) }
    fn responses<'s>(a: &'s It) -> impl Iterator<Item = (&'static str, dissectors::Node, std::time::Duration)> + 's { It::responses(a) }
    fn numbers<'s>(a: &'s It) -> impl Iterator<Item = dissectors::Digits> + 's { It::numbers(a) }
    fn part_count(a: &It) -> usize { It::part_count(a) }
    fn joins<'s>(a: &'s It) -> impl Iterator<Item = (callmodel::PartId, callmodel::Join)> + 's { It::joins(a) }
    fn describe_part(a: &It, b: callmodel::PartId) -> String { It::describe_part(a, b) }
    fn _traits(it: It) -> impl Clone + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::PartId as It;
    fn _match(it: It) { match it { It::Leg { .. } | It::Transaction { .. } | It::Port { .. } | _ => {} } }
    fn _build(it: It) { [it, It::Leg(any::<u8>()), It::Transaction(any::<u8>()), It::Port(any::<u8>())]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Placement as It;
    fn _fields(it: It) { fields!(it, part: callmodel::PartId, accepted: bool); }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Pool as It;
    fn _fields(it: It) { fields!(it, switch: dissectors::Node, resource: callmodel::Resource, size: Option<u32>, seizures: u64, peak: u32, shortages: Vec<(dissectors::Time, u32)>, occupancy: Vec<(dissectors::Time, u32)>); }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::PortEnd as It;
    fn _fields(it: It) { fields!(it, time: dissectors::Time, frame: u64, by_switch: bool, how: callmodel::Ending); }
    fn _build(it: It) { [it, It { time: any(), frame: any(), by_switch: any(), how: any() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::PortUse as It;
    fn _fields(it: It) { fields!(it, switch: std::net::Ipv4Addr, scu: std::net::Ipv4Addr, port: dissectors::psn::Port, from_start: bool, offered: bool, numbers: callmodel::Numbers, join: Option<callmodel::Join>, start: dissectors::Time, response: Option<std::time::Duration>, answered: Option<dissectors::Time>, end: Option<callmodel::PortEnd>); }
    fn _traits(it: It) -> impl Clone + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Report as It;
    fn _fields(it: It) { fields!(it, frames: u64, messages: u64, calls: u64, families: callmodel::Families, findings: Vec<callmodel::Finding>, waived: Vec<callmodel::Finding>, notices: Vec<dissectors::Notice>, switches: Vec<callmodel::SwitchReport>, operator_switches: Vec<callmodel::OperatorSwitch>, pools: Vec<callmodel::Pool>, standings: Vec<callmodel::Standing>); }
    fn _build(it: It) { [it, It { frames: any(), messages: any(), calls: any(), families: any(), findings: any(), waived: any(), notices: any(), switches: any(), operator_switches: any(), pools: any(), standings: any() }]; }
    fn standing<'s>(a: &'s It, b: callmodel::RuleId) -> Option<&'s callmodel::Standing> { It::standing(a, b) }
    fn defects<'s>(a: &'s It) -> impl Iterator<Item = &'s [callmodel::Finding]> { It::defects(a) }
    fn _traits(it: It) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Requirement as It;
    fn _fields(it: It) { fields!(it, id: &'static str, label: &'static str, family: callmodel::Family, section: &'static str, actor: &'static str, visibility: callmodel::Visibility, summary: &'static str, check: &'static str); }
    fn chapter(a: &It) -> &'static str { It::chapter(a) }
    fn _traits(it: It) -> impl Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Resource as It;
    fn _match(it: It) { match it { It::DigitReceiver { .. } | It::ToneReceiver { .. } | It::Announcement { .. } | It::ThreePortCircuit { .. } | It::SixPortCircuit { .. } | _ => {} } }
    assert!(It::DigitReceiver as i128 == 0 && It::ToneReceiver as i128 == 1 && It::Announcement as i128 == 2 && It::ThreePortCircuit as i128 == 3 && It::SixPortCircuit as i128 == 4);
    const fn name(a: It) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::RuleId as It;
    fn all() -> impl std::iter::ExactSizeIterator<Item = It> { It::all() }
    fn named(a: &str) -> Vec<It> { It::named(a) }
    fn index(a: It) -> usize { It::index(a) }
    fn requirement(a: It) -> &'static callmodel::Requirement { It::requirement(a) }
    fn is_checked(a: It) -> bool { It::is_checked(a) }
    fn profile_keys(a: It) -> &'static [&'static str] { It::profile_keys(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Settings as It;
    fn _fields(it: It) { fields!(it, profile: callmodel::profile::Profile, families: Option<callmodel::Families>, dialects: std::collections::BTreeMap<dissectors::PointCode, callmodel::Dialect>); }
    fn _traits(it: It) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Severity as It;
    fn _match(it: It) { match it { It::Violation { .. } | It::Advisory { .. } => {} } }
    assert!(It::Violation as i128 == 0 && It::Advisory as i128 == 1);
    const fn name(a: It) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Standing as It;
    fn _fields(it: It) { fields!(it, rule: callmodel::RuleId, verdict: callmodel::Verdict, passed: u64, failed: u64, inconclusive: u64, waived: u64, passing_call: Option<u64>); }
    fn _build(it: It) { [it, It { rule: any(), verdict: any(), passed: any(), failed: any(), inconclusive: any(), waived: any(), passing_call: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Summary as It;
    fn _fields(it: It) { fields!(it, calling: dissectors::Digits, called: dissectors::Digits, routed_to: dissectors::Digits, route: Option<(dissectors::Node, dissectors::Node)>, partial: bool, answered: bool, handed_back: bool, setup: Option<std::time::Duration>, ringing: Option<std::time::Duration>, talk: Option<std::time::Duration>, outcome: Option<callmodel::Outcome>, last_word: Option<(&'static str, dissectors::Node)>); }
    fn _build(it: It) { [it, It { calling: any(), called: any(), routed_to: any(), route: any(), partial: any(), answered: any(), handed_back: any(), setup: any(), ringing: any(), talk: any(), outcome: any(), last_word: any() }]; }
    fn cause(a: &It) -> Option<dissectors::isup::Cause> { It::cause(a) }
    fn result(a: &It) -> &'static str { It::result(a) }
    fn outcome_text(a: &It, b: impl std::ops::Fn(dissectors::Node) -> String) -> String { It::outcome_text(a, b) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::SwitchReport as It;
    fn _fields(it: It) { fields!(it, switch: dissectors::PointCode, dialect: Option<callmodel::Dialect>, because: &'static str, streams: std::ops::RangeInclusive<u8>, versions: std::ops::RangeInclusive<u8>, gap_controls: u64); }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Transaction as It;
    fn _fields(it: It) { fields!(it, switch: dissectors::PointCode, service: dissectors::PointCode, id: Option<dissectors::tcap::TransactionId>, is_ain: bool, from_start: bool, open: bool, numbers: callmodel::Numbers, routed_to: dissectors::Digits, answered: bool, point: Option<callmodel::bcsm::Point>, start: dissectors::Time, response: Option<std::time::Duration>, last_word: Option<(&'static str, bool)>, join: Option<callmodel::Join>); }
    fn _traits(it: It) -> impl Clone + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Verdict as It;
    fn _match(it: It) { match it { It::Failed { .. } | It::Passed { .. } | It::Inconclusive { .. } | It::NotExercised { .. } | It::NeedsProfile { .. } | It::NotObservable { .. } | It::NotImplemented { .. } => {} } }
    assert!(It::Failed as i128 == 0 && It::Passed as i128 == 1 && It::Inconclusive as i128 == 2 && It::NotExercised as i128 == 3 && It::NeedsProfile as i128 == 4 && It::NotObservable as i128 == 5 && It::NotImplemented as i128 == 6);
    const { let _: [It; 7] = It::ALL; };
    const fn name(a: It) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::Visibility as It;
    fn _match(it: It) { match it { It::Wire { .. } | It::Profile { .. } | It::Internal { .. } => {} } }
    assert!(It::Wire as i128 == 0 && It::Profile as i128 == 1 && It::Internal as i128 == 2);
    const fn name(a: It) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
use callmodel::bcsm as _;
const _: () = { use callmodel::bcsm::Arming as It;
    fn _match(it: It) { match it { It::Request { .. } | It::Notification { .. } => {} } }
    assert!(It::Request as i128 == 0 && It::Notification as i128 == 1);
    const fn name(a: It) -> &'static str { It::name(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::bcsm::Half as It;
    fn _match(it: It) { match it { It::Originating { .. } | It::Terminating { .. } => {} } }
    assert!(It::Originating as i128 == 0 && It::Terminating as i128 == 1);
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::bcsm::Point as It;
    fn _match(it: It) { match it { It::ONull { .. } | It::OriginationAttempt { .. } | It::AuthorizeOrigination { .. } | It::CollectInformation { .. } | It::CollectedInformation { .. } | It::AnalyzeInformation { .. } | It::AnalyzedInformation { .. } | It::SelectRoute { .. } | It::RouteSelectFailure { .. } | It::AuthorizeCallSetup { .. } | It::SendCall { .. } | It::OTermSeized { .. } | It::OCalledPartyBusy { .. } | It::OAlerting { .. } | It::ONoAnswer { .. } | It::OAnswer { .. } | It::OActive { .. } | It::OMidCall { .. } | It::OSuspend { .. } | It::OSuspended { .. } | It::ODisconnect { .. } | It::OException { .. } | It::TNull { .. } | It::TerminationAttempt { .. } | It::AuthorizeTermination { .. } | It::SelectFacility { .. } | It::TBusy { .. } | It::FacilitySelected { .. } | It::PresentCall { .. } | It::TAlerting { .. } | It::TNoAnswer { .. } | It::TAnswer { .. } | It::TActive { .. } | It::TMidCall { .. } | It::TSuspended { .. } | It::TException { .. } => {} } }
    assert!(It::ONull as i128 == 0 && It::OriginationAttempt as i128 == 1 && It::AuthorizeOrigination as i128 == 2 && It::CollectInformation as i128 == 3 && It::CollectedInformation as i128 == 4 && It::AnalyzeInformation as i128 == 5 && It::AnalyzedInformation as i128 == 6 && It::SelectRoute as i128 == 7 && It::RouteSelectFailure as i128 == 8 && It::AuthorizeCallSetup as i128 == 9 && It::SendCall as i128 == 10 && It::OTermSeized as i128 == 11 && It::OCalledPartyBusy as i128 == 12 && It::OAlerting as i128 == 13 && It::ONoAnswer as i128 == 14 && It::OAnswer as i128 == 15 && It::OActive as i128 == 16 && It::OMidCall as i128 == 17 && It::OSuspend as i128 == 18 && It::OSuspended as i128 == 19 && It::ODisconnect as i128 == 20 && It::OException as i128 == 21 && It::TNull as i128 == 22 && It::TerminationAttempt as i128 == 23 && It::AuthorizeTermination as i128 == 24 && It::SelectFacility as i128 == 25 && It::TBusy as i128 == 26 && It::FacilitySelected as i128 == 27 && It::PresentCall as i128 == 28 && It::TAlerting as i128 == 29 && It::TNoAnswer as i128 == 30 && It::TAnswer as i128 == 31 && It::TActive as i128 == 32 && It::TMidCall as i128 == 33 && It::TSuspended as i128 == 34 && It::TException as i128 == 35);
    const { let _: &[It] = It::ALL; };
    const fn name(a: It) -> &'static str { It::name(a) }
    const fn half(a: It) -> callmodel::bcsm::Half { It::half(a) }
    const fn is_detection_point(a: It) -> bool { It::is_detection_point(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { let _: &&[callmodel::bcsm::Transition] = &callmodel::bcsm::TRANSITIONS; };
const _: () = { use callmodel::bcsm::Transition as It;
    fn _fields(it: It) { fields!(it, from: callmodel::bcsm::Point, kind: callmodel::bcsm::TransitionKind, to: &'static [callmodel::bcsm::Point]); }
    fn _build(it: It) { [it, It { from: any(), kind: any(), to: any() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::bcsm::TransitionKind as It;
    fn _match(it: It) { match it { It::Basic { .. } | It::Extended { .. } => {} } }
    assert!(It::Basic as i128 == 0 && It::Extended as i128 == 1);
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
use callmodel::limits as _;
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::CIRCUITS);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::FINDINGS);
const _: fn(u64) -> bool = |it| matches!(it, callmodel::limits::FINDINGS_PER_RULE);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::GAP_CONTROLS);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::HARDWARE_EVENTS);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::JOIN_CANDIDATES);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::LOSSES);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::MESSAGES_PER_CALL);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::NOTICES);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::OPEN_CALLS);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::PARTS_PER_CALL);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::PATHS);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::PORTS);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::PORTS_SEARCHED);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::PREVIEWED_CALLS);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::PROVISIONAL_FINDINGS);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::PSN_BACKLOG);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::SWITCHES);
const _: fn(usize) -> bool = |it| matches!(it, callmodel::limits::UNADDRESSED_REPORTS);
use callmodel::profile as _;
const _: fn(u32) -> bool = |it| matches!(it, callmodel::profile::FORMAT);
const _: () = { use callmodel::profile::Key as It;
    fn _fields(it: It) { fields!(it, path: String, help: &'static str, example: &'static str); }
    fn _build(it: It) { [it, It { path: any(), help: any(), example: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::profile::NodeName as It;
    fn matches(a: &It, b: dissectors::Node) -> bool { It::matches(a, b) }
    fn is_every_node(a: &It) -> bool { It::is_every_node(a) }
    fn nodes<'s>(a: &'s It) -> impl Iterator<Item = dissectors::Node> + 's { It::nodes(a) }
    fn _traits(it: It) -> impl Clone + Debug + Eq + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::str::FromStr<Err = String> { it }
    fn _traits1<'de>(it: It) -> impl serde::Deserialize<'de> { it }
};
const _: () = { use callmodel::profile::Profile as It;
    fn parse(a: &str) -> Result<It, callmodel::profile::ProfileError> { It::parse(a) }
    fn keys() -> Vec<callmodel::profile::Key> { It::keys() }
    fn gives(a: &It, b: &str) -> bool { It::gives(a, b) }
    fn decoder_options(a: &It) -> dissectors::DecoderOptions { It::decoder_options(a) }
    fn codes(a: &It) -> dissectors::ain::Codes { It::codes(a) }
    fn name_of<'s>(a: &'s It, b: dissectors::Node) -> Option<&'s str> { It::name_of(a, b) }
    fn _traits(it: It) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
use callmodel::Profile as _;
const _: () = { use callmodel::profile::ProfileError as It;
    fn _fields(it: It) { fields!(it, line: Option<usize>, message: String); }
    fn _build(it: It) { [it, It { line: any(), message: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Display + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + std::error::Error { it }
};
const _: () = { fn decode_text(a: &[u8]) -> Result<String, callmodel::profile::ProfileError> { callmodel::profile::decode_text(a) } };
const _: () = { fn replay(a: &callmodel::Call, b: &callmodel::Settings) -> callmodel::trace::Trace { callmodel::replay(a, b) } };
use callmodel::trace as _;
const _: () = { use callmodel::trace::Connection as It;
    fn _fields(it: It) { fields!(it, switch: dissectors::Node, parties: Vec<callmodel::trace::Party>, bridged: bool); }
    fn _build(it: It) { [it, It { switch: any(), parties: any(), bridged: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::trace::Expected as It;
    fn _fields(it: It) { fields!(it, part: callmodel::PartId, from: dissectors::Node, messages: Vec<&'static str>); }
    fn _build(it: It) { [it, It { part: any(), from: any(), messages: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::trace::Held as It;
    fn _fields(it: It) { fields!(it, switch: dissectors::Node, resource: &'static str, count: u32); }
    fn _build(it: It) { [it, It { switch: any(), resource: any(), count: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::trace::Milestone as It;
    fn _fields(it: It) { fields!(it, switch: dissectors::Node, name: &'static str); }
    fn _build(it: It) { [it, It { switch: any(), name: any() }]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::trace::Move as It;
    fn _fields(it: It) { fields!(it, switch: dissectors::Node, from: callmodel::bcsm::Point, to: callmodel::bcsm::Point, inferred: bool); }
    fn _build(it: It) { [it, It { switch: any(), from: any(), to: any(), inferred: any() }]; }
    fn half(a: &It) -> callmodel::bcsm::Half { It::half(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::trace::PartState as It;
    fn _fields(it: It) { fields!(it, part: callmodel::PartId, state: String); }
    fn _build(it: It) { [it, It { part: any(), state: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::trace::Party as It;
    fn _fields(it: It) { fields!(it, name: String, hears: bool, is_heard: bool); }
    fn _build(it: It) { [it, It { name: any(), hears: any(), is_heard: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::trace::RunningTimer as It;
    fn _fields(it: It) { fields!(it, name: &'static str, owner: dissectors::Node, part: callmodel::PartId, started: dissectors::Time, limit: Option<std::time::Duration>, waits_for: &'static str); }
    fn _build(it: It) { [it, It { name: any(), owner: any(), part: any(), started: any(), limit: any(), waits_for: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::trace::Snapshot as It;
    fn _fields(it: It) { fields!(it, switches: Vec<callmodel::trace::SwitchState>, parts: Vec<callmodel::trace::PartState>, connections: Vec<callmodel::trace::Connection>, timers: Vec<callmodel::trace::RunningTimer>, hardware: Vec<callmodel::trace::Held>, next: Vec<callmodel::trace::Expected>); }
    fn _build(it: It) { [it, It { switches: any(), parts: any(), connections: any(), timers: any(), hardware: any(), next: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Default + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::trace::Step as It;
    fn _fields(it: It) { fields!(it, message: Option<u64>, frame: u64, time: dissectors::Time, moves: Vec<callmodel::trace::Move>, milestones: Vec<callmodel::trace::Milestone>, notes: Vec<String>, after: callmodel::trace::Snapshot); }
    fn _build(it: It) { [it, It { message: any(), frame: any(), time: any(), moves: any(), milestones: any(), notes: any(), after: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Default + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::trace::SwitchState as It;
    fn _fields(it: It) { fields!(it, switch: dissectors::Node, originating: Option<callmodel::bcsm::Point>, terminating: Option<callmodel::bcsm::Point>, armed: Vec<(&'static str, callmodel::bcsm::Point, callmodel::bcsm::Arming)>, configuration: Option<&'static str>); }
    fn _build(it: It) { [it, It { switch: any(), originating: any(), terminating: any(), armed: any(), configuration: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use callmodel::trace::Trace as It;
    fn _fields(it: It) { fields!(it, nodes: Vec<(dissectors::Node, &'static str)>, focus: Option<dissectors::Node>, steps: Vec<callmodel::trace::Step>); }
    fn _build(it: It) { [it, It { nodes: any(), focus: any(), steps: any() }]; }
    fn before<'s>(a: &'s It, b: usize) -> Option<&'s callmodel::trace::Snapshot> { It::before(a, b) }
    fn _traits(it: It) -> impl Clone + Debug + Default + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
use ::trunkscope_samples as samples;
const _: () = { use samples::Exchange as It;
    fn _fields(it: It) { fields!(it, micros: u64, from: samples::Peer, to: samples::Peer, standard: samples::Standard, user_part: samples::UserPart, transport: samples::Transport, lost: bool); }
    fn _build(it: It) { [it, It { micros: any(), from: any(), to: any(), standard: any(), user_part: any(), transport: any(), lost: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use samples::Peer as It;
    fn _fields(it: It) { fields!(it, 0: u8); }
    fn _build(it: It) { [it, It(any())]; }
    fn point_code(a: It, b: samples::Standard) -> u32 { It::point_code(a, b) }
    fn address(a: It) -> [u8; 4] { It::address(a) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use samples::Scenario as It;
    fn _fields(it: It) { fields!(it, standard: samples::Standard, exchanges: Vec<samples::Exchange>, runs_until: Option<u64>); }
    fn new(a: samples::Standard) -> It { It::new(a) }
    fn ansi() -> It { It::ansi() }
    fn itu() -> It { It::itu() }
    fn circuit(a: It, b: samples::Peer, c: samples::Peer, d: u16) -> It { It::circuit(a, b, c, d) }
    fn cic(a: It, b: u16) -> It { It::cic(a, b) }
    fn forward(a: It, b: samples::isup::Isup) -> It { It::forward(a, b) }
    fn back(a: It, b: samples::isup::Isup) -> It { It::back(a, b) }
    fn isup(a: It, b: samples::Peer, c: samples::Peer, d: u16, e: samples::isup::Isup) -> It { It::isup(a, b, c, d, e) }
    fn send(a: It, b: samples::Peer, c: samples::Peer, d: samples::UserPart) -> It { It::send(a, b, c, d) }
    fn datagram(a: It, b: samples::Peer, c: samples::Peer, d: samples::Transport, e: Vec<u8>) -> It { It::datagram(a, b, c, d, e) }
    fn lost(a: It) -> It { It::lost(a) }
    fn wait(a: It, b: f64) -> It { It::wait(a, b) }
    fn alongside(a: It, b: f64, c: It) -> It { It::alongside(a, b, c) }
    fn frames(a: &It) -> Vec<samples::wire::Frame> { It::frames(a) }
    fn pcap(a: &It) -> Vec<u8> { It::pcap(a) }
    fn script(a: u16, b: &str) -> It { It::script(a, b) }
    fn _traits(it: It) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use samples::Standard as It;
    fn _match(it: It) { match it { It::Ansi { .. } | It::Itu { .. } | It::Japan { .. } => {} } }
    assert!(It::Ansi as i128 == 0 && It::Itu as i128 == 1 && It::Japan as i128 == 2);
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use samples::Transport as It;
    fn _match(it: It) { match it { It::Sigtran { .. } | It::Udp { .. } | It::Tcp { .. } => {} } }
    fn _build(it: It) { [it, It::Sigtran, It::Udp(any::<u16>(), any::<u16>()), It::Tcp(any::<u16>(), any::<u16>())]; }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { use samples::UserPart as It;
    fn _fields(it: It) { fields!(it, service: u8, sls: u8, bytes: Vec<u8>); }
    fn _build(it: It) { [it, It { service: any(), sls: any(), bytes: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { fn bcd(a: &str) -> Vec<u8> { samples::bcd(a) } };
use samples::ber as _;
const _: () = { fn bit_string(a: &[usize]) -> Vec<u8> { samples::ber::bit_string(a) } };
const _: () = { fn context(a: u8, b: bool, c: &[u8]) -> Vec<u8> { samples::ber::context(a, b, c) } };
const _: () = { fn element(a: &[u8], b: &[u8]) -> Vec<u8> { samples::ber::element(a, b) } };
const _: () = { fn integer(a: u64) -> Vec<u8> { samples::ber::integer(a) } };
use samples::captures as _;
const _: () = { fn all() -> Vec<(&'static str, samples::Scenario)> { samples::captures::all() } };
use samples::isup as _;
const _: () = { use samples::isup::Isup as It;
    fn with(a: It, b: u8, c: impl std::convert::AsRef<[u8]>) -> It { It::with(a, b, c) }
    fn set(a: It, b: u8, c: Vec<u8>) -> It { It::set(a, b, c) }
    fn called_nature(a: It, b: u8) -> It { It::called_nature(a, b) }
    fn without(a: It, b: u8) -> It { It::without(a, b) }
    fn fixed_octet(a: It, b: usize, c: u8) -> It { It::fixed_octet(a, b, c) }
    fn variable(a: It, b: impl std::convert::AsRef<[u8]>) -> It { It::variable(a, b) }
    fn bearer(a: It, b: impl std::convert::AsRef<[u8]>) -> It { It::bearer(a, b) }
    fn continuity(a: It, b: u8) -> It { It::continuity(a, b) }
    fn category(a: It, b: u8) -> It { It::category(a, b) }
    fn user_network_interaction(a: It) -> It { It::user_network_interaction(a) }
    fn overwrite(a: It, b: usize, c: u8) -> It { It::overwrite(a, b, c) }
    fn drop_last(a: It, b: usize) -> It { It::drop_last(a, b) }
    fn encode(a: &It, b: samples::Standard) -> Vec<u8> { It::encode(a, b) }
    fn on_circuit(a: &It, b: u16, c: samples::Standard) -> samples::UserPart { It::on_circuit(a, b, c) }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: fn(u8) -> bool = |it| matches!(it, samples::isup::NATIONAL);
const _: () = { fn acm() -> samples::isup::Isup { samples::isup::acm() } };
const _: () = { fn anm() -> samples::isup::Isup { samples::isup::anm() } };
const _: () = { fn bla() -> samples::isup::Isup { samples::isup::bla() } };
const _: () = { fn blo() -> samples::isup::Isup { samples::isup::blo() } };
const _: () = { fn ccr() -> samples::isup::Isup { samples::isup::ccr() } };
const _: () = { fn cgb(a: u8, b: u8, c: &[u8]) -> samples::isup::Isup { samples::isup::cgb(a, b, c) } };
const _: () = { fn cgba(a: u8, b: u8, c: &[u8]) -> samples::isup::Isup { samples::isup::cgba(a, b, c) } };
const _: () = { fn cgu(a: u8, b: u8, c: &[u8]) -> samples::isup::Isup { samples::isup::cgu(a, b, c) } };
const _: () = { fn cgua(a: u8, b: u8, c: &[u8]) -> samples::isup::Isup { samples::isup::cgua(a, b, c) } };
const _: () = { fn closed_message(a: u8, b: &[u8], c: &[&[u8]]) -> samples::isup::Isup { samples::isup::closed_message(a, b, c) } };
const _: () = { fn con() -> samples::isup::Isup { samples::isup::con() } };
const _: () = { fn cot(a: bool) -> samples::isup::Isup { samples::isup::cot(a) } };
const _: () = { fn cpg(a: u8) -> samples::isup::Isup { samples::isup::cpg(a) } };
const _: () = { fn cra() -> samples::isup::Isup { samples::isup::cra() } };
const _: () = { fn crm(a: u8) -> samples::isup::Isup { samples::isup::crm(a) } };
const _: () = { fn faa(a: u8) -> samples::isup::Isup { samples::isup::faa(a) } };
const _: () = { fn fac() -> samples::isup::Isup { samples::isup::fac() } };
const _: () = { fn far(a: u8) -> samples::isup::Isup { samples::isup::far(a) } };
const _: () = { fn frj(a: u8, b: u8) -> samples::isup::Isup { samples::isup::frj(a, b) } };
const _: () = { fn gra(a: u8, b: &[u8]) -> samples::isup::Isup { samples::isup::gra(a, b) } };
const _: () = { fn grs(a: u8) -> samples::isup::Isup { samples::isup::grs(a) } };
const _: () = { fn iam(a: &str, b: &str) -> samples::isup::Isup { samples::isup::iam(a, b) } };
const _: () = { fn lpa() -> samples::isup::Isup { samples::isup::lpa() } };
const _: () = { fn message(a: u8, b: &[u8], c: &[&[u8]]) -> samples::isup::Isup { samples::isup::message(a, b, c) } };
const _: () = { fn number(a: u8, b: u8, c: &str) -> Vec<u8> { samples::isup::number(a, b, c) } };
const _: () = { fn rel(a: u8) -> samples::isup::Isup { samples::isup::rel(a) } };
const _: () = { fn res(a: bool) -> samples::isup::Isup { samples::isup::res(a) } };
const _: () = { fn rlc() -> samples::isup::Isup { samples::isup::rlc() } };
const _: () = { fn rsc() -> samples::isup::Isup { samples::isup::rsc() } };
const _: () = { fn sam(a: &str) -> samples::isup::Isup { samples::isup::sam(a) } };
const _: () = { fn sus(a: bool) -> samples::isup::Isup { samples::isup::sus(a) } };
const _: () = { fn uba() -> samples::isup::Isup { samples::isup::uba() } };
const _: () = { fn ubl() -> samples::isup::Isup { samples::isup::ubl() } };
const _: () = { fn ucic() -> samples::isup::Isup { samples::isup::ucic() } };
use samples::load as _;
const _: () = { use samples::load::Load as It;
    fn _match(it: It) { match it { It::Cain { .. } | It::Faulty { .. } | It::SameNumbers { .. } | It::Psn { .. } => {} } }
    assert!(It::Cain as i128 == 0 && It::Faulty as i128 == 1 && It::SameNumbers as i128 == 2 && It::Psn as i128 == 3);
    const { let _: [(&str, It); 4] = It::NAMED; };
    fn frames(a: It, b: u32) -> impl Iterator<Item = samples::wire::Frame> { It::frames(a, b) }
    fn write(a: It, b: u32, c: &mut (dyn std::io::Write)) -> std::io::Result<()> { It::write(a, b, c) }
    fn _traits(it: It) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
use samples::wire as _;
const _: () = { use samples::wire::Associations as It;
    fn frames(a: &mut It, b: &samples::Exchange) -> Vec<samples::wire::Frame> { It::frames(a, b) }
    fn frame(a: &mut It, b: &samples::Exchange) -> samples::wire::Frame { It::frame(a, b) }
    fn _traits(it: It) -> impl Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: fn(u64) -> bool = |it| matches!(it, samples::wire::EPOCH_SECONDS);
const _: fn(u32) -> bool = |it| matches!(it, samples::wire::ETHERNET);
const _: () = { use samples::wire::Frame as It;
    fn _fields(it: It) { fields!(it, micros: u64, bytes: Vec<u8>); }
    fn _build(it: It) { [it, It { micros: any(), bytes: any() }]; }
    fn _traits(it: It) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe { it }
};
const _: () = { fn data_chunk(a: u32, b: u16, c: u32, d: &[u8]) -> Vec<u8> { samples::wire::data_chunk(a, b, c, d) } };
const _: () = { fn heartbeat(a: u64) -> samples::wire::Frame { samples::wire::heartbeat(a) } };
const _: () = { fn m3ua_data(a: &samples::Exchange) -> Vec<u8> { samples::wire::m3ua_data(a) } };
const _: () = { fn padded(a: Vec<u8>) -> Vec<u8> { samples::wire::padded(a) } };
const _: () = { fn pcap(a: u32, b: &[samples::wire::Frame]) -> Vec<u8> { samples::wire::pcap(a, b) } };
const _: () = { fn pcap_header(a: u32) -> Vec<u8> { samples::wire::pcap_header(a) } };
const _: () = { fn pcap_record(a: &samples::wire::Frame) -> Vec<u8> { samples::wire::pcap_record(a) } };
const _: () = { fn sctp_frame(a: samples::Peer, b: samples::Peer, c: &[u8]) -> Vec<u8> { samples::wire::sctp_frame(a, b, c) } };
