//! Changes to a pcap that keep its records whole. Blind changes mostly break the framing and never reach the model.

use libfuzzer_sys::fuzzer_mutate;

const FILE_HEADER: usize = 24;
const RECORD_HEADER: usize = 16;

fn word(record: &[u8], at: usize) -> Option<u32> {
    record.get(at..)?.first_chunk().copied().map(u32::from_le_bytes)
}

fn records(file: &[u8]) -> Option<Vec<Vec<u8>>> {
    let mut rest = file.get(FILE_HEADER..).filter(|rest| !rest.is_empty() && file[2..4] == [0xB2, 0xA1])?;
    let mut records = Vec::new();
    while !rest.is_empty() {
        let (record, after) = rest.split_at_checked(RECORD_HEADER + word(rest, 8)? as usize)?;
        records.push(record.to_vec());
        rest = after;
    }
    Some(records)
}

pub fn mutate_capture(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut state = u64::from(seed);
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let Some(mut records) = records(&data[..size]).filter(|_| below(8) != 0) else {
        return fuzzer_mutate(data, size, max_size);
    };
    let (one, other) = (below(records.len()), below(records.len()));
    let len = records[one].len() - RECORD_HEADER;
    match below(12) {
        0 => drop(records.remove(one)),
        // A copy, or a swap, that leaves the times in order.
        1 => records.insert(other, [&records[other][..8], &records[one][8..]].concat()),
        2 => {
            let moved = |to: usize, from: usize| [&records[to][..8], &records[from][8..]].concat();
            (records[one], records[other]) = (moved(one, other), moved(other, one));
        }
        // Timers run out, or the clock steps back.
        3 => {
            let step = [1, 5, 20, 40, 400, 4_000, -2, -60][below(8)];
            for record in &mut records[one..] {
                let seconds = word(record, 0).unwrap_or(0).wrapping_add_signed(step);
                record[..4].copy_from_slice(&seconds.to_le_bytes());
            }
        }
        // As a snap length cuts it.
        4 => {
            let kept = below(len + 1);
            records[one].truncate(RECORD_HEADER + kept);
            records[one][8..12].copy_from_slice(&(kept as u32).to_le_bytes());
        }
        // The targets read their options from the unused time zone field.
        5 => data[8 + below(4)] = below(256) as u8,
        // In place, so that the lengths around it still hold, and mostly late, where the signalling is.
        _ if len > 0 => {
            let start = below(len).max(below(len));
            let part = &mut records[one][RECORD_HEADER + start..][..1 + below((len - start).min(8))];
            fuzzer_mutate(part, part.len(), part.len());
        }
        _ => {}
    }
    let mut end = FILE_HEADER;
    for record in records {
        let Some(room) = data[..max_size].get_mut(end..end + record.len()) else { break };
        room.copy_from_slice(&record);
        end += record.len();
    }
    end.min(max_size)
}
