//! No bytes may panic a dissector, or make a field point outside them.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::*;

fn seeds() -> Vec<Vec<u8>> {
    let forms = [Standard::Ansi, Standard::Itu].into_iter().flat_map(transports::forms).map(|form| form.1);
    let samples = trunkscope_samples::captures::all()
        .into_iter()
        .map(|(_, scenario)| wire::pcap(1, &scenario.frames().into_iter().take(24).collect::<Vec<_>>()));
    let pcapng = containers::pcapng(&call(Standard::Ansi).frames(), true);
    forms.chain(samples).chain(transports::tcap_forms()).chain(transports::fragmented()).chain([pcapng]).collect()
}

fn assert_inside(field: &Field, len: usize) {
    assert!(
        field.span.len == 0 || field.span.range().end <= len,
        "{} lies outside {len} bytes: {:?}",
        field.name,
        field.span
    );
    field.children.iter().for_each(|child| assert_inside(child, len));
}

fn examine(file: &[u8]) {
    if Reader::new(file).is_ok() {
        let decoded = decode(file);
        for (index, (dissection, _)) in decoded.trees(file).iter().enumerate() {
            assert!(!decoded.message(index).name().is_empty() && decoded.message(index).summary().len() < 300);
            dissection
                .sources
                .iter()
                .for_each(|source| source.fields.iter().for_each(|field| assert_inside(field, source.bytes.len())));
        }
    }
}

static SEEDS: std::sync::LazyLock<Vec<Vec<u8>>> = std::sync::LazyLock::new(seeds);

proptest! {
    #![proptest_config(Config { cases: 2_500, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn changed_bytes_are_still_described(seed: prop::sample::Index, changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..12)) {
        let mut file = seed.get(&SEEDS).clone();
        for (at, byte) in changes {
            *at.get_mut(&mut file[24..]) = byte;
        }
        examine(&file);
    }
}

#[test]
fn a_frame_cut_at_any_length_is_marked_and_described() {
    let frame = &call(Standard::Ansi).frames()[0];
    for len in 1..frame.bytes.len() - 3 {
        let mut file = capture(1, [frame.bytes[..len].to_vec()]);
        file[36..40].copy_from_slice(&(frame.bytes.len() as u32).to_le_bytes());
        examine(&file);
        let decoded = decode(&file);
        assert!(!decoded.losses.is_empty() && decoded.messages.iter().all(|message| message.0.cut_short), "{len}");
    }
}

#[test]
fn each_of_several_transaction_id_elements_shows_its_own_ids() {
    for (package, len) in [("f609 c70410000087 480109", 11), ("e20c c700 c7080102030405060708", 14)] {
        let file = capture(142, [hex(&format!("09 00 030507 024208 024208 {len:02x} {package}"))]);
        examine(&file);
        let tree = &decode(&file).trees(&file)[0].1;
        let shown: Vec<_> = tree.find("Transaction ID").unwrap().children.iter().map(|id| id.value.as_str()).collect();
        assert_eq!(shown, if len == 11 { &["10000087"][..] } else { &[] });
    }
}

#[test]
fn an_empty_optional_address_is_malformed() {
    let file = capture(142, [hex("02 000001 000002 02 01 0400")]);
    examine(&file);
    let tree = &decode(&file).trees(&file)[0].1;
    assert!(tree.find("Calling party address").unwrap().children[0].malformed);
}

#[test]
fn an_sua_address_that_the_message_ends_before_stays_inside_it() {
    let sua = hex("01000701 0000000c 01020104");
    let file = capture(
        1,
        [wire::sctp_frame(trunkscope_samples::Peer(1), trunkscope_samples::Peer(2), &wire::data_chunk(1, 0, 4, &sua))],
    );
    examine(&file);
    assert!(decode(&file).trees(&file)[0].1.find("Source address").unwrap().children[0].malformed);
}
