//! BER elements.

/// `identifier` is already encoded.
pub fn element(identifier: &[u8], content: &[u8]) -> Vec<u8> {
    let length = match content.len() {
        len @ 0..=127 => vec![len as u8],
        len @ 128..=255 => vec![0x81, len as u8],
        len => vec![0x82, (len >> 8) as u8, len as u8],
    };
    [identifier, &length, content].concat()
}

pub fn context(tag: u8, constructed: bool, content: &[u8]) -> Vec<u8> {
    let first = if constructed { 0xA0 } else { 0x80 };
    match tag {
        0..=30 => element(&[first | tag], content),
        31..=127 => element(&[first | 31, tag], content),
        _ => element(&[first | 31, 0x81, tag & 0x7F], content),
    }
}

pub fn integer(value: u64) -> Vec<u8> {
    let octets = (64 - value.leading_zeros() as usize) / 8 + 1;
    u128::from(value).to_be_bytes()[16 - octets..].to_vec()
}

pub fn bit_string(bits: &[usize]) -> Vec<u8> {
    let mut content = vec![0; bits.iter().max().map_or(1, |last| last / 8 + 2)];
    bits.iter().for_each(|bit| content[1 + bit / 8] |= 0x80 >> (bit % 8));
    content
}
