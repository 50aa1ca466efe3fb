//! A compressed file, told by its content: `.skb`, or TIFF, PDF or JBIG2.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use skewbit_image::stream::{self, Sink};
use skewbit_image::{Cause, Format, ReadOptions};

use crate::arguments::open;

pub enum Compressed {
    /// Whatever is no standard file is left for the `.skb` reader to judge.
    Skb(Box<dyn BufRead>),
    Standard(Standard),
}

pub struct Standard {
    pub format: Format,
    pub file: File,
}

impl Compressed {
    /// The standard formats need to seek, so from a pipe they go through a temporary file.
    pub fn open(path: &Path) -> Result<Self> {
        let (mut source, mut start) = (open(path)?, Vec::new());
        source.by_ref().take(stream::START_BYTES).read_to_end(&mut start)?;
        let (format, mut source) = (stream::standard_format(&start), Cursor::new(start).chain(source));
        let Some(format) = format else { return Ok(Self::Skb(Box::new(source))) };
        if path != "-" && path.is_file() {
            return Ok(Self::Standard(Standard { format, file: File::open(path)? }));
        }
        let mut file = tempfile::tempfile().context("cannot make a temporary file")?;
        io::copy(&mut source, &mut file).and_then(|_| file.rewind())?;
        Ok(Self::Standard(Standard { format, file }))
    }
}

impl Standard {
    /// Passes on the pages. Nothing is repaired, since a repair guesses pixels.
    pub fn decode(self, sink: &mut dyn Sink) -> Result<()> {
        let mut options = ReadOptions::default();
        options.strict = true;
        let read = stream::read(BufReader::with_capacity(1 << 16, self.file), &options, sink);
        read.map(drop).map_err(|error| match error.cause() {
            Cause::NeedsRepair(_) => anyhow!("{error}; `skewbit compress` repairs such a file"),
            _ => error.into(),
        })
    }
}
