//! Chosen messages as a capture of their own, one to a frame.
//!
//! It must not accuse anybody whom the whole capture does not. So wherever the original had lost messages, or a part of
//! a call is left out, the next frame says that packets were dropped before it.

use std::collections::BTreeMap;
use std::io::{self, Write};

use anyhow::{Context, Result};
use foldhash::HashSet;
use trunkscope_callmodel::Ending;
use trunkscope_dissectors::{Carrier, Content, Duplicate, Isolator, Time};

use crate::store::{Capture, ReadAhead};
use crate::task::Watch;

/// How many messages back the earlier segments of an SCCP message are looked for.
const SEGMENT_REACH: usize = 200_000;

fn padded(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

fn block(kind: u32, body: &[u8], options: &[(u16, &[u8])], out: &mut dyn Write) -> io::Result<()> {
    let mut body = padded(body);
    for (code, value) in options.iter().chain([&(0, &[][..])]) {
        body.extend([*code, value.len() as u16].map(u16::to_le_bytes).concat());
        body.extend(padded(value));
    }
    let len = (body.len() as u32 + 12).to_le_bytes();
    out.write_all(&[&kind.to_le_bytes()[..], &len, &body, &len].concat())
}

fn earlier_segments(capture: &Capture, last: usize) -> Result<Vec<u32>> {
    let (loaded, mut found) = (capture.load(last)?, Vec::new());
    let sender = loaded.row.envelope.label().map(|label| label.opc);
    for index in (last.saturating_sub(SEGMENT_REACH)..last).rev() {
        let Some(envelope) = capture.row(index).map(|row| row.envelope) else { break };
        if envelope.content == Content::Sccp
            && envelope.duplicate.is_none()
            && envelope.label().map(|label| label.opc) == sender
            && let Some(is_first) = capture.load(index)?.message().segment_of(&loaded.message())
        {
            found.push(index as u32);
            if is_first {
                break;
            }
        }
    }
    Ok(found)
}

/// The stretches of time in which something is missing from the export, latest first.
fn holes(capture: &Capture, chosen: &[u32], watch: &Watch) -> Result<Vec<(Time, Time)>> {
    let (mut calls, mut nodes, mut links) = (HashSet::default(), HashSet::default(), HashSet::default());
    let mut has_maintenance = false;
    for row in chosen.iter().filter_map(|&index| capture.row(index as usize)) {
        calls.extend(row.call());
        links.insert(row.envelope.link);
        nodes.extend(row.envelope.ends().into_iter().flat_map(<[_; 2]>::from));
        // The earlier segments of a call's message belong to no call either.
        has_maintenance |= row.call().is_none() && row.envelope.content != Content::Sccp;
    }
    let (mut holes, mut is_chosen) = (Vec::new(), chosen.iter().peekable());
    for index in 0..capture.message_count() {
        watch.at(index, capture.message_count())?;
        let Some(row) = capture.row(index) else { break };
        let is_near = row.envelope.ends().is_some_and(|(from, to)| nodes.contains(&from) || nodes.contains(&to));
        links.extend(is_near.then_some(row.envelope.link));
        // Maintenance can be explained by anything else that passed between the nodes.
        let matters = row.call().is_some_and(|call| calls.contains(&call)) || has_maintenance && is_near;
        if is_chosen.next_if_eq(&&(index as u32)).is_none() && matters && row.envelope.duplicate.is_none() {
            holes.push((row.envelope.time, row.envelope.time));
        }
    }
    if chosen.len() < capture.message_count() {
        let legs = calls.iter().filter_map(|&number| capture.call(number)).flat_map(|call| &call.outline.legs);
        // What ended such a leg may be a message of no call.
        let ends = legs.filter_map(|leg| leg.end).filter(|end| !matches!(end.how, Ending::Released(_)));
        let frame_of = |index: &u32| capture.row(*index as usize).map(|row| row.envelope.frame);
        let left_out = ends.filter(|end| chosen.binary_search_by_key(&Some(end.frame), frame_of).is_err());
        holes.extend(left_out.map(|end| (end.time, end.time)));
    }
    let losses = capture.losses.iter().filter(|loss| loss.link.is_none_or(|link| links.contains(&link)));
    holes.extend(losses.map(|loss| (loss.from, loss.to)));
    holes.sort_unstable_by(|one, other| other.cmp(one));
    Ok(holes)
}

pub(super) fn write(capture: &Capture, mut chosen: Vec<u32>, out: &mut dyn Write, watch: &Watch) -> Result<()> {
    for place in 0..chosen.len() {
        watch.at(place, chosen.len())?;
        if capture.row(chosen[place] as usize).is_some_and(|row| row.envelope.carrier == Carrier::Segments) {
            chosen.extend(earlier_segments(capture, chosen[place] as usize)?);
        }
    }
    chosen.sort_unstable();
    chosen.dedup();
    let mut holes = holes(capture, &chosen, watch)?;

    let section = [&0x1A2B_3C4D_u32.to_le_bytes()[..], &[1, 0, 0, 0], &[0xFF; 8]].concat();
    let about = "Each message has a frame of its own, with sequence numbers counted anew.";
    let application = concat!("Trunkscope ", env!("CARGO_PKG_VERSION"));
    block(0x0A0D_0D0A, &section, &[(1, about.as_bytes()), (4, application.as_bytes())], out)?;

    let (mut isolator, mut ahead, mut interfaces) = (Isolator::default(), ReadAhead::default(), BTreeMap::new());
    let (mut previous, mut missing_until) = (None, None);
    for (done, &index) in chosen.iter().enumerate() {
        watch.at(done, chosen.len())?;
        let loaded = capture.load_next(index as usize, &mut ahead)?;
        let (envelope, (frame, link)) = (&loaded.row.envelope, capture.frame(&loaded)?);
        let isolated = isolator.isolate(envelope, link, &frame, &loaded.carrier);
        let isolated = isolated.with_context(|| format!("frame {} cannot be taken apart", envelope.frame))?;
        let has_original = || {
            let first = loaded.row.call().and_then(|call| capture.call(call)?.messages().next());
            first.is_some_and(|first| first != index as usize && chosen.binary_search(&(first as u32)).is_ok())
        };
        // Sent again over another path, it would now read as a second message.
        if envelope.duplicate == Some(Duplicate::Retransmission) && !isolated.repeats && has_original() {
            isolator.take_back(envelope, &isolated);
            continue;
        }
        let known = interfaces.len() as u32;
        let interface = *interfaces.entry((isolated.link_type, isolated.channel)).or_insert(known);
        if interface == known {
            let nanoseconds = (9, &[9][..]);
            block(1, &[&isolated.link_type.to_le_bytes()[..], &[0; 6]].concat(), &[nanoseconds], out)?;
        }
        while let Some((_, until)) = holes.pop_if(|hole| hole.0 <= envelope.time) {
            missing_until = missing_until.max(Some(until));
        }
        let follows_hole = previous.replace(envelope.time).is_some_and(|previous| missing_until > Some(previous));

        let time = envelope.time.unix_nanos().max(0) as u64;
        let lens = [isolated.bytes.len(), isolated.original_len].map(|len| len as u32);
        let header = [interface, (time >> 32) as u32, time as u32, lens[0], lens[1]].map(u32::to_le_bytes).concat();
        let (comment, one) = (format!("Frame {} of the original capture", envelope.frame), 1_u64.to_le_bytes());
        let options = [(1, comment.as_bytes()), (4, &one)];
        block(6, &[header, isolated.bytes].concat(), &options[..1 + usize::from(follows_hole)], out)?;
    }
    Ok(())
}
