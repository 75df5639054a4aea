//! AIN parameters in a script: `name`, `name=value` or `name={ members }`. A number may stand for a name, as its tag.

use super::Words;
use crate::{bcd, ber};

const STANDARD: &str = "access 1 acg 2 carrier2 4 group2 5 dialled 8 line 9 slp 10 answer 12 bearer 13 busy 14 called 15 \
    calling 18 charge 19 oli 20 cause 21 address 22 digits 23 disconnect 25 failure 32 lata 35 outpulse 37 carrier 41 \
    group 42 resource 45 carrier3 47 group3 48 block 50 trigger 52 user 53 vsc 54 error 55 why 56 failed 57 time 58 \
    control 59 echo 60 duration 62 interval 63 ended 67 title 69 tt 70 measure 71 close 72 data 74 result 78 \
    generic 80 to 86 ring 91 requests 92 notices 93 generics 107 override 110 notify 111 forward 113 leg 132 cc 133 \
    pic 135 activator 136 cs 137 timeout 139 jip 147 tring 99 status 61 tcm 51 redirecting 43 original 36 redirection 44 station 16";
const EXTENSIONS: &str = "sts 1 branding 5 busyRoute 8 sequence 9 universal 10 scu 11 cainGroup 12 origTrunk 14 \
    treatment 15 univIdx 23 t1Overflow 25 lnp 26 callCtrl 27 subscription 28 connection 30 billing 42";

const NORTEL: &[u8] = &[0x2A, 0x86, 0x48, 0x86, 0xF6, 0x7D, 0x08, 0x41, 0x10];
const ACCESS_TYPE: &[u8] = &[0x60, 0x86, 0x48, 0x01, 0x86, 0xF7, 0x09, 0x04, 0x01, 0x01, 0x81, 0xC8, 0x02];
/// The arc that ITU-T X.660 keeps for examples.
const EXAMPLE: &[u8] = &[0x88, 0x37];

/// The number after `name` in a list of names and numbers.
pub(super) fn look_up<'t>(table: &'t str, name: &str) -> Option<&'t str> {
    table.split_whitespace().skip_while(|word| *word != name).nth(1)
}

fn tag(name: &str) -> u8 {
    let known = || look_up(STANDARD, name).or(look_up(EXTENSIONS, name))?.parse().ok();
    name.parse().ok().or_else(known).unwrap_or_else(|| panic!("no parameter {name}"))
}

/// `7`, `0x0a0b`, `bcd:214`, `bits:0.3`, `fill:112`, or a number: `:214` is national, `68.5:214` has that nature (in
/// hexadecimal) and plan, and `3.1r:214` is restricted. `+` joins values.
pub(super) fn value(text: &str) -> Vec<u8> {
    let hex = |digits: &str| u8::from_str_radix(digits, 16).unwrap_or_else(|_| panic!("no hexadecimal in {text}"));
    if let Some((first, rest)) = text.split_once('+') {
        return [value(first), value(rest)].concat();
    }
    match (text.strip_prefix("0x"), text.split_once(':')) {
        (Some(digits), _) => (0..digits.len()).step_by(2).map(|at| hex(&digits[at..at + 2])).collect(),
        (_, Some(("bcd", digits))) => bcd(digits),
        (_, Some(("bits", bits))) => ber::bit_string(&bits.split('.').flat_map(str::parse).collect::<Vec<_>>()),
        (_, Some(("fill", count))) => vec![0x55; count.parse().expect("a count")],
        (_, Some((coding, digits))) => {
            let (nature, plan) = coding.trim_end_matches('r').split_once('.').unwrap_or(("3", "1"));
            let flags = hex(plan) << 4 | u8::from(coding.ends_with('r')) << 2;
            [vec![((digits.len() % 2) as u8) << 7 | hex(nature), flags], bcd(digits)].concat()
        }
        _ => ber::integer(text.parse().unwrap_or_else(|_| panic!("no value {text}"))),
    }
}

/// Reads up to a comma, an `@` option or a closing brace. Only the brace is taken.
pub(super) fn list(words: &mut Words<'_>) -> Vec<u8> {
    let mut octets = Vec::new();
    while let Some(word) = words.next_if(|word| *word != "," && !word.starts_with('@')).filter(|word| *word != "}") {
        let oid = |arcs| ber::element(&[0x06], arcs);
        let extension =
            |arcs, members: Vec<u8>| ber::context(84, true, &[oid(arcs), ber::element(&[0x31], &members)].concat());
        octets.extend(match (word, word.split_once('=')) {
            ("ext{", _) => extension(NORTEL, list(words)),
            ("access-ext{", _) => extension(ACCESS_TYPE, list(words)),
            ("foreign-ext{", _) => extension(EXAMPLE, list(words)),
            ("seq{", _) => ber::element(&[0x30], &list(words)),
            ("set{", _) => ber::element(&[0x31], &list(words)),
            ("nortel", _) => oid(NORTEL),
            ("foreign", _) => oid(EXAMPLE),
            (_, Some(("raw", text))) => value(text),
            (_, Some((name, "{"))) => ber::context(tag(name), true, &list(words)),
            (_, Some((name, text))) => ber::context(tag(name), false, &value(text)),
            (name, None) => ber::context(tag(name), false, &[]),
        });
    }
    octets
}
