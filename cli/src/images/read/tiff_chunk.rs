//! Unpacking one strip or tile of a TIFF. The `tiff` crate reads neither Group 3 nor the second fill order,
//! so each scheme goes straight to the library for it.

use std::io::Read;

use anyhow::{Result, anyhow, bail, ensure};
use hayro_ccitt::{DecodeSettings, EncodingMode};

use crate::images::grow;

/// How the chunks of a page are stored.
pub struct Packing {
    pub compression: u16,
    /// The first pixel of each byte is in its lowest bit.
    pub reversed: bool,
    /// Group 3 rows may refer to the row above.
    pub two_dimensional: bool,
    pub columns: u32,
    pub row_bytes: usize,
}

/// Turns the places where a fax row changes colour into bits.
struct FaxRows<'a> {
    packing: &'a Packing,
    bytes: Vec<u8>,
    result: Result<()>,
}

impl hayro_ccitt::Decoder for FaxRows<'_> {
    fn push_row(&mut self, changes: &[u32]) {
        let (mut row, columns) = (vec![0_u8; self.packing.row_bytes], self.packing.columns);
        for run in changes.chunks(2) {
            let end = run.get(1).map_or(columns, |&end| end.min(columns));
            (run[0] as usize..end as usize).for_each(|x| row[x / 8] |= 0x80 >> (x % 8));
        }
        if self.result.is_ok() {
            self.result = grow(&mut self.bytes, &row);
        }
    }
}

fn pack_bits(mut data: &[u8], wanted: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while let (Some(&count), true) = (data.split_off_first(), bytes.len() < wanted) {
        match (count, data.first()) {
            (0..=127, _) => grow(
                &mut bytes,
                data.split_off(..data.len().min(usize::from(count) + 1)).unwrap_or_default(),
            )?,
            (129.., Some(&byte)) => {
                grow(&mut bytes, &[byte; 128][..257 - usize::from(count)]).map(|()| data = &data[1..])?
            }
            _ => {}
        }
    }
    Ok(bytes)
}

fn lzw(mut data: &[u8], wanted: usize) -> Result<Vec<u8>> {
    let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let (mut bytes, mut buffer) = (Vec::new(), [0; 1 << 14]);
    while bytes.len() < wanted {
        let step = decoder.decode_bytes(data, &mut buffer);
        data = &data[step.consumed_in..];
        grow(&mut bytes, &buffer[..step.consumed_out])?;
        match step.status {
            Ok(weezl::LzwStatus::Ok) => {}
            Err(error) if bytes.len() < wanted => bail!("damaged LZW data: {error}"),
            _ => break,
        }
    }
    Ok(bytes)
}

impl Packing {
    fn fax(&self, data: &[u8], rows: u32, encoding: EncodingMode) -> Result<Vec<u8>> {
        ensure!(self.row_bytes == self.columns.div_ceil(8) as usize, "fax compression needs one bit a pixel");
        let settings = DecodeSettings {
            columns: self.columns,
            rows,
            end_of_block: false,
            end_of_line: false,
            rows_are_byte_aligned: self.compression == 2,
            encoding,
            // A lenient decoder would guess at a damaged row.
            strict: true,
            cancel: None,
        };
        let mut sink = FaxRows { packing: self, bytes: Vec::new(), result: Ok(()) };
        hayro_ccitt::decode(data, &mut sink, &settings)
            .map_err(|error| anyhow!("damaged fax data: {error}"))?;
        sink.result.map(|()| sink.bytes)
    }

    /// The first `rows` rows of a chunk. Memory is taken as the data gives them.
    pub fn unpack(&self, mut data: Vec<u8>, rows: u32) -> Result<Vec<u8>> {
        if self.reversed {
            data.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        let wanted = self.row_bytes * rows as usize;
        let mut bytes = match self.compression {
            1 => data,
            3 if self.two_dimensional => self.fax(&data, rows, EncodingMode::Group3_2D)?,
            2 | 3 => self.fax(&data, rows, EncodingMode::Group3_1D)?,
            4 => self.fax(&data, rows, EncodingMode::Group4)?,
            5 => lzw(&data, wanted)?,
            8 | 32946 => {
                // Asking for a byte more makes the library reach, and check, the stream's checksum.
                let (mut bytes, mut stream) =
                    (Vec::new(), flate2::read::ZlibDecoder::new(data.as_slice()).take(wanted as u64 + 1));
                stream.read_to_end(&mut bytes).map_err(|error| anyhow!("damaged Deflate data: {error}"))?;
                bytes
            }
            32773 => pack_bits(&data, wanted)?,
            other => {
                bail!("TIFF compression {other} is not read; use none, G3, G4, PackBits, LZW or Deflate")
            }
        };
        ensure!(bytes.len() >= wanted, "a strip or tile is cut short");
        bytes.truncate(wanted);
        Ok(bytes)
    }
}
