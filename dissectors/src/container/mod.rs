//! pcap and pcapng, plain or gzipped, read as a stream and told apart by content.

mod input;
mod pcap;
mod pcapng;

use std::io::{self, Read};

use input::Input;

use crate::{Loss, Notice, Time};

#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("it is empty")]
    Empty,
    #[error("it ends inside its header, after {0} bytes")]
    Truncated(usize),
    #[error("it is {0}, not a pcap or pcapng capture")]
    Foreign(&'static str),
    #[error("it is not a pcap or pcapng capture: it starts with {0:02x?}")]
    Unknown(Vec<u8>),
    #[error("{0}")]
    Io(#[from] io::Error),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Inbound,
    Outbound,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    /// Counted from 1, as Wireshark counts.
    pub number: u64,
    pub time: Time,
    /// A LINKTYPE_ number.
    pub link_type: u16,
    pub interface: u32,
    pub direction: Option<Direction>,
    pub bytes: &'a [u8],
    /// Its length on the wire.
    pub original_len: u32,
    /// Where `bytes` lie in the stream, after any decompression.
    pub position: u64,
}

/// A frame whose bytes are in the input's buffer, `offset` bytes into the record at its head.
#[derive(Clone, Copy, Debug)]
struct Record {
    time: Time,
    link_type: u16,
    interface: u32,
    direction: Option<Direction>,
    offset: usize,
    len: usize,
    original_len: u32,
    record_len: usize,
}

/// What a format's reader finds at the head of the input.
enum Found {
    Frame(Record),
    /// This many bytes with no packet in them. Wireshark gives some such blocks a frame number.
    Other {
        len: usize,
        numbered: bool,
    },
    /// The capturing program dropped packets since `since`.
    Dropped {
        len: usize,
        count: u64,
        since: Time,
    },
    Damage(&'static str),
    End,
}

enum Format {
    Pcap(pcap::Pcap),
    Pcapng(pcapng::Pcapng),
}

pub struct Reader<'r> {
    input: Input<'r>,
    format: Format,
    /// The frame that `peek_time` found or `next_frame` returned, not yet consumed.
    head: Option<Record>,
    delivered: bool,
    ended: bool,
    frames: u64,
    latest: Option<Time>,
    /// Damage was skipped, and the loss reaches to the next frame.
    lost_since: Option<Time>,
    remarks: Vec<(Option<Notice>, Option<Loss>)>,
}

impl<'r> Reader<'r> {
    pub fn new(source: impl Read + Send + 'r) -> Result<Reader<'r>, OpenError> {
        let mut input = Input::new(Box::new(source));
        if input.peek(2).starts_with(&[0x1F, 0x8B]) {
            input = input.decompressed();
        }
        let head = input.peek(4).to_vec();
        let format = match head[..] {
            [0x0A, 0x0D, 0x0D, 0x0A, ..] => pcapng::Pcapng::open(&mut input).map(Format::Pcapng),
            [0xA1, 0xB2, ..] | [_, _, 0xB2, 0xA1, ..] => pcap::Pcap::open(&mut input).map(Format::Pcap),
            _ => Err(identify(&head)),
        };
        let format = format.map_err(|error| input.take_error().map_or(error, OpenError::Io))?;
        Ok(Reader {
            input,
            format,
            head: None,
            delivered: false,
            ended: false,
            frames: 0,
            latest: None,
            lost_since: None,
            remarks: Vec::new(),
        })
    }

    /// Whether frame positions refer to the decompressed stream, so that the file cannot be read by them.
    pub fn is_compressed(&self) -> bool {
        self.input.is_compressed()
    }

    /// Bytes taken from the source so far, for showing progress.
    pub fn bytes_read(&self) -> u64 {
        self.input.bytes_read()
    }

    /// Whether a whole further record may be missing from the buffer, so that reading could block.
    pub fn may_block(&self) -> bool {
        let head = self.head.map_or(0, |record| record.record_len);
        self.input.buffered().len() <= head
    }

    /// What has come up since the last call: damage, a cut-off end, dropped packets.
    #[inline]
    pub fn take_remarks(&mut self, mut take: impl FnMut(Option<Notice>, Option<Loss>)) {
        if !self.remarks.is_empty() {
            self.remarks.drain(..).for_each(|(notice, loss)| take(notice, loss));
        }
    }

    /// The time of the frame that `next_frame` will return.
    #[inline]
    pub fn peek_time(&mut self) -> Option<Time> {
        if std::mem::take(&mut self.delivered)
            && let Some(record) = self.head.take()
        {
            self.input.consume(record.record_len);
        }
        if self.head.is_none() && !self.ended {
            self.head = self.find_frame();
        }
        self.head.map(|record| record.time)
    }

    #[inline]
    pub fn next_frame(&mut self) -> Option<Frame<'_>> {
        self.peek_time()?;
        let record = self.head?;
        self.delivered = true;
        Some(Frame {
            number: self.frames,
            time: record.time,
            link_type: record.link_type,
            interface: record.interface,
            direction: record.direction,
            bytes: self.input.buffered().get(record.offset..record.offset + record.len)?,
            original_len: record.original_len,
            position: self.input.position() + record.offset as u64,
        })
    }

    #[inline]
    fn find_frame(&mut self) -> Option<Record> {
        loop {
            let found = match &mut self.format {
                Format::Pcap(pcap) => pcap.read(&mut self.input),
                Format::Pcapng(pcapng) => pcapng.read(&mut self.input),
            };
            match found {
                Found::Frame(record) => {
                    self.frames += 1;
                    self.latest = Some(record.time);
                    if let Some(from) = self.lost_since.take() {
                        self.remarks.push((None, Some(Loss { link: None, from, to: record.time })));
                    }
                    return Some(record);
                }
                Found::Other { len, numbered } => {
                    self.frames += u64::from(numbered);
                    self.input.consume(len);
                }
                Found::Dropped { len, count, since } => {
                    self.remark(format!("The capturing program dropped {count} packets."));
                    self.remarks.push((None, Some(Loss { link: None, from: since, to: self.latest.unwrap_or(since) })));
                    self.lost_since = self.lost_since.or(self.latest);
                    self.input.consume(len);
                }
                Found::Damage(why) => self.skip_damage(why),
                Found::End => break,
            }
        }
        self.ended = true;
        let (at, left) = (self.input.position(), self.input.buffered().len());
        if let Some(error) = self.input.take_error() {
            self.remark(format!("Reading stopped at byte {}: {error}.", at + left as u64));
        } else if left > 0 {
            self.remark(format!("The capture is cut off: the record at byte {at} has only {left} bytes."));
        }
        None
    }

    #[cold]
    fn skip_damage(&mut self, why: &str) {
        let at = self.input.position();
        let resumed = loop {
            self.input.consume(1);
            if self.input.peek(12).len() < 12 {
                let rest = self.input.buffered().len();
                self.input.consume(rest);
                break false;
            }
            if match &mut self.format {
                Format::Pcap(pcap) => pcap.resumes(&mut self.input),
                Format::Pcapng(pcapng) => pcapng.resumes(&mut self.input),
            } {
                break true;
            }
        };
        let rest = if resumed {
            format!("Reading resumes at byte {}", self.input.position())
        } else {
            "Nothing readable follows".to_owned()
        };
        self.remark(format!("The capture is damaged at byte {at}: {why}. {rest}."));
        self.lost_since = self.lost_since.or(self.latest);
    }

    fn remark(&mut self, text: String) {
        // Remarks are fetched at every frame, so only a file of nothing but damage can pile them up.
        if self.remarks.len() < 100 {
            self.remarks.push((Some(Notice { frame: self.frames.max(1), text }), None));
        }
    }
}

fn identify(head: &[u8]) -> OpenError {
    const OTHERS: [(&[u8], &str); 8] = [
        (b"PK\x03\x04", "a zip archive"),
        (b"\x28\xB5\x2F\xFD", "compressed with zstd"),
        (b"\xFD7zX", "compressed with xz"),
        (b"BZh", "compressed with bzip2"),
        (b"\x04\x22\x4D\x18", "compressed with lz4"),
        (b"snoo", "a snoop capture (convert it with editcap)"),
        (b"GMBU", "a Network Monitor capture (convert it with editcap)"),
        (b"%PDF", "a PDF document"),
    ];
    let start = &head[..head.len().min(64)];
    match OTHERS.iter().find(|(magic, _)| head.starts_with(magic)) {
        Some((_, what)) => OpenError::Foreign(what),
        None if head.is_empty() => OpenError::Empty,
        None if start.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace()) => {
            OpenError::Foreign("text")
        }
        None => OpenError::Unknown(head[..head.len().min(4)].to_vec()),
    }
}
