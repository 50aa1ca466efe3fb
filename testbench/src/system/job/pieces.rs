//! A job's input or output in several buffers, each with its descriptor.

use skewbit_hdl::system::memory::map::{self, Register};
use skewbit_hdl::system::ring::descriptor::{self, RESULT_OFFSET, Word};
use skewbit_hdl::{Role, Wrappers};
use skewbit_model::patterns::Random;

use super::setup::Job;
use crate::fault::Fault;
use crate::system::regions::Buffer;

/// The size of a buffer in a run with no random choices.
const PLAIN_BYTES: u32 = 4096;
/// A job has no more buffers than this on one side, which keeps a case short.
const MOST_PIECES: usize = 40;

/// A buffer and its descriptor.
pub struct Piece {
    pub buffer: Buffer,
    /// The bytes of an input's buffer.
    pub bytes: Vec<u8>,
    /// The part of the descriptor that the core reads.
    pub words: [u32; RESULT_OFFSET / 4],
    /// The core may touch the buffer.
    pub is_usable: bool,
    /// The core may hand the descriptor back.
    pub is_owned: bool,
}

impl Piece {
    fn set(&mut self, word: Word, value: u32) {
        self.words[word.offset / 4] = value;
    }

    fn point_at(&mut self, address: u64) {
        self.set(descriptor::ADDRESS, address as u32);
        self.set(descriptor::ADDRESS_HIGH, (address >> 32) as u32);
    }

    /// Makes the descriptor wrong in one of the ways in which it can be.
    pub fn spoil(&mut self, random: &mut Random, wrappers: &Wrappers, is_raster: bool) {
        let (lanes, top) = (wrappers.bus_bits / 8, u64::MAX >> (64 - wrappers.address_bits));
        self.is_usable = false;
        match random.below(7) {
            0 => self.set(descriptor::SIZE, 0),
            1 => self.point_at(self.buffer.address + u64::from(1 + random.below(lanes - 1))),
            2 => {
                self.point_at(top - u64::from(lanes - 1));
                self.set(descriptor::SIZE, lanes + 1);
            }
            3 if is_raster => self.set(descriptor::STRIDE, self.buffer.line_bytes - 1),
            4 if is_raster => self.set(descriptor::SIZE, 1 + (1 << (24 + random.below(8)))),
            5 if wrappers.address_bits == 32 => {
                self.set(descriptor::ADDRESS_HIGH, 1 << random.below(32));
                self.is_owned = false;
            }
            _ => {
                self.words[descriptor::FLAGS.offset / 4] &= !descriptor::OWNED.mask;
                self.is_owned = false;
            }
        }
    }
}

/// Gives each buffer an address of its own.
pub struct Allocator {
    pub next: u64,
    pub lanes: u32,
}

impl Allocator {
    fn place(&mut self, buffer: &mut Buffer, random: &mut Random) {
        buffer.address = self.next;
        let gap = random.pick(&[0, 0, 1, 500]) * self.lanes;
        self.next += u64::from(buffer.extent().next_multiple_of(self.lanes) + gap);
    }
}

impl Job<'_> {
    /// The sizes of the buffers that hold so many bytes or rows. `plain` is each one's size in a plain run.
    fn sizes(&mut self, total: u32, plain: u32) -> Vec<u32> {
        let (mut sizes, mut left) = (Vec::new(), total.max(1));
        let usual = self.random.pick(&[3, 20, 70, 600, total.max(1)]);
        while left > 0 {
            let size = match self.packet.scenario {
                None => plain,
                _ if sizes.len() + 1 == MOST_PIECES => left,
                _ => 1 + self.random.below(usual),
            };
            sizes.push(size.min(left));
            left -= size.min(left);
        }
        sizes
    }

    /// The job's raster or payload as pieces. `leads` says that the job's settings are in this side's first descriptor.
    pub fn pieces(
        &mut self,
        role: Role,
        is_raster: bool,
        leads: bool,
        allocator: &mut Allocator,
    ) -> Vec<Piece> {
        let (reads, row_bytes) = (is_raster == (role == Role::Encoder), self.raster.line_bytes);
        let mut sizes = match is_raster {
            true => self.sizes(self.raster.lines, (PLAIN_BYTES / row_bytes).max(1)),
            false => self.sizes(self.length, PLAIN_BYTES),
        };
        // An output's last buffer has room to spare, and much of it if the model cannot know a payload's length.
        let is_other_image = self.packet.original.is_none() || self.packet.pixel_reset.is_some();
        let is_uncertain = !is_raster && (self.frame.is_some() || is_other_image);
        if let Some(last) = sizes.last_mut().filter(|_| !reads && self.fault != Some(Fault::ExactBuffer)) {
            *last += if is_uncertain { 1 << 20 } else { self.random.pick(&[0, 1, 9, 700]) };
        }

        let (mut input, count) = (&self.input[..], sizes.len());
        let mut pieces = Vec::new();
        for (index, size) in sizes.into_iter().enumerate() {
            let padding = if self.packet.scenario.is_some() { self.random.pick(&[0, 1, 6, 4099]) } else { 0 };
            let mut buffer = match is_raster {
                true => {
                    Buffer { address: 0, stride: row_bytes + padding, line_bytes: row_bytes, lines: size }
                }
                false => Buffer::line(0, size as usize),
            };
            allocator.place(&mut buffer, &mut self.random);
            let bytes = if reads { input.split_off(..buffer.bytes().min(input.len())) } else { None };
            // The core must ignore the words that do not apply.
            let words = std::array::from_fn(|_| self.random.bits() as u32);
            let (address, stride, bytes) =
                (buffer.address, buffer.stride, bytes.unwrap_or_default().to_vec());
            let mut piece = Piece { buffer, bytes, words, is_usable: !self.is_bad_setting, is_owned: true };
            let is_last = if reads { index + 1 == count } else { self.random.one_in(2) };
            piece.set(descriptor::FLAGS, descriptor::OWNED.mask + u32::from(is_last) * descriptor::LAST.mask);
            piece.set(descriptor::SIZE, size);
            piece.point_at(address);
            if is_raster {
                piece.set(descriptor::STRIDE, stride);
            }
            // A page that overflows may leave buffers over, and the next job starts with one of those.
            if leads && (index == 0 || !reads) {
                piece.set(descriptor::WIDTH, self.setting(map::WIDTH));
                piece.set(descriptor::THRESHOLD, self.setting(map::THRESHOLD));
                if !(is_raster && reads) {
                    piece.set(descriptor::HEIGHT, self.setting(map::HEIGHT));
                }
            }
            pieces.push(piece);
        }
        pieces
    }

    pub fn setting(&self, wanted: Register) -> u32 {
        self.settings.iter().find(|(register, _)| *register == wanted).map_or(0, |&(_, value)| value)
    }
}
