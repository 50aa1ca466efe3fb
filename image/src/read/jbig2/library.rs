//! Any JBIG2 page, decoded whole by `hayro-jbig2` within limits on memory and work.

use std::io::Cursor;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use hayro_jbig2::{CancelHandle, DecodeError, DecodeSettings, File, Globals, Page, PageBitmap};
use skewbit_model::stride;

use super::segments::Fields;
use crate::Error;
use crate::read::payloads::{TakeRow, clear_padding};
use crate::read::{CUT_SHORT, MOST_HELD_BYTES, Result, without_panic};

/// The library asks whether to stop after each segment, and after the work of decoding about so many pixels.
/// It never asks within a row, so a wider region takes several steps at each question.
const PIXELS_A_STEP: i64 = 1 << 16;
/// The steps that any file may take, besides those that its pages' sizes and its bytes justify.
const FREE_STEPS: i64 = 1024;
/// The times that each pixel of a page may be worked on, for refinement and for symbols that overlap.
const PASSES: i64 = 16;

/// Decodes the pages of one file, which share one allowance of work.
pub struct Library {
    steps_left: Arc<AtomicI64>,
    /// The width of the widest region that is being decoded.
    widest_region: u32,
    /// The shared dictionaries that a PDF's image used last: their bytes, and what they decode to.
    globals: Option<(Vec<u8>, Globals)>,
}

/// A page's pixels.
pub struct Decoded {
    bitmap: PageBitmap,
    /// A warning, if the data breaks the standard.
    pub fault: Option<String>,
}

/// A file of its own, opened once to keep the standard strictly and once to read on past faults.
pub struct Opened<'a> {
    library: &'a Library,
    strict: hayro_jbig2::Result<File<'a>>,
    lenient: File<'a>,
}

fn explain(error: DecodeError) -> Error {
    match error {
        DecodeError::Parse(_) => error!("JBIG2: {CUT_SHORT}"),
        DecodeError::MemoryLimitExceeded => error!(
            "there is not enough memory for this JBIG2 page, which is held whole in at most {} MB",
            MOST_HELD_BYTES >> 20
        ),
        DecodeError::Overflow(_) => error!("this JBIG2 page is too large to be held whole ({error})"),
        DecodeError::Cancelled => error!("this JBIG2 asks for far more work than its size justifies"),
        DecodeError::Unsupported => error!("this JBIG2 uses an extension, which skewbit does not read"),
        _ => error!("damaged JBIG2: {error}"),
    }
}

/// The result of strict decoding, or else that of lenient decoding with a warning.
fn strict_or_lenient(decode: impl Fn(bool) -> hayro_jbig2::Result<PageBitmap>) -> Result<Decoded> {
    use DecodeError::{Format, Huffman, Region, Segment, Symbol, Template};
    match without_panic("JBIG2", || decode(true))? {
        Ok(bitmap) => Ok(Decoded { bitmap, fault: None }),
        Err(error @ (Format(_) | Segment(_) | Huffman(_) | Region(_) | Template(_) | Symbol(_))) => {
            let bitmap = without_panic("JBIG2", || decode(false))?.map_err(explain)?;
            let fault = format!("the JBIG2 data breaks the standard ({error}), so pixels may be wrong");
            Ok(Decoded { bitmap, fault: Some(fault) })
        }
        Err(error) => Err(explain(error)),
    }
}

/// The library aborts if the system refuses memory, so its limit stays below what the system grants now.
fn memory_limit() -> usize {
    let is_granted = |bytes: &usize| {
        let mut probe = Vec::<u8>::new();
        let granted = probe.try_reserve_exact(3 * bytes).is_ok();
        std::hint::black_box(probe);
        granted
    };
    (0..12).map(|halvings| MOST_HELD_BYTES >> halvings).find(is_granted).unwrap_or(0)
}

impl Library {
    pub fn new(widest_region: u32) -> Self {
        Self { steps_left: Arc::new(FREE_STEPS.into()), widest_region, globals: None }
    }

    fn settings(&self, strict: bool) -> DecodeSettings {
        let (steps_left, steps) =
            (self.steps_left.clone(), (i64::from(self.widest_region) / PIXELS_A_STEP).max(1));
        let cancel = CancelHandle::new(move || steps_left.fetch_sub(steps, Ordering::Relaxed) <= 0);
        DecodeSettings { strict, memory_limit: Some(memory_limit()), cancel: Some(cancel) }
    }

    /// A segment takes at least 11 bytes, so a step for every 8 bytes covers any number of segments.
    fn allow_bytes(&self, bytes: &[u8]) {
        self.steps_left.fetch_add(bytes.len() as i64 / 8, Ordering::Relaxed);
    }

    fn decode(&self, page: &Page) -> hayro_jbig2::Result<PageBitmap> {
        let pixels = i64::from(page.width().max(64)) * i64::from(page.height());
        self.steps_left.fetch_add(PASSES * pixels / PIXELS_A_STEP + 1, Ordering::Relaxed);
        page.decode()
    }

    pub fn open<'a>(&'a self, bytes: &'a [u8]) -> Result<Opened<'a>> {
        self.allow_bytes(bytes);
        let open = |strict| without_panic("JBIG2", || File::new(bytes, &self.settings(strict)));
        Ok(Opened { library: self, strict: open(true)?, lenient: open(false)?.map_err(explain)? })
    }

    /// Decodes the stream of a PDF's image, which may have no more than `most_pixels`.
    pub fn embedded(&mut self, mut bytes: &[u8], globals: &[u8], most_pixels: u64) -> Result<Decoded> {
        self.widest_region =
            Fields { source: &mut Cursor::new(bytes), left: 0..bytes.len() as u64 }.widest_region();
        if self.globals.as_ref().is_none_or(|(known, _)| known != globals) {
            self.allow_bytes(globals);
            let decoded = without_panic("JBIG2", || Globals::new(globals, &self.settings(false)))?;
            self.globals = Some((globals.to_vec(), decoded.map_err(explain)?));
        }
        let (globals, settings) = (self.globals.as_ref().map(|(_, own)| own), self.settings(true));
        let parse = |bytes| without_panic("JBIG2", || Page::new_embedded(bytes, globals, &settings));
        // Some writers count the line end before `endstream` as part of the stream.
        for _ in 0..2 {
            if let ([rest @ .., b'\r' | b'\n'], Err(DecodeError::Parse(_))) = (bytes, parse(bytes)?) {
                bytes = rest;
            }
        }
        let pixels = parse(bytes)?.map_or(0, |page| u64::from(page.width()) * u64::from(page.height()));
        ensure!(pixels <= most_pixels, "damaged PDF: an image and its JBIG2 page differ in size");
        self.allow_bytes(bytes);
        strict_or_lenient(|strict| self.decode(&Page::new_embedded(bytes, globals, &self.settings(strict))?))
    }
}

impl Opened<'_> {
    pub fn page_count(&self) -> usize {
        self.lenient.page_count()
    }

    pub fn sizes(&self) -> impl Iterator<Item = (u32, u32)> {
        self.lenient.pages().map(|page| (page.width(), page.height()))
    }

    /// Decodes a page, counted from 0.
    pub fn decode(&self, index: usize) -> Result<Decoded> {
        strict_or_lenient(|strict| {
            let file = if strict { self.strict.as_ref().map_err(|error| *error)? } else { &self.lenient };
            self.library.decode(&file.page(index).ok_or(hayro_jbig2::FormatError::PageCountMismatch)?)
        })
    }
}

impl Decoded {
    pub fn size(&self) -> (u32, u32) {
        (self.bitmap.width(), self.bitmap.height())
    }

    /// Passes on each row, with 1 for black.
    pub fn rows(&self, take: &mut TakeRow) -> Result<()> {
        let (width, mut row) = (self.bitmap.width(), Vec::new());
        self.bitmap.rows().try_for_each(|words| {
            row.clear();
            row.extend(words.iter().flat_map(|word| word.to_be_bytes()).take(stride(width)));
            clear_padding(&mut row, width);
            take(&row)
        })
    }
}
