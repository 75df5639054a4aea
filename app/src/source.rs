//! Where frames come from: files, standard input and samples, merged by time.

use std::fs::File;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use trunkscope_dissectors::container::{Frame, Reader};
use trunkscope_dissectors::{Decoder, Loss, Notice, Sink, Summary, limits};

use crate::options::Options;
use crate::samples::Sample;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    File(PathBuf),
    Stdin,
    Sample(&'static Sample),
}

impl From<&Path> for Input {
    fn from(path: &Path) -> Input {
        if path == Path::new("-") { Input::Stdin } else { Input::File(path.to_owned()) }
    }
}

impl Input {
    pub(crate) fn name(&self) -> String {
        match self {
            Input::File(path) => crate::text::printable(&path.display().to_string()),
            Input::Stdin => "standard input".to_owned(),
            Input::Sample(sample) => sample.name.to_owned(),
        }
    }

    /// Without its folder.
    pub(crate) fn short_name(&self) -> String {
        self.name().rsplit(std::path::MAIN_SEPARATOR).next().unwrap_or_default().to_owned()
    }

    pub(crate) fn path(&self) -> Option<&PathBuf> {
        if let Input::File(path) = self { Some(path) } else { None }
    }
}

struct Stream {
    name: String,
    reader: Reader<'static>,
    /// A second handle on a plain file, whose frames can be read again by position.
    file: Option<File>,
    size: Option<u64>,
    begun: bool,
}

impl Stream {
    fn open(input: &Input) -> Result<Stream> {
        let (source, file, size): (Box<dyn Read + Send>, _, _) = match input {
            Input::Stdin => (Box::new(io::stdin()), None, None),
            Input::Sample(sample) => (Box::new(sample.bytes), None, Some(sample.bytes.len() as u64)),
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
        Ok(Stream { name: input.name(), file: file.filter(|_| !reader.is_compressed()), reader, size, begun: false })
    }
}

/// Gets the messages of a capture, and a say in the reading.
pub(crate) trait Receiver: Sink {
    /// Where the frame's bytes can be found again. `input` is the index of the input that it came from.
    fn place(&mut self, _input: usize, frame: &Frame<'_>) -> u64 {
        frame.position
    }

    /// Called every few thousand frames, and before waiting for a pipe.
    fn pause(&mut self, _decoder: &Decoder, _bytes_read: u64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

pub(crate) struct Source {
    streams: Vec<Stream>,
}

impl Source {
    pub(crate) fn open(inputs: &[Input]) -> Result<Source> {
        if inputs.iter().filter(|input| **input == Input::Stdin).count() > 1 {
            bail!("standard input can be read only once");
        }
        let open = |input: &Input| Stream::open(input).with_context(|| format!("cannot read {}", input.name()));
        Ok(Source { streams: inputs.iter().map(open).collect::<Result<_>>()? })
    }

    /// In bytes, unless an input is a pipe.
    pub(crate) fn size(&self) -> Option<u64> {
        self.streams.iter().map(|stream| stream.size).sum()
    }

    /// For each input, the file that its frames can be read from again, if there is one.
    pub(crate) fn take_files(&mut self) -> Vec<Option<File>> {
        self.streams.iter_mut().map(|stream| stream.file.take()).collect()
    }

    /// Reads to the end, or until the receiver stops it.
    pub(crate) fn read(mut self, options: &Options, receiver: &mut impl Receiver) -> Summary {
        let mut decoder = Decoder::new(options.decoder());
        let (several, mut frames) = (self.streams.len() > 1, 0);
        let mut latest = None;
        loop {
            let mut next = None;
            for (index, stream) in self.streams.iter_mut().enumerate() {
                if let Some(time) =
                    stream.reader.peek_time().filter(|&time| next.is_none_or(|(_, earliest)| time < earliest))
                {
                    next = Some((index, time));
                }
                stream.reader.take_remarks(|notice, loss| {
                    let name_file = |notice: Notice| Notice {
                        frame: frames.max(1),
                        text: format!("{}: {}", stream.name, notice.text),
                    };
                    decoder.remark(if several { notice.map(name_file) } else { notice }, loss, receiver);
                });
            }
            let Some((index, time)) = next else { break };
            // Between the end of one file and the start of the next, nothing was listening as far as we know.
            if let Some(from) = latest.filter(|_| !self.streams[index].begun)
                && self.streams.iter_mut().all(|stream| !stream.begun || stream.reader.peek_time().is_none())
            {
                decoder.remark(None, Some(Loss { link: None, from, to: time }), receiver);
            }
            latest = Some(time);

            let stream = &mut self.streams[index];
            stream.begun = true;
            let Some(mut frame) = stream.reader.next_frame() else { break };
            frames = if several { frames + 1 } else { frame.number };
            frame.number = frames;
            frame.interface = frame.interface.wrapping_add((index * limits::INTERFACES) as u32);
            frame.position = receiver.place(index, &frame);
            decoder.frame(&frame, receiver);
            if frames % 4_096 == 0 || stream.size.is_none() && stream.reader.may_block() {
                let bytes_read = self.streams.iter().map(|stream| stream.reader.bytes_read()).sum();
                if receiver.pause(&decoder, bytes_read).is_break() {
                    break;
                }
            }
        }
        decoder.flush(receiver);
        decoder.summary()
    }
}
