//! Images that are made for one kind of coder.

use skewbit_model::patterns::Random;
use skewbit_model::skew::Table;
use skewbit_model::{Bitmap, Coder, Payload};

pub const CARRY_CHAINS: &str = "carry-chains";
pub const RAGGED_EDGES: &str = "ragged-edges";
pub const UNEQUAL_LANES: &str = "unequal-lanes";

/// An image whose skew code is full of carries and stuffing. It is decoded from a payload with long runs
/// of zeros and of ones, which the encoder's interval must then straddle.
pub fn carry_chains(
    coder: &Coder,
    table: Option<&Table>,
    width: u32,
    height: u32,
    seed: u64,
) -> Option<Bitmap> {
    let mut random = Random(seed);
    let mut chains = |length: usize| {
        let mut bytes = Vec::new();
        while bytes.len() < length {
            bytes.push(random.below(0x7f) as u8);
            bytes.extend(random.pick(&[&[0, 0, 0, 0][..], &[0, 0], &[0xff], &[0xff, 0x7f, 0xff], &[0x80]]));
        }
        bytes
    };
    let bytes = match coder {
        // One endless frame of whole records, each of which is written backwards after its length.
        Coder::Lanes(config) => {
            let length = 4 * config.frame_words() as usize - 1;
            let record = |_| [0xff].into_iter().chain(chains(length).into_iter().take(length).rev());
            [0xff; 4].into_iter().chain((0..config.lanes()).flat_map(record)).collect()
        }
        _ if coder.has_skew_interval() => chains(2 * (width * height) as usize + 8),
        _ => return None,
    };
    let payload = Payload { bytes, table: table.cloned() };
    // Now and then such a payload leaves the interval, and only its first rows are of use.
    (1..=height).rev().find_map(|rows| coder.decode(&payload, width, rows).ok())
}

/// An image whose G4 code has all kinds of code words in any order, since a decoder's tables are addressed by a
/// code word and the bits after it. Each edge lies near one in the row above, or ends a run of any length.
pub fn ragged_edges(width: u32, height: u32, seed: u64) -> Option<Bitmap> {
    let (mut random, mut rows) = (Random(seed), vec![Vec::<u32>::new()]);
    for y in 0..height as usize {
        let (mut edges, mut x) = (Vec::new(), 0);
        while x < width {
            // The next edge above that turns to the same colour, or the one after that.
            let next = rows[y].partition_point(|&edge| edge <= x);
            let next = next + (next + edges.len()) % 2 + random.pick(&[0, 0, 0, 0, 2]);
            let shift = random.pick(&[0, 0, 0, 1, -1, 2, -2, 3, -3]);
            let longest = if random.one_in(100) { 2700 } else { random.pick(&[4, 8, 16, 64, 64]) };
            x = match rows[y].get(next) {
                Some(edge) if edge - x < 70 && random.one_in(2) => {
                    edge.saturating_add_signed(shift).max(x + 1)
                }
                _ => x + 1 + random.below(longest),
            };
            edges.push(x);
        }
        rows.push(edges);
    }
    Bitmap::from_fn(width, height, |x, y| rows[y as usize + 1].partition_point(|&edge| edge <= x) % 2 == 1)
        .ok()
}
