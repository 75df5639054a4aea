//! Sizes in bytes, as people write them.

const MEBIBYTE: f64 = (1 << 20) as f64;

/// As in GNU's tools, M and MiB count in 1,024s, and MB in 1,000s.
pub(super) fn memory(text: &str) -> Result<u64, &'static str> {
    const HOW: &str = "write a size of 1M or more, such as 512M or 4GiB";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = match unit.trim().to_lowercase().as_bytes() {
        [] | [b'b'] => 1.0,
        [prefix, rest @ ..] => {
            let power = b"kmgt".iter().position(|known| known == prefix).ok_or(HOW)? as i32 + 1;
            match rest {
                b"" | b"ib" => 1_024_f64.powi(power),
                b"b" => 1_000_f64.powi(power),
                _ => return Err(HOW),
            }
        }
    };
    let bytes = number.trim().parse::<f64>().map_err(|_| HOW)? * scale;
    // A smaller one is most likely a size whose unit was forgotten.
    if bytes >= MEBIBYTE { Ok(bytes as u64) } else { Err(HOW) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_spelling_is_read_and_nothing_else() {
        let sizes = ["512M", "4GiB", "1.5g", "2 GB", "2048k", "1048576"].map(|text| memory(text).unwrap());
        assert_eq!(sizes, [512 << 20, 4 << 30, 3 << 29, 2_000_000_000, 2 << 20, 1 << 20]);
        for wrong in ["", "512", "0G", "-1G", "G", "4 gigs", "inf", "1,5G", "2é"] {
            assert!(memory(wrong).is_err(), "{wrong}");
        }
    }
}
