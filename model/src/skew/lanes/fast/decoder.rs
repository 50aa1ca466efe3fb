//! The fast decoder for lanes. With more than one thread, it decodes a batch of rows before the caller asks
//! for them. The decoder does not know the image's height, so it reports a row's error only when the caller
//! reads that row.

use std::collections::VecDeque;
use std::io::Read;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::band::Band;
use super::lane::{Code, Lane};
use crate::family::RowDecoder;
use crate::input::Input;
use crate::skew::lanes::Config;
use crate::skew::lanes::schedule::{Schedule, WORD};
use crate::{Error, Result, cpu};

/// The most bytes of frames that are read ahead for later rows.
const MOST_BYTES_AHEAD: usize = 1 << 22;
/// Threads are used only after this many pixels of the image, and only if a row has at least
/// `LEAST_WORDS_TO_FORK` words.
const LEAST_PIXELS_TO_FORK: u64 = 1 << 16;
const LEAST_WORDS_TO_FORK: u64 = 16;
/// A row's thread publishes its progress to the row below once in this many words.
const REPORT_WORDS: usize = 8;

/// A lane's part of a frame.
#[derive(Default)]
struct Record {
    /// The number of the first turn after this frame.
    end: u64,
    /// The words not yet read, in reverse order: the next word is the last of the vector.
    words: Vec<u32>,
}

/// A lane's read position in its code.
#[derive(Default)]
struct Reader {
    record: Record,
    /// The code register C in the top 16 bits, followed by `spare` further bits of the code.
    code: u64,
    spare: u32,
    /// The number of words read past the record's end.
    past: u32,
}

impl Reader {
    #[inline(always)]
    fn next_word(&mut self) -> u64 {
        self.past += u32::from(self.record.words.is_empty());
        self.record.words.pop().unwrap_or(0).into()
    }
}

struct Worker {
    lane: Lane,
    reader: Reader,
    records: VecDeque<Record>,
}

/// The number of words of a row that are decoded, or `usize::MAX` once the row has ended. Each counter has a
/// cache line of its own.
#[derive(Default)]
#[repr(align(64))]
struct RowProgress(AtomicUsize);

impl RowProgress {
    fn wait_for(&self, words: usize) -> usize {
        for spins in 0_u64.. {
            match self.0.load(Acquire) {
                done if done >= words => return done,
                _ if spins < 256 => std::hint::spin_loop(),
                _ => std::thread::yield_now(),
            }
        }
        unreachable!("the row above moves on")
    }
}

/// The decoding of one row.
struct Row<'a> {
    reader: Reader,
    records: &'a mut VecDeque<Record>,
    /// The turn in which the row's first word is coded.
    start: u64,
    own: &'a RowProgress,
    above: &'a RowProgress,
    /// The number of words that the row above is known to have finished.
    known: usize,
    damage: Option<&'static str>,
}

impl Code for Row<'_> {
    const ENCODES: bool = false;

    #[inline(always)]
    fn begin_word(&mut self, word: usize, interval: u32) -> bool {
        if self.known < word + 2 {
            self.known = self.above.wait_for(word + 2);
        }
        while self.reader.record.end <= self.start + word as u64 {
            let record = self.records.pop_front().expect("the row's frames have been gathered");
            self.reader = Reader { record, code: 0, spare: 16, past: 0 };
            self.reader.code = self.reader.next_word() << WORD;
        }
        if !self.below(interval + 1) {
            self.damage.get_or_insert("a lane's code is outside its interval");
        }
        self.damage.is_none()
    }

    #[inline(always)]
    fn below(&self, share: u32) -> bool {
        ((self.reader.code >> 48) as u32) < share
    }

    #[inline(always)]
    fn rise(&mut self, by: u32) {
        self.reader.code -= u64::from(by) << 48;
    }

    #[inline(always)]
    fn shift(&mut self, times: u32) {
        let reader = &mut self.reader;
        (reader.code, reader.spare) = (reader.code << times, reader.spare - times);
        if reader.spare < 16 {
            reader.code |= reader.next_word() << (16 - reader.spare);
            reader.spare += WORD;
        }
    }

    #[inline(always)]
    fn end_word(&mut self, word: usize) {
        if WORD * self.reader.past >= 16 + self.reader.spare {
            self.damage = Some("a lane has run out of code");
        }
        if word % REPORT_WORDS == REPORT_WORDS - 1 {
            self.own.0.store(word + 1, Release);
        }
    }
}

pub(in crate::skew::lanes) struct Decoder {
    schedule: Schedule,
    frame_words: usize,
    band: Band,
    workers: Vec<Mutex<Worker>>,
    /// The number of turns whose frames have been read.
    turns: u64,
    /// The number of turns up to the last frame that is not all zeros. Later frames may be padding.
    sure_turns: u64,
    /// The number of rows before the batch.
    rows: u64,
    /// For each row of the batch, its error message if the row is damaged.
    batch: Vec<OnceLock<&'static str>>,
    /// The number of rows of the batch that the caller has read.
    taken: usize,
}

impl Decoder {
    pub fn new(config: &Config, width: u32) -> Self {
        let worker =
            |_| Worker { lane: Lane::new(config), reader: Reader::default(), records: VecDeque::new() };
        Self {
            schedule: Schedule::new(config, width),
            frame_words: config.frame_words() as usize,
            band: Band::new(config, width),
            workers: (0..config.lanes()).map(worker).map(Mutex::new).collect(),
            turns: 0,
            sure_turns: 0,
            rows: 0,
            batch: Vec::new(),
            taken: 0,
        }
    }

    /// Gives each lane its record from the frame at the start of `bytes`. Returns the frame's length in
    /// bytes, or `None` if the frame is cut short.
    fn take_frame(&mut self, bytes: &[u8]) -> Option<usize> {
        let words = bytes.as_chunks().0;
        let mut ends = vec![1];
        for lane in 0..self.workers.len() {
            let first: &[u8; 4] = words.get(ends[lane])?;
            ends.push(ends[lane] + 1 + usize::from(first[0]) % self.frame_words);
        }
        let frame = words.get(..ends[self.workers.len()])?;
        self.turns += 1 + u64::from(u32::from_le_bytes(frame[0]));
        if frame.iter().any(|word| *word != [0; 4]) {
            self.sure_turns = self.turns;
        }
        for (worker, range) in self.workers.iter_mut().zip(ends.windows(2)) {
            let words = frame[range[0]..range[1]].iter().copied().map(u32::from_le_bytes).collect();
            let worker = worker.get_mut().unwrap_or_else(PoisonError::into_inner);
            worker.records.push_back(Record { end: self.turns, words });
        }
        Some(4 * frame.len())
    }

    /// The number of rows for the next batch. Batches grow with the rows read so far, so that few rows are
    /// decoded beyond the image's end.
    fn wanted_rows(&self) -> u64 {
        let small = self.rows * u64::from(self.band.width) < LEAST_PIXELS_TO_FORK;
        if small || self.schedule.words < LEAST_WORDS_TO_FORK || rayon::current_num_threads() == 1 {
            return 1;
        }
        self.rows.min(self.band.batch(self.workers.len()) as u64)
    }

    /// Decodes the batch. Threads take the rows in order, so a thread only waits for a row that another
    /// thread is already decoding.
    fn decode_batch(&self) {
        let (lanes, claimed, ended) =
            (self.workers.len(), AtomicUsize::new(0), RowProgress(usize::MAX.into()));
        let progress: Vec<RowProgress> = self.batch.iter().map(|_| RowProgress::default()).collect();
        let before = |row: usize, by| row.checked_sub(by).map_or(&ended, |row| &progress[row]);
        let work = || {
            let rows = std::iter::repeat_with(|| claimed.fetch_add(1, Relaxed));
            for row in rows.take_while(|&row| row < progress.len()) {
                before(row, lanes).wait_for(usize::MAX);
                let y = self.rows + row as u64;
                let worker = &self.workers[(y % self.schedule.lanes) as usize];
                let Worker { lane, reader, records } =
                    &mut *worker.lock().unwrap_or_else(PoisonError::into_inner);
                let (start, own, above) = (self.schedule.start(y), &progress[row], before(row, 1));
                let mut code = Row {
                    reader: std::mem::take(reader),
                    records,
                    start,
                    own,
                    above,
                    known: 0,
                    damage: None,
                };
                cpu::tuned(
                    #[inline(always)]
                    || lane.code_row(&self.band, row, &mut code),
                );
                if let Some(damage) = code.damage {
                    self.batch[row].get_or_init(|| damage);
                }
                *reader = code.reader;
                own.0.store(usize::MAX, Release);
            }
        };
        let helpers = if progress.len() == 1 { 0 } else { rayon::current_num_threads().min(lanes) - 1 };
        if helpers == 0 {
            return work();
        }
        rayon::in_place_scope(|scope| {
            (0..helpers).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }
}

impl RowDecoder for Decoder {
    fn gather(&mut self, input: &mut Input, source: &mut dyn Read) -> Result<()> {
        if self.taken < self.batch.len() {
            return Ok(());
        }
        self.band.roll(self.taken);
        (self.rows, self.taken) = (self.rows + self.taken as u64, 0);
        self.batch.clear();
        let (wanted, mut gathered) = (self.wanted_rows(), 0);
        while (self.batch.len() as u64) < wanted && (self.batch.is_empty() || gathered < MOST_BYTES_AHEAD) {
            if self.schedule.turns(self.rows + self.batch.len() as u64 + 1) <= self.turns {
                self.batch.push(OnceLock::new());
                continue;
            }
            input.fill(source, 4 + 4 * self.workers.len() * self.frame_words)?;
            let Some(length) = self.take_frame(&input.bytes[input.position..]) else { break };
            (input.position, gathered) = (input.position + length, gathered + length);
        }
        self.band.reserve(self.batch.len());
        self.decode_batch();
        Ok(())
    }

    fn read_row(&mut self, _: &mut Input, row: &mut [u8]) -> Result<()> {
        if let Some(damage) = self.batch.get(self.taken).ok_or(Error::CutShort)?.get() {
            return Err(Error::Damaged(damage));
        }
        self.band.read(self.taken, row);
        self.taken += 1;
        Ok(())
    }

    fn holds_more_rows(&self) -> bool {
        self.sure_turns > self.schedule.turns(self.rows + self.taken as u64)
    }

    fn finish(&mut self, _: &mut Input) -> Result<()> {
        Ok(())
    }
}
