//! What one rising clock edge sees. Every simulator and every waveform is reduced to these.

use std::ops::{Index, IndexMut};

use crate::Result;

macro_rules! signals {
    ($($variant:ident $name:literal)*) => {
        /// A port that has a meaning to the driver and the monitor. Its slot in a sample is its number.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Signal { $($variant),* }

        impl Signal {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}

signals! {
    Reset "rst" Width "cfg_width" Height "cfg_height"
    InData "s_axis_tdata" InKeep "s_axis_tkeep" InValid "s_axis_tvalid" InReady "s_axis_tready" InLast "s_axis_tlast"
    OutData "m_axis_tdata" OutKeep "m_axis_tkeep" OutValid "m_axis_tvalid" OutReady "m_axis_tready"
    OutLast "m_axis_tlast" OutUser "m_axis_tuser" Error "error"
    TableWrite "table_write" TableAddress "table_address" TableData "table_data"
}

impl From<Signal> for usize {
    fn from(signal: Signal) -> Self {
        signal as Self
    }
}

/// One signal's value, of any width.
#[derive(Clone, Debug, Default, Eq)]
pub struct Value {
    low: u128,
    /// The bits from 128 up.
    upper: Vec<u128>,
    /// Whether it has an X or Z in it.
    pub unknown: bool,
}

impl PartialEq for Value {
    /// Word by word, since `memcmp` on an empty vector's dangling pointer is very slow with AVX-512.
    fn eq(&self, other: &Self) -> bool {
        self.low == other.low && self.unknown == other.unknown && self.upper.iter().eq(&other.upper)
    }
}

impl Value {
    /// The bits from 128 times `index` up.
    pub fn word(&self, index: usize) -> u128 {
        if index == 0 { self.low } else { self.upper.get(index - 1).copied().unwrap_or(0) }
    }

    pub fn set_word(&mut self, index: usize, word: u128) {
        if index == 0 {
            self.low = word;
        } else {
            self.upper.resize(self.upper.len().max(index), 0);
            self.upper[index - 1] = word;
        }
    }

    pub fn bit(&self, place: usize) -> bool {
        self.word(place / 128) >> (place % 128) & 1 == 1
    }

    /// From the lowest, without end.
    pub fn bytes(&self) -> impl Iterator<Item = u8> {
        (0..).flat_map(|index| self.word(index).to_le_bytes())
    }

    /// Takes `width` bits from bytes, the lowest first.
    pub fn set_bytes(&mut self, bytes: &[u8], width: usize) {
        for (index, part) in bytes[..width.div_ceil(8)].chunks(16).enumerate() {
            let word = part.iter().rev().fold(0, |word, &byte| word << 8 | u128::from(byte));
            self.set_word(index, word & !u128::MAX.unbounded_shl((width - 128 * index) as u32));
        }
    }
}

impl std::fmt::LowerHex for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let top = self.upper.iter().rposition(|&word| word != 0).map_or(0, |index| index + 1);
        write!(f, "{:#x}", self.word(top))?;
        (0..top).rev().try_for_each(|index| write!(f, "{:032x}", self.word(index)))
    }
}

/// The value in each slot of a core's `Layout`. A port that the core lacks is 0. Indexing gives the low 128 bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample(pub Vec<Value>);

impl Sample {
    /// With every `Signal`, and at least so many slots.
    pub fn new(slots: usize) -> Self {
        Self(vec![Value::default(); slots.max(Signal::ALL.len())])
    }

    pub fn value(&self, slot: impl Into<usize>) -> &Value {
        &self.0[slot.into()]
    }

    pub fn high(&self, slot: impl Into<usize>) -> bool {
        self.value(slot).low != 0
    }
}

impl<S: Into<usize>> Index<S> for Sample {
    type Output = u128;

    fn index(&self, slot: S) -> &u128 {
        &self.value(slot).low
    }
}

impl<S: Into<usize>> IndexMut<S> for Sample {
    fn index_mut(&mut self, slot: S) -> &mut u128 {
        &mut self.0[slot.into()].low
    }
}

/// Samples, one clock after another.
pub trait Samples {
    /// The next sample, or `None` at the end.
    fn next(&mut self) -> Result<Option<&Sample>>;
}

#[cfg(test)]
mod tests {
    use super::Value;

    #[test]
    fn a_value_may_be_wider_than_a_word() {
        let (mut value, bytes) = (Value::default(), (1..=40).collect::<Vec<u8>>());
        value.set_bytes(&bytes, 260);
        assert!(value.bytes().take(34).eq((1..=32).chain([1, 0])) && value.bit(256) && !value.bit(261));
        assert!(format!("{value:x}").starts_with("0x1201f1e") && format!("{value:x}").ends_with("0201"));
    }
}
