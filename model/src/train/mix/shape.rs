//! A mixing coder for a size of memory, before any search.

use crate::Result;
use crate::error::check_range;
use crate::skew::mix::address::{BLIND_PIXELS, NEAR_TABLES};
use crate::skew::mix::{Config, WeightTable};

/// Pixels near and far, which catch the period of a screen as well as an edge.
#[rustfmt::skip]
const SCATTERED: [(i8, i8); 20] = [
    (-1, 0), (1, -1), (4, -4), (0, -1), (-2, -2), (2, -1), (-4, 0), (0, -2), (-1, -2), (1, -3),
    (-3, -1), (-1, -1), (-4, -4), (4, -1), (-2, 0), (-6, 0), (0, -8), (-8, 0), (0, -4), (3, -3),
];

/// Which pixels a template draws on, beside the three nearest.
#[derive(Clone, Copy)]
enum Spread {
    Nearest,
    Scattered,
    Even,
    Chequered,
    Columns,
    Rows,
}

/// Each table's spread, and its taps if it has 2^13 weights.
#[rustfmt::skip]
const GUESSES: [(Spread, usize); 16] = {
    use Spread::*;
    [
        (Nearest, 10), (Scattered, 15), (Nearest, 22), (Nearest, 36), (Even, 18), (Chequered, 22), (Nearest, 28),
        (Nearest, 50), (Nearest, 68), (Columns, 20), (Rows, 20), (Scattered, 20), (Nearest, 15), (Even, 12),
        (Chequered, 36), (Nearest, 100),
    ]
};

/// Every pixel that a table may see in a core, the nearest first.
pub(super) fn candidates(table: usize, line_buffers: u32) -> Vec<(i8, i8)> {
    let nearest_left = if table < NEAR_TABLES { -1 } else { -1 - BLIND_PIXELS };
    let all = (0..=line_buffers as i8).flat_map(|up| (-8..=8).map(move |dx| (dx, -up)));
    let mut taps: Vec<_> = all.filter(|&(dx, dy)| dy < 0 || dx <= nearest_left).collect();
    taps.sort_by_key(|&(dx, dy)| i32::from(dx).pow(2) + i32::from(dy).pow(2));
    taps
}

fn template(table: usize, bits: u32, line_buffers: u32) -> Vec<(i8, i8)> {
    let ((spread, count), all) = (GUESSES[table], candidates(table, line_buffers));
    let count = count * bits as usize / 13;
    let fits = |&(index, &(dx, dy)): &(usize, &(i8, i8))| match spread {
        Spread::Even => dx % 2 == 0 && dy % 2 == 0,
        Spread::Chequered => (dx + dy) % 2 == 0,
        Spread::Columns => dx.abs() <= 1,
        Spread::Rows => dy >= -1,
        Spread::Nearest | Spread::Scattered => true,
    } || index < 3;
    match spread {
        Spread::Scattered => SCATTERED.into_iter().filter(|tap| all.contains(tap)).take(count).collect(),
        _ => all.iter().enumerate().filter(fits).map(|(_, &tap)| tap).take(count).collect(),
    }
}

/// More memory goes to more tables as well as to larger ones. Above what a core's tables hold, weights get finer.
pub fn first_guess(memory_kbit: u32, line_buffers: u32) -> Result<Config> {
    check_range("the memory in kbit", memory_kbit, 16..=45_056)?;
    let weight_bits = if memory_kbit > 16 * 9 * 64 { 11 } else { 9 };
    let weights = u64::from(memory_kbit) * 1024 / weight_bits;
    let count = (u128::from(weights).pow(3).ilog2().saturating_sub(38) as usize).clamp(3, 16);
    // The tables double in turn, with the first two a little behind.
    let mut bits = vec![9; count];
    loop {
        let used: u64 = bits.iter().map(|bits| 1 << bits).sum();
        let open = (0..count).filter(|&table| bits[table] < if weight_bits > 9 { 18 } else { 16 });
        let next = open.min_by_key(|&table| bits[table] + NEAR_TABLES.saturating_sub(table) as u32);
        match next.filter(|&table| used + (1 << bits[table]) <= weights) {
            Some(table) => bits[table] += 1,
            None => break,
        }
    }
    let finer = u32::from(weight_bits > 9);
    let table = |(table, &bits): (usize, &u32)| {
        let step = 2 + finer + u32::from(count > 8 && table < NEAR_TABLES);
        WeightTable::new(bits, step, &template(table, bits, line_buffers))
    };
    let config = Config::new(bits.iter().enumerate().map(table).collect::<Result<_>>()?)?;
    config.with_weight_bits(weight_bits as u32)?.with_fraction_bits(5 + u32::from(count > 8) + finer)
}
