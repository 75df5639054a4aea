use serde_json::json;

use crate::*;

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x} ")).collect()
}

#[test]
fn hex_is_read_from_whichever_layer_it_starts_with() {
    let frame = call().frames().remove(0).bytes;
    let isup = &frame[86..70 + usize::from(frame[73])];
    let msu = [&[0x85, 2, 1, 241, 1, 1, 241, 5], isup].concat();
    let unit = [&[0x81, 0x82, msu.len() as u8], &msu[..]].concat();
    let forms: [(&str, &[u8]); 7] = [
        ("ethernet", &frame),
        ("ip", &frame[14..]),
        ("sigtran", &frame[62..]),
        ("mtp2", &unit),
        ("mtp3", &msu),
        ("isup", isup),
        ("isup-body", &isup[2..]),
    ];
    for (layer, bytes) in forms {
        let decoded = &lines(&run(&["decode", "-", "--format", "json"], hex(bytes).as_bytes()).1)[0];
        assert_has(decoded, json!({"layer": layer, "variant": "ansi", "messages": ["IAM"], "sound": true}));
        let fields = decoded["fields"].as_array().unwrap().last().unwrap()["fields"].as_array().unwrap();
        let kind = fields.iter().find(|field| field["name"] == "Message type").unwrap();
        assert_eq!(bytes[kind["offset"].as_u64().unwrap() as usize], 1, "{layer}");
    }
}

#[test]
fn a_tcap_package_alone_is_named_by_its_operation() {
    let (_, output, _) = run(&["decode", "e414c70410000501e80ce90acf020201d10265033000"], b"");
    assert!(output.starts_with("Disconnect: 22 bytes, read as ANSI from tcap on\n\nTCAP: ANSI Response"), "{output}");
}

/// What follows the Ethernet, IP and UDP headers in each frame of the sample.
fn psn_payloads() -> Vec<Vec<u8>> {
    let (capture, mut payloads) = (std::fs::read(PSN_SAMPLE).unwrap(), Vec::new());
    let mut rest = &capture[24..];
    while let Some((header, more)) = rest.split_first_chunk::<16>() {
        let frame;
        (frame, rest) = more.split_at(u16::from_le_bytes([header[8], header[9]]).into());
        payloads.push(frame[42..].to_vec());
    }
    payloads
}

#[test]
fn a_psn_datagram_is_read_in_its_own_direction() {
    let expected = [("In_Service", "psn-event"), ("Set_IP_Address", "psn-primitive"), ("Heartbeat", "psn-primitive")];
    for (payload, (name, layer)) in psn_payloads().iter().zip(expected) {
        let decoded = run(&["decode", &hex(payload), "--format", "json"], b"").1;
        assert_has(&lines(&decoded)[0], json!({"layer": layer, "messages": [name], "sound": true}));
    }
}

#[test]
fn bytes_that_read_two_ways_say_so() {
    let mute = lines(&run(&["messages", PSN_SAMPLE, "--filter", "name == Mute", "--format", "jsonl"], b"").1).remove(0);
    let payload = hex(&psn_payloads()[mute["frame"].as_u64().unwrap() as usize - 1]);
    assert!(run(&["decode", &payload], b"").1.contains("; as psn-primitive they would be Mute, which fits as well"));
    assert!(run(&["decode", &payload, "--layer", "psn-primitive"], b"").1.starts_with("Mute: "));
}

#[test]
fn what_is_no_message_gets_a_reason() {
    for (hex, reason) in
        [("85 0z", "line 1: \"0z\" is not a byte"), ("ff ff ff ff", "4 bytes matched no known message")]
    {
        let (code, _, error) = run(&["decode", hex], b"");
        assert!(code == 2 && error.contains(reason), "{error}");
    }
    let (_, output, _) = run(&["decode", "--layer", "isup", "65", "00", "0c", "09"], b"");
    assert!(output.contains("they are damaged") && output.contains("Malformed"), "{output}");
}
