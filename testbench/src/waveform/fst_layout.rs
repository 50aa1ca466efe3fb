//! A check of the lengths in an FST, and the times of its `$dumpoff`s, which `fst-reader` does not give.
//!
//! The library allocates whatever a length asks for, and a failed allocation cannot be caught. So each length
//! is first held against the bytes that are there. Numbers are 64 bits and big-endian, or else LEB128.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use flate2::bufread::ZlibDecoder;

/// No compression in an FST shrinks its data by more than this.
const MOST_GAIN: u64 = 1100;

fn require(holds: bool) -> io::Result<()> {
    holds.then_some(()).ok_or(io::Error::new(io::ErrorKind::InvalidData, "a length in it is damaged"))
}

fn fits(unpacked: u64, packed: u64) -> io::Result<()> {
    require(unpacked / MOST_GAIN <= packed)
}

fn bytes<const N: usize>(source: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    source.read_exact(&mut bytes).map(|()| bytes)
}

fn number(source: &mut impl Read) -> io::Result<u64> {
    bytes(source).map(u64::from_be_bytes)
}

/// A LEB128 number, and whether it is negative if it is taken as signed.
fn signed(source: &mut impl Read) -> io::Result<(u64, bool)> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let [byte] = bytes(source)?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok((value, byte >= 0x40));
        }
    }
    require(false).map(|()| (0, false))
}

fn unsigned(source: &mut impl Read) -> io::Result<u64> {
    Ok(signed(source)?.0)
}

/// The block that lists each signal's width.
fn geometry(file: &mut BufReader<File>, length: u64) -> io::Result<()> {
    require(length >= 24)?;
    let (unpacked, signals) = (number(file)?, number(file)?);
    let mut widths: Box<dyn Read> = if unpacked == length - 24 {
        Box::new(file)
    } else {
        Box::new(BufReader::new(ZlibDecoder::new(file)))
    };
    fits(unpacked, length).and(require(signals <= unpacked))?;
    for _ in 0..signals {
        // The largest number stands for a signal of no fixed width.
        let width = unsigned(&mut widths)?;
        require(width < 1 << 28 || width == u64::from(u32::MAX))?;
    }
    Ok(())
}

/// A block of value changes, from `start` to `end`: the values at its start, each signal's changes, an index
/// of those, and a table of times.
fn changes(file: &mut BufReader<File>, (start, end): (u64, u64), signed_index: bool) -> io::Result<()> {
    let length = end - start;
    require(length >= 64)?;
    file.seek(SeekFrom::Start(start + 32))?;
    let (unpacked, packed, frame_signals) = (unsigned(file)?, unsigned(file)?, unsigned(file)?);
    fits(unpacked, packed).and(require(packed < length && frame_signals < 1 << 26))?;
    file.seek_relative(packed as i64)?;
    let (signals, first) = (unsigned(file)?, file.stream_position()?);

    file.seek(SeekFrom::Start(end - 24))?;
    let (unpacked, packed, times) = (number(file)?, number(file)?, number(file)?);
    fits(unpacked, packed).and(require(packed <= length - 32 && times <= unpacked && signals < 1 << 26))?;
    let index_end = end - 32 - packed;
    file.seek(SeekFrom::Start(index_end))?;
    let index_length = number(file)?;
    require(first <= index_end && index_length <= index_end - first)?;
    let (index_start, mut index) = (index_end - index_length, vec![0; index_length as usize]);
    file.seek(SeekFrom::Start(index_start))?;
    file.read_exact(&mut index)?;

    // An odd entry is the distance to the next signal's changes, or an alias if it is signed and not positive.
    // An even one counts signals with no changes, but in an unsigned index 0 comes before an alias.
    let (mut index, mut places, mut place) = (&index[..], Vec::new(), first);
    let mut silent = 0_u64;
    while !index.is_empty() {
        match signed(&mut index)? {
            (0, _) if !signed_index => drop(unsigned(&mut index)?),
            (entry, _) if entry % 2 == 0 => silent = silent.saturating_add(entry / 2),
            (entry, negative) if signed_index && (negative || entry == 1) => {}
            (entry, _) => {
                place = place.saturating_add(entry / 2);
                places.push(place);
            }
        }
    }
    require(silent <= signals && place <= index_start)?;
    places.push(index_start);
    for pair in places.windows(2) {
        file.seek(SeekFrom::Start(pair[0]))?;
        fits(unsigned(file)?, pair[1] - pair[0])?;
    }
    Ok(())
}

/// Checks every block, and returns the times at which dumping was turned off.
pub fn check(file: &mut BufReader<File>) -> io::Result<Vec<u64>> {
    let (size, mut next, mut offs) = (file.seek(SeekFrom::End(0))?, 0, Vec::new());
    while next < size {
        file.seek(SeekFrom::Start(next))?;
        let ([kind], start, length) = (bytes(file)?, next + 1, number(file)?);
        if length < 8 || length > size - start {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        next = start + length;
        match kind {
            1 | 5 | 8 => changes(file, (start, next), kind == 8)?,
            2 => {
                let mut time = 0_u64;
                for _ in 0..unsigned(file)? {
                    let [active] = bytes(file)?;
                    time = time.saturating_add(unsigned(file)?);
                    offs.extend((active == 0).then_some(time));
                }
            }
            3 => geometry(file, length)?,
            // The declarations are compressed once, or in a block of kind 7 twice.
            4 | 6 => fits(number(file)?, length).and(require(length >= 16))?,
            7 => {
                let (unpacked, half_packed) = (number(file)?, unsigned(file)?);
                fits(unpacked, half_packed).and(fits(half_packed, length)).and(require(length >= 26))?;
            }
            _ => {}
        }
    }
    Ok(offs)
}
