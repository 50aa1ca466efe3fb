//! The interval: the paper's A, and how a decision divides it.
//!
//! A is kept as a mantissa of q bits with its top bit set. An LPS leaves the mantissa alone and shifts by
//! Q; an MPS shifts by at most one. So nothing counts leading zeros.

use super::Skew;

/// What a decision does to the code register, whose fraction has q + 1 bits.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub add: u32,
    /// Places to shift after the addition.
    pub shift: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Interval {
    pub mantissa: u32,
    pub precision: u32,
}

impl Interval {
    /// A = 0.11...1.
    pub fn new(precision: u32) -> Self {
        Self { mantissa: (1 << precision) - 1, precision }
    }

    /// The skew that this precision allows.
    #[inline(always)]
    pub fn limit(self, skew: Skew) -> Skew {
        Skew(skew.0.min(self.precision as u8 - 1))
    }

    /// A, in units of the code register's last bit.
    #[inline(always)]
    pub fn size(self) -> u32 {
        2 * self.mantissa
    }

    /// A - A * 2^-Q, truncated to q significant bits, in the same units.
    #[inline(always)]
    pub fn mps_size(self, skew: Skew) -> u32 {
        let rest = self.size() - 1 - ((self.size() - 1) >> skew.get());
        rest & !(rest >> self.precision)
    }

    /// Narrows the interval to the part of the MPS or of the LPS.
    #[inline(always)]
    pub fn take(&mut self, skew: Skew, lps: bool) -> Move {
        let mps_size = self.mps_size(skew);
        if lps {
            return Move { add: mps_size, shift: skew.get() };
        }
        let normal = mps_size >> self.precision;
        self.mantissa = mps_size >> normal;
        Move { add: 0, shift: 1 - normal }
    }
}
