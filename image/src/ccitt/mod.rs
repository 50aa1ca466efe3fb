//! A decoder for the fax codes of ITU-T T.4 (Group 3) and T.6 (Group 4): bytes in, rows out.
//!
//! A fax comes over a line that damages rows, so the decoder never stops. It gives each bad row the pixels
//! that libtiff gives it, and says what was wrong.

mod row;

use row::{Bits, Row};

/// An end-of-line code, or EOL, is at least this many zeros and then a one.
const EOL_ZEROS: u32 = 11;

/// How rows are coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// Each row is a list of runs.
    OneDimensional,
    /// A bit before each row says whether it is a list of runs or refers to the row above.
    Mixed,
    /// Each row refers to the row above, as in Group 4.
    TwoDimensional,
}

/// What stands between rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// An EOL comes before each row.
    EolBefore,
    /// An EOL comes before each row but the first.
    EolBetween,
    /// Each row starts at a multiple of this many bits.
    Aligned(usize),
}

/// What was wrong with a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Short,
    Long,
    BadCode,
    /// The row turns to uncompressed mode, which is not read.
    Extension,
    /// The data ended before the row began.
    Missing,
}

impl Fault {
    /// The end of a sentence that starts with "the row".
    pub fn describe(self) -> &'static str {
        match self {
            Self::Short => "is too short",
            Self::Long => "is too long",
            Self::BadCode | Self::Extension => "has a bad code",
            Self::Missing => "is missing",
        }
    }
}

impl Framing {
    /// Finds the framing of Group 3 data. It should have an EOL before each row, but some writers leave
    /// them out. If the first is absent, the framing that leaves the fewest bad rows is taken.
    pub fn detect(data: &[u8], width: u32, rows: u32, scheme: Scheme) -> Self {
        if Bits::new(data).peek(EOL_ZEROS) == 0 {
            return Self::EolBefore;
        }
        let bad_rows = |framing: &Self| {
            let mut decoder = Decoder::new(data, width, rows, scheme, *framing);
            (0..rows).filter(|_| decoder.advance().is_some()).count()
        };
        let all = [Self::EolBefore, Self::EolBetween, Self::Aligned(1), Self::Aligned(8), Self::Aligned(16)];
        all.into_iter().min_by_key(bad_rows).unwrap_or(Self::EolBefore)
    }
}

/// Decodes one strip.
pub struct Decoder<'a> {
    bits: Bits<'a>,
    scheme: Scheme,
    framing: Framing,
    rows_left: u32,
    /// Whether no row is left in the data.
    ended: bool,
    row: Row,
}

impl<'a> Decoder<'a> {
    /// `data` is read from the top bit of each byte.
    pub fn new(data: &'a [u8], width: u32, rows: u32, scheme: Scheme, framing: Framing) -> Self {
        Self { bits: Bits::new(data), scheme, framing, rows_left: rows, ended: false, row: Row::new(width) }
    }

    /// Writes the next row as in a PBM raster, and returns its fault if it had to be repaired.
    pub fn read_row(&mut self, raster: &mut [u8]) -> Option<Fault> {
        let fault = self.advance();
        self.row.paint(raster);
        fault
    }

    /// Moves to the start of the next row.
    fn find_row(&mut self) {
        match self.framing {
            Framing::Aligned(bits) => self.bits.align(bits),
            Framing::EolBetween => self.framing = Framing::EolBefore,
            Framing::EolBefore => {
                while !self.row.met_eol && self.bits.peek(EOL_ZEROS) != 0 {
                    self.bits.skip(1);
                }
                while !self.bits.is_empty() && self.bits.take(1) == 0 {}
            }
        }
    }

    fn advance(&mut self) -> Option<Fault> {
        if !self.ended {
            self.find_row();
        }
        self.row.start();
        self.rows_left = self.rows_left.saturating_sub(1);
        self.ended |= self.bits.is_empty();
        if self.ended {
            return Some(Fault::Missing);
        }
        let fault = match self.scheme {
            Scheme::OneDimensional => self.row.read_runs(&mut self.bits),
            Scheme::Mixed if self.bits.take(1) == 1 => self.row.read_runs(&mut self.bits),
            Scheme::Mixed | Scheme::TwoDimensional => self.row.read_modes(&mut self.bits),
        };
        // Group 4 has EOLs only at its end.
        self.ended = self.row.met_eol && self.scheme == Scheme::TwoDimensional;
        let surplus =
            self.framing == Framing::EolBefore && self.rows_left > 0 && self.bits.peek(EOL_ZEROS) != 0;
        match self.row.finish(fault.err()) {
            None if self.bits.is_overdrawn() => Some(Fault::Short),
            None if surplus => Some(Fault::Long),
            fault => fault,
        }
    }
}
