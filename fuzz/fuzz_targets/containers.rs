//! pcap, pcapng and gzip.
#![no_main]

use libfuzzer_sys::fuzz_target;
use trunkscope_dissectors::container::Reader;
use trunkscope_dissectors::limits;

fuzz_target!(|file: &[u8]| {
    let Ok(mut reader) = Reader::new(file) else { return };
    let (is_compressed, mut last) = (reader.is_compressed(), 0);
    while let Some(time) = reader.peek_time(&mut drop) {
        let frame = reader.next_frame(&mut drop).expect("a frame was announced");
        assert!(frame.time == time && frame.number > last && frame.bytes.len() <= limits::PACKET);
        // The window reads frames again by their position.
        assert!(is_compressed || file[frame.position as usize..].starts_with(frame.bytes));
        last = frame.number;
        assert!(!(reader.has_frame_ready() && reader.is_drained()));
    }
    assert!(reader.bytes_read() <= file.len() as u64);
});
