//! Files and samples, merged by time.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use trunkscope_dissectors::container::{Reader, Remark};
use trunkscope_dissectors::{Decoder, Notice, Sink, Time, limits};

use super::{Bytes, Damage, Input, Scratch, Shelf};

struct Stream {
    name: String,
    reader: Reader<'static>,
    /// A second handle on a plain file, whose frames can be read again by position.
    file: Option<File>,
    size: Option<u64>,
    /// The time of its next frame.
    next: Option<Time>,
    begun: bool,
    is_rereadable: bool,
}

impl Stream {
    fn open(input: &Input) -> Result<Stream> {
        let (source, file, size): (Box<dyn Read + Send>, _, _) = match input {
            Input::Stdin => (Box::new(io::stdin()), None, None),
            Input::Sample(sample) => (Box::new(sample.bytes), None, Some(sample.bytes.len() as u64)),
            Input::Live(_) => bail!("a live capture cannot be merged with another"),
            Input::File(path) => {
                let file = File::open(path)?;
                match file.metadata()? {
                    metadata if metadata.is_dir() => bail!("it is a folder"),
                    metadata if metadata.is_file() => (Box::new(file), Some(File::open(path)?), Some(metadata.len())),
                    _ => (Box::new(file), None, None),
                }
            }
        };
        let reader = Reader::new(source)?;
        let file = file.filter(|_| !reader.is_compressed());
        Ok(Stream { name: input.name(), is_rereadable: file.is_some(), file, reader, size, next: None, begun: false })
    }
}

pub(super) struct Files {
    streams: Vec<Stream>,
    /// For the frames that cannot be read again where they came from, if frames are kept.
    scratch: Option<Scratch>,
    /// The stream that gave the latest frame, and that frame's time.
    latest: Option<(usize, Time)>,
    frames: u64,
    pub damage: Damage,
}

impl Files {
    pub(super) fn open(inputs: &[Input]) -> Result<Files> {
        let open = |input: &Input| Stream::open(input).with_context(|| format!("cannot read {}", input.name()));
        let streams = inputs.iter().map(open).collect::<Result<_>>()?;
        Ok(Files { streams, scratch: None, latest: None, frames: 0, damage: Damage::default() })
    }

    pub(super) fn size(&self) -> Option<u64> {
        self.streams.iter().map(|stream| stream.size).sum()
    }

    pub(super) fn bytes_read(&self) -> u64 {
        self.streams.iter().map(|stream| stream.reader.bytes_read()).sum()
    }

    /// A shelf for each input, and one for the scratch file.
    pub(super) fn keep_bytes(&mut self) -> Vec<Arc<Shelf>> {
        let own = self.streams.iter_mut().map(|stream| Arc::new(Shelf::of(stream.file.take())));
        own.chain([self.scratch.insert(Scratch::default()).shelf()]).collect()
    }

    /// Makes the frames so far readable by their positions.
    pub(super) fn flush(&mut self) -> Result<()> {
        self.scratch.as_mut().map_or(Ok(()), Scratch::flush)
    }

    /// Passes the next frame on. Returns false at the end.
    #[inline]
    pub(super) fn step(&mut self, decoder: &mut Decoder, sink: &mut dyn Sink) -> bool {
        let count = self.streams.len();
        let Some(index) = (if count == 1 { Some(0) } else { self.earliest(decoder, sink) }) else { return false };
        let stream = &mut self.streams[index];
        let mut hear = |remark| {
            self.damage.note(&stream.name, &remark);
            decoder.remark(remark, sink);
        };
        let Some(mut frame) = stream.reader.next_frame(&mut hear) else {
            return false;
        };
        self.frames = if count > 1 { self.frames + 1 } else { frame.number };
        frame.number = self.frames;
        frame.interface = frame.interface.wrapping_add((index * limits::INTERFACES) as u32);
        frame.position = match self.scratch.as_mut().filter(|_| !stream.is_rereadable) {
            Some(scratch) => Bytes::place(count, scratch.keep(frame.bytes)),
            None => Bytes::place(index, frame.position),
        };
        decoder.frame(&frame, sink);
        true
    }

    /// Which of several streams has the next frame.
    #[inline(never)]
    fn earliest(&mut self, decoder: &mut Decoder, sink: &mut dyn Sink) -> Option<usize> {
        let stale = self.latest.map_or(0..self.streams.len(), |(index, _)| index..index + 1);
        stale.for_each(|index| self.look_ahead(index, decoder, sink));
        let waiting = self.streams.iter().enumerate().filter_map(|(index, stream)| Some((stream.next?, index)));
        let (time, index) = waiting.min()?;
        if !self.streams[index].begun {
            self.begin(index, time, decoder, sink);
        }
        self.latest = Some((index, time));
        Some(index)
    }

    #[inline]
    fn look_ahead(&mut self, index: usize, decoder: &mut Decoder, sink: &mut dyn Sink) {
        let frames = self.frames;
        let Stream { name, reader, next, .. } = &mut self.streams[index];
        *next = reader.peek_time(&mut |remark| {
            self.damage.note(name, &remark);
            match remark {
                Remark::Notice(Notice { text, .. }) => decoder
                    .remark(Remark::Notice(Notice { frame: frames.max(1), text: format!("{name}: {text}") }), sink),
                // One file's silence says nothing of the others.
                Remark::Silence(_) => {}
                remark => decoder.remark(remark, sink),
            }
        });
    }

    /// Between the end of one file and the start of the next, nothing was listening as far as we know.
    #[cold]
    fn begin(&mut self, index: usize, to: Time, decoder: &mut Decoder, sink: &mut dyn Sink) {
        let is_alone = self.streams.iter().all(|stream| !stream.begun || stream.next.is_none());
        if let Some((before, from)) = self.latest.filter(|_| is_alone) {
            let text = format!(
                "No file covers the {:.3} s between {} and {}, so what spans that time is inconclusive.",
                to.seconds_after(from),
                self.streams[before].name,
                self.streams[index].name
            );
            decoder.remark(Remark::Notice(Notice { frame: self.frames + 1, text }), sink);
            decoder.remark(Remark::Gap { from, to, dropped: 0 }, sink);
        }
        self.streams[index].begun = true;
    }
}
