//! Unpacking one strip or tile.

use std::io::Read;

use skewbit_model::Preset;

use super::directory::Directory;
use crate::ccitt::{Decoder, Fault, Framing, Scheme};
use crate::{Result, stream::grow, tiff_tags as tag};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compression {
    None,
    /// Group 3's framing is found from its data. `may_extend` allows uncompressed mode.
    Fax {
        scheme: Scheme,
        framing: Option<Framing>,
        may_extend: bool,
    },
    Lzw,
    Deflate,
    PackBits,
}

impl Compression {
    pub fn of(directory: &mut Directory) -> Result<Self> {
        let fax = |scheme, framing, options: u32| Self::Fax { scheme, framing, may_extend: options & 2 != 0 };
        let number = directory.number(tag::COMPRESSION, 1_u16)?;
        let name = match number {
            1 => return Ok(Self::None),
            2 => return Ok(fax(Scheme::OneDimensional, Some(Framing::Aligned(8)), 0)),
            32771 => return Ok(fax(Scheme::OneDimensional, Some(Framing::Aligned(16)), 0)),
            3 => {
                let options = directory.number(tag::T4_OPTIONS, 0)?;
                return Ok(fax(
                    if options & 1 == 1 { Scheme::Mixed } else { Scheme::OneDimensional },
                    None,
                    options,
                ));
            }
            4 => {
                let options = directory.number(tag::T6_OPTIONS, 0).unwrap_or(0);
                return Ok(fax(Scheme::TwoDimensional, Some(Framing::Aligned(1)), options));
            }
            5 => return Ok(Self::Lzw),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            6 | 7 => "JPEG",
            9 | 10 | 34661 => "JBIG",
            32766 => "NeXT",
            32809 => "ThunderScan",
            34712 => "JPEG 2000",
            34925 => "LZMA",
            50000 => "Zstandard",
            50001 => "WebP",
            _ => "unknown",
        };
        bail!("TIFF compression {number} ({name}) is not read; use none, G3, G4, PackBits, LZW or Deflate")
    }
}

/// How the chunks of a page are stored.
pub struct Packing {
    pub compression: Compression,
    /// The first pixel of each byte is in its lowest bit.
    pub reversed: bool,
    pub columns: u32,
    pub row_bytes: usize,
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
    // The data starts with the clear code, 256. Before TIFF 5.0, codes were packed from the lowest bit, and
    // grew one code later.
    let mut decoder = match data {
        [0, second, ..] if second & 1 == 1 => weezl::decode::Decoder::new(weezl::BitOrder::Lsb, 8),
        _ => weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8),
    };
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
    /// The rows of a G4 chunk that needs no repair, from the model's faster decoder.
    fn sound_g4(&self, mut data: &[u8], rows: u32) -> Option<Vec<u8>> {
        let mut decoder = skewbit_model::Decoder::new(&Preset::G4.coder(), self.columns, None).ok()?;
        let (mut bytes, mut row) = (Vec::new(), vec![0; self.row_bytes]);
        for _ in 0..rows {
            decoder.read_row(&mut data, &mut row).ok()?;
            grow(&mut bytes, &row).ok()?;
        }
        Some(bytes)
    }

    /// The first `rows` rows of a chunk. Memory is taken as the data gives them. `repaired` is told of each
    /// bad fax row, counted from 0, and may refuse it.
    pub fn unpack(
        &self,
        mut data: Vec<u8>,
        rows: u32,
        repaired: &mut dyn FnMut(u32, Fault) -> Result<()>,
    ) -> Result<Vec<u8>> {
        if self.reversed {
            data.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        let wanted = self.row_bytes.saturating_mul(rows as usize);
        let mut bytes = match self.compression {
            Compression::None => data,
            Compression::Fax { scheme: Scheme::TwoDimensional, .. }
                if let Some(bytes) = self.sound_g4(&data, rows) =>
            {
                bytes
            }
            Compression::Fax { scheme, framing, may_extend } => {
                let framing = framing.unwrap_or_else(|| Framing::detect(&data, self.columns, rows, scheme));
                let mut decoder = Decoder::new(&data, self.columns, rows, scheme, framing);
                let (mut bytes, mut row, mut any_found) = (Vec::new(), vec![0; self.row_bytes], false);
                for y in 0..rows {
                    let fault = decoder.read_row(&mut row);
                    ensure!(
                        !may_extend || fault != Some(Fault::Extension),
                        "a fax's uncompressed mode is not read"
                    );
                    any_found |= fault != Some(Fault::Missing);
                    fault.map_or(Ok(()), |fault| repaired(y, fault))?;
                    grow(&mut bytes, &row)?;
                }
                ensure!(any_found, "damaged fax data: a strip or tile has no rows");
                bytes
            }
            Compression::Lzw => lzw(&data, wanted)?,
            Compression::Deflate => {
                // Asking for a byte more makes the library reach, and check, the stream's checksum.
                let (mut bytes, mut stream) =
                    (Vec::new(), flate2::read::ZlibDecoder::new(data.as_slice()).take(wanted as u64 + 1));
                stream.read_to_end(&mut bytes).map_err(|error| error!("damaged Deflate data: {error}"))?;
                bytes
            }
            Compression::PackBits => pack_bits(&data, wanted)?,
        };
        ensure!(bytes.len() >= wanted, "a strip or tile is cut short");
        bytes.truncate(wanted);
        Ok(bytes)
    }
}
