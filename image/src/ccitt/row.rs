//! One fax row, held as the places where its colour changes.

use skewbit_model::g4::codes::{LONGEST_CODE, MAKE_UP};
use skewbit_model::g4::lookup::{self, MODE_BITS, Mode};

use super::{EOL_ZEROS, Fault};

/// Bits from the top of each byte, with zeros after the last.
pub struct Bits<'a> {
    data: &'a [u8],
    position: usize,
}

impl<'a> Bits<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, position: 0 }
    }

    /// The next 1 to 25 bits.
    #[inline]
    pub fn peek(&self, count: u32) -> u32 {
        let rest = self.data.get(self.position / 8..).unwrap_or_default();
        let padded = || std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
        u32::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(padded)) << (self.position % 8)
            >> (32 - count)
    }

    pub fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    pub fn take(&mut self, count: u32) -> u32 {
        let bits = self.peek(count);
        self.skip(count);
        bits
    }

    pub fn align(&mut self, multiple: usize) {
        self.position = self.position.next_multiple_of(multiple);
    }

    pub fn is_empty(&self) -> bool {
        self.position >= 8 * self.data.len()
    }

    /// Whether some of the zeros after the data have been taken.
    pub fn is_overdrawn(&self) -> bool {
        self.position > 8 * self.data.len()
    }
}

pub struct Row {
    width: u32,
    /// Where each run ends. The first run is white, and the colours take turns.
    ends: Vec<u32>,
    /// The same for the row above.
    above: Vec<u32>,
    /// The pixels decoded so far: T.4's a0. It is past the last end while a run is open.
    x: u32,
    /// Whether the row stopped at an EOL, whose zeros have been taken.
    pub met_eol: bool,
}

impl Row {
    pub fn new(width: u32) -> Self {
        Self { width, ends: Vec::new(), above: Vec::new(), x: 0, met_eol: false }
    }

    /// Starts a white row below this one.
    pub fn start(&mut self) {
        std::mem::swap(&mut self.ends, &mut self.above);
        self.ends.clear();
        (self.x, self.met_eol) = (0, false);
    }

    fn last_end(&self) -> u32 {
        self.ends.last().copied().unwrap_or(0)
    }

    /// Reads the codes of one run. With `takes_eol`, an EOL in their place is taken and noted.
    #[inline]
    fn read_run(&mut self, bits: &mut Bits, takes_eol: bool) -> Result<(), Fault> {
        let black = self.ends.len() % 2 == 1;
        loop {
            let Some((pixels, length)) = lookup::run(black, bits.peek(LONGEST_CODE)) else {
                if bits.peek(EOL_ZEROS) != 0 {
                    return Err(Fault::BadCode);
                }
                bits.skip(EOL_ZEROS);
                self.met_eol = takes_eol;
                return Err(Fault::Short);
            };
            bits.skip(length);
            self.x = self.x.saturating_add(pixels);
            if pixels < MAKE_UP {
                self.ends.push(self.x);
                return Ok(());
            }
        }
    }

    /// Reads a row that is a list of runs.
    pub fn read_runs(&mut self, bits: &mut Bits) -> Result<(), Fault> {
        while self.x < self.width {
            let start = self.x;
            self.read_run(bits, true)?;
            if self.x < self.width {
                self.read_run(bits, true)?;
            }
            // Two empty runs change no colour, so the row below must not refer to them.
            if self.x == start {
                self.ends.truncate(self.ends.len() - 2);
            }
        }
        Ok(())
    }

    /// Reads a row that refers to the row above.
    pub fn read_modes(&mut self, bits: &mut Bits) -> Result<(), Fault> {
        // The index, in the row above, of T.4's b1: the next change to the colour that is not at hand.
        let mut next = 0;
        while self.x < self.width {
            if bits.is_empty() {
                return Err(Fault::Short);
            }
            let above = |index: usize| self.above.get(index).copied().unwrap_or(self.width);
            while !self.ends.is_empty() && above(next) <= self.x {
                next += 2;
            }
            let (mode, length) = lookup::mode(bits.peek(MODE_BITS));
            bits.skip(length);
            match mode {
                Mode::Vertical(offset) => {
                    let end = above(next).checked_add_signed(offset.into()).filter(|&end| end >= self.x);
                    self.x = end.ok_or(Fault::BadCode)?;
                    self.ends.push(self.x);
                    next = if offset < 0 && next > 0 { next - 1 } else { next + 1 };
                }
                Mode::Horizontal => {
                    self.read_run(bits, false)?;
                    self.read_run(bits, false)?;
                }
                Mode::Pass => (self.x, next) = (above(next + 1).max(self.x), next + 2),
                Mode::Other => return Err(self.break_off(bits)),
            }
        }
        Ok(())
    }

    /// Takes an EOL or an extension code in place of a mode. The open run gets all the missing pixels.
    fn break_off(&mut self, bits: &mut Bits) -> Fault {
        let is_eol = bits.peek(MODE_BITS) == 0;
        bits.skip(if is_eol { EOL_ZEROS } else { MODE_BITS });
        self.met_eol = is_eol;
        let fault = match (is_eol, self.x) {
            (false, _) => Fault::Extension,
            (true, 0) => Fault::Missing,
            (true, _) => Fault::Short,
        };
        self.ends.push(self.last_end() + (self.width - self.x));
        self.x = self.width;
        fault
    }

    /// Brings the row to its width: a run that passes the edge is dropped, and what is left over is white.
    /// Returns the fault met in reading, or else the one found here.
    pub fn finish(&mut self, fault: Option<Fault>) -> Option<Fault> {
        if self.x > self.last_end() {
            self.ends.push(self.x);
        }
        while self.last_end() > self.width {
            self.ends.pop();
        }
        if self.last_end() < self.width {
            if self.ends.len() % 2 == 1 {
                self.ends.push(self.last_end());
            }
            self.ends.push(self.width);
        }
        fault.or((self.x > self.width).then_some(Fault::Long))
    }

    /// Writes the row with 1 for black, from the top bit of each byte.
    pub fn paint(&self, raster: &mut [u8]) {
        raster.fill(0);
        for black in self.ends.chunks_exact(2).filter(|black| black[0] < black[1]) {
            let (first, last) = (black[0] as usize, black[1] as usize - 1);
            let (head, tail) = (0xff >> (first % 8), 0xff << (7 - last % 8));
            match &mut raster[first / 8..=last / 8] {
                [left, middle @ .., right] => {
                    *left |= head;
                    middle.fill(0xff);
                    *right |= tail;
                }
                only => only[0] |= head & tail,
            }
        }
    }
}
