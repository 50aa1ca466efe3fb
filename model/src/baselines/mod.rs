//! Textbook codes, each a real encoder and decoder, to show what the coders gain over something simple.
//! The worked examples in the tests are from Albregtsen and Skagestein's chapter on compression and coding,
//! and from a textbook chapter on codes for integer sequences.
//!
//! A baseline is a code for a sequence of numbers, and a way to see a picture as such a sequence. Its stream
//! holds the picture's size and every table. The streams never leave this crate, and are no file format.

mod arithmetic;
mod basc;
mod bits;
mod centred;
pub mod dct;
mod difference;
pub mod fractal;
mod huffman;
mod interpolative;
mod lzw;
mod prefix;
mod run_length;
mod shannon_fano;

use bits::{Reader, Writer};

use crate::container::Page;
use crate::planes::{Depth, Transform};
use crate::{Bitmap, Picture};

#[derive(Clone, Copy, PartialEq)]
enum View {
    /// A grey page's samples, or the bytes of a black-and-white page's raster.
    Symbols,
    /// The run lengths of the planes, each read as one long row.
    Runs,
}

pub struct Baseline {
    pub name: &'static str,
    view: View,
    write: fn(&mut Writer, &[u64]),
    read: fn(&mut Reader, usize) -> Option<Vec<u64>>,
}

/// White and black runs differ in their lengths, so each colour gets a code of its own.
fn write_by_colour(writer: &mut Writer, runs: &[u64]) {
    for colour in 0..2 {
        prefix::write(
            writer,
            &runs.iter().copied().skip(colour).step_by(2).collect::<Vec<_>>(),
            huffman::lengths,
        );
    }
}

fn read_by_colour(reader: &mut Reader, count: usize) -> Option<Vec<u64>> {
    let colours = [prefix::read(reader, count.div_ceil(2))?, prefix::read(reader, count / 2)?];
    Some((0..count).map(|index| colours[index % 2][index / 2]).collect())
}

impl Baseline {
    pub const ALL: &[Self] = &[
        Self::new("run-lengths", View::Symbols, run_length::write_pairs, run_length::read_pairs),
        Self::new("binary-run-lengths", View::Runs, run_length::write_lengths, run_length::read_lengths),
        Self::new("difference", View::Symbols, difference::write, difference::read),
        Self::new(
            "shannon-fano",
            View::Symbols,
            |w, values| prefix::write(w, values, shannon_fano::lengths),
            prefix::read,
        ),
        Self::new(
            "huffman",
            View::Symbols,
            |w, values| prefix::write(w, values, huffman::lengths),
            prefix::read,
        ),
        Self::new("huffman-run-lengths", View::Runs, write_by_colour, read_by_colour),
        Self::new("lzw", View::Symbols, lzw::write, lzw::read),
        Self::new("arithmetic", View::Symbols, arithmetic::write, arithmetic::read),
        Self::new("basc", View::Runs, basc::write, basc::read),
        Self::new("interpolative", View::Runs, interpolative::write, interpolative::read),
    ];

    const fn new(
        name: &'static str,
        view: View,
        write: fn(&mut Writer, &[u64]),
        read: fn(&mut Reader, usize) -> Option<Vec<u64>>,
    ) -> Self {
        Self { name, view, write, read }
    }

    pub fn encode(&self, picture: &Picture) -> Vec<u8> {
        let (page, mut writer) = (picture.page(), Writer::default());
        let values = match (self.view, picture.samples()) {
            (View::Runs, _) => run_length::binary(picture.planes().iter().flat_map(Bitmap::iter)),
            (View::Symbols, Some(samples)) => samples.into_iter().map(u64::from).collect(),
            (View::Symbols, None) => picture.planes()[0].raster().iter().copied().map(u64::from).collect(),
        };
        let (kind, transform) = match page.depth() {
            Depth::Bilevel => (0, 0),
            Depth::BlackAndWhite { .. } => (1, 0),
            Depth::Grey { transform, .. } => (2, transform as u64),
        };
        let header =
            [page.width().into(), page.height().into(), kind + transform, page.depth().maxval().into()];
        header.into_iter().chain([values.len() as u64]).for_each(|number| writer.put_number(number));
        (self.write)(&mut writer, &values);
        writer.into_bytes()
    }

    pub fn decode(&self, bytes: &[u8]) -> Option<Picture> {
        let mut reader = Reader::new(bytes);
        let (width, height) = (reader.number()? as u32, reader.number()? as u32);
        let depth = match (reader.number()? as usize, reader.number()? as u16) {
            (0, _) => Depth::Bilevel,
            (1, maxval) => Depth::BlackAndWhite { maxval },
            (kind, maxval) => Depth::Grey { maxval, transform: *Transform::ALL.get(kind - 2)? },
        };
        let (page, count) = (Page::new(width, height, depth).ok()?, reader.number()?);
        let values = (self.read)(&mut reader, count as usize)?;
        let rows = match (self.view, depth) {
            (View::Runs, _) => {
                let mut bits = run_length::expand(&values);
                let plane = |_| Bitmap::from_fn(width, height, |_, _| bits.next() == Some(true)).ok();
                return Some(Picture::from_planes(
                    page,
                    (0..depth.planes()).map(plane).collect::<Option<_>>()?,
                ));
            }
            (View::Symbols, Depth::Grey { .. }) => {
                let row = |row: &[u64]| {
                    depth.split(&row.iter().map(|&sample| sample as u16).collect::<Vec<_>>()).ok()
                };
                values.chunks(width as usize).map(row).collect::<Option<Vec<_>>>()?.concat()
            }
            (View::Symbols, _) => values.into_iter().map(|byte| byte as u8).collect(),
        };
        Picture::from_rows(page, &rows).ok()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn every_code_round_trips(values in prop::collection::vec(prop_oneof![0..2_u64, 0..9_u64, 0..70_000_u64], 0..200)) {
            for baseline in Baseline::ALL {
                let mut writer = Writer::default();
                (baseline.write)(&mut writer, &values);
                let read = (baseline.read)(&mut Reader::new(&writer.into_bytes()), values.len());
                prop_assert_eq!(read.as_ref(), Some(&values), "{}", baseline.name);
            }
        }

        #[test]
        fn every_code_survives_arbitrary_bytes(bytes in prop::collection::vec(any::<u8>(), 0..60), count in 0..50_usize) {
            for baseline in Baseline::ALL {
                let values = (baseline.read)(&mut Reader::new(&bytes), count);
                prop_assert!(values.is_none_or(|values| values.len() >= count), "{}", baseline.name);
            }
        }
    }
}
