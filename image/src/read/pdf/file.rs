//! A PDF's objects, found through its cross-reference tables.

use std::collections::HashMap;
use std::io::{BufRead, Read, Seek, SeekFrom};
use std::ops::Range;

use super::syntax::{Parser, Value};
use super::{damage, refusal};
use crate::Result;
use crate::read::CUT_SHORT;
use crate::read::payloads::go_to;

/// The file's last so many bytes hold the offset of its newest table.
const TAIL_BYTES: u64 = 1024;

pub struct File<S> {
    pub source: S,
    length: u64,
    /// Each object's offset, or `None` if it was deleted.
    offsets: HashMap<u64, Option<u64>>,
    /// The bytes that may still be parsed. Objects can be shared, so a small file could otherwise ask for
    /// any amount of time and memory.
    allowance: u64,
}

impl<S: BufRead + Seek> File<S> {
    /// Returns the file and its catalogue.
    pub fn open(mut source: S) -> Result<(Self, Value)> {
        let (length, mut tail) = (source.seek(SeekFrom::End(0))?, Vec::new());
        let tail_start = source.seek(SeekFrom::Start(length.saturating_sub(TAIL_BYTES)))?;
        source.by_ref().take(TAIL_BYTES).read_to_end(&mut tail)?;
        let last = |word: &[u8]| tail.windows(word.len()).rposition(|bytes| bytes == word);
        let is_whole = last(b"%%EOF").is_some_and(|at| tail[at + 5..].iter().all(|&byte| byte <= b' '));
        let Some(at) = last(b"startxref").filter(|_| is_whole) else { bail!(CUT_SHORT) };
        let allowance = length.saturating_mul(8).saturating_add(1 << 20);
        let mut file = Self { source, length, offsets: HashMap::new(), allowance };
        let (values, _) = file.parse(tail_start + at as u64 + 9, |parser| parser.phrase())?;
        let (mut next, mut trailers) = (values.first().cloned().unwrap_or(Value::Text), Vec::new());
        while next != Value::Null {
            let trailer = file.table(next.whole()?)?;
            next = file.get(&trailer, "Prev")?;
            trailers.push(trailer);
        }
        let Some(newest) = trailers.first() else { return Err(damage("it has no cross-reference table")) };
        let catalogue = file.get(newest, "Root")?;
        Ok((file, catalogue))
    }

    pub fn spend(&mut self, bytes: u64) -> Result<()> {
        let left = self.allowance.checked_sub(bytes);
        self.allowance = left.ok_or_else(|| refusal("objects that loop or are shared too often"))?;
        Ok(())
    }

    fn parse<T>(&mut self, offset: u64, read: impl FnOnce(&mut Parser) -> Result<T>) -> Result<T> {
        if offset >= self.length {
            return Err(damage("an offset is past the file's end"));
        }
        go_to(&mut self.source, offset)?;
        let mut parser = Parser::new(&mut self.source);
        let (result, taken) = (read(&mut parser)?, parser.taken);
        self.spend(taken).map(|()| result)
    }

    /// Reads a table, whose entries yield to those already known, and returns its trailer.
    fn table(&mut self, offset: u64) -> Result<Value> {
        let mut offsets = std::mem::take(&mut self.offsets);
        let trailer = self.parse(offset, |parser| {
            if parser.phrase()?.1 != "xref" {
                // A cross-reference stream stands here as an object, and names the encryption too.
                return Err(match parser.phrase().ok().and_then(|(values, _)| values.into_iter().next()) {
                    Some(Value::Dictionary(own)) if own.contains_key("Encrypt") => refusal("encryption"),
                    Some(Value::Dictionary(own)) if own.contains_key("W") => refusal("object streams"),
                    _ => damage("its cross-reference table is not where it says"),
                });
            }
            let mut number = 0;
            loop {
                let (values, keyword) = parser.phrase()?;
                match (keyword.as_str(), values.as_slice()) {
                    ("trailer", _) => break,
                    ("n" | "f", [before @ .., offset, _generation]) => {
                        if let [.., first, _count] = before {
                            number = first.whole()?;
                        }
                        offsets.entry(number).or_insert(Some(offset.whole()?).filter(|_| keyword == "n"));
                        number += 1;
                    }
                    _ => return Err(damage("its cross-reference table is malformed")),
                }
            }
            match parser.phrase()?.0.into_iter().next() {
                Some(Value::Dictionary(own)) if own.contains_key("Encrypt") => Err(refusal("encryption")),
                Some(Value::Dictionary(own)) if own.contains_key("XRefStm") => Err(refusal("object streams")),
                Some(trailer @ Value::Dictionary(_)) => Ok(trailer),
                _ => Err(damage("it has no trailer")),
            }
        });
        self.offsets = offsets;
        trailer
    }

    /// The object that a reference stands for. Any other value stands for itself.
    pub fn resolve(&mut self, value: &Value) -> Result<Value> {
        let &Value::Reference(number) = value else { return Ok(value.clone()) };
        let Some(&Some(offset)) = self.offsets.get(&number) else {
            return Err(damage("an object is missing"));
        };
        self.parse(offset, |parser| {
            let (label, keyword) = parser.phrase()?;
            if keyword != "obj" || label.len() != 2 || label[0].whole()? != number {
                return Err(damage("an object is not where the cross-reference table says"));
            }
            let (values, keyword) = parser.phrase()?;
            match (values.as_slice(), keyword.as_str()) {
                ([value], "endobj") => Ok(value.clone()),
                ([Value::Dictionary(own)], "stream") => {
                    parser.next_if(|byte| byte == b'\r')?;
                    parser.next_if(|byte| byte == b'\n')?;
                    Ok(Value::Stream(own.clone(), offset + parser.taken))
                }
                _ => Err(damage("an object is malformed")),
            }
        })
    }

    /// An entry of a dictionary or a stream, or null.
    pub fn get(&mut self, holder: &Value, key: &str) -> Result<Value> {
        match holder {
            Value::Dictionary(own) | Value::Stream(own, _) => {
                self.resolve(own.get(key).unwrap_or(&Value::Null))
            }
            _ => Ok(Value::Null),
        }
    }

    /// Where a stream's data lies.
    pub fn place(&mut self, stream: &Value) -> Result<Range<u64>> {
        let &Value::Stream(_, start) = stream else { return Err(damage("a stream is missing")) };
        if self.get(stream, "F")? != Value::Null {
            return Err(refusal("data in another file"));
        }
        let end = start + self.get(stream, "Length")?.whole()?;
        match self.parse(end, |parser| parser.phrase())? {
            (values, keyword) if values.is_empty() && keyword == "endstream" => Ok(start..end),
            _ => Err(damage("a stream's length is wrong")),
        }
    }

    /// Appends the data of a stream that is plain or deflated.
    pub fn append_data(&mut self, stream: &Value, data: &mut Vec<u8>) -> Result<()> {
        let (place, filter) = (self.place(stream)?, self.get(stream, "Filter")?);
        let has_parameters = self.get(stream, "DecodeParms")? != Value::Null;
        go_to(&mut self.source, place.start)?;
        let (mut stored, most) = (self.source.by_ref().take(place.end - place.start), self.allowance + 1);
        let count = match filter.items() {
            [] => stored.read_to_end(data)?,
            [only] if only.is_name("FlateDecode") && !has_parameters => {
                let read = flate2::bufread::ZlibDecoder::new(stored).take(most).read_to_end(data);
                read.map_err(|_| damage("a page's content does not inflate"))?
            }
            _ => return Err(refusal("a filter other than plain Flate for a page's content")),
        };
        self.spend(count as u64 + (place.end - place.start))
    }
}
