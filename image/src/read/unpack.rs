//! The payloads of a TIFF, PDF or JBIG2 file. Each page is decoded as any reader sees it. A stored payload is
//! kept if it gives those pixels by itself, and else the stripe's rows are coded again.

use std::io::{BufRead, Read, Seek, SeekFrom};
use std::num::NonZeroU32;

use crc32fast::Hasher;
use skewbit_model::container::{CodedPage, Page};
use skewbit_model::{Coder, Encoder, Payload};

use crate::stream::{Sink, Storage};
use crate::{Packed, ReadOptions, Result};

/// A page, and for each of its stripes so far our own payload and the pixels' checksum.
struct Seen {
    page: Page,
    storage: Storage,
    stripes: Vec<(Vec<u8>, u32)>,
}

#[derive(Default)]
struct Stripes {
    /// The first page's coder.
    coder: Option<Coder>,
    storage: Option<Storage>,
    pages: Vec<Seen>,
    open: Option<(Encoder, Hasher)>,
    /// The rows that the last page has had.
    rows: u32,
}

impl Sink for Stripes {
    fn storage(&mut self, storage: Storage) {
        self.storage = Some(storage);
    }

    fn page(&mut self, page: Page) -> Result<()> {
        let Some(storage) = self.storage.take() else { bail!("a page has no payloads") };
        let Some(coder) = &storage.coder else {
            bail!("this TIFF is not in G4 but {}; `skewbit compress` codes it for a core", storage.name)
        };
        ensure!(
            page.depth().planes() == 1,
            "this TIFF has a grey palette; `skewbit compress` codes it for a core"
        );
        self.coder.get_or_insert_with(|| coder.clone());
        self.pages.push(Seen { page, storage, stripes: Vec::new() });
        self.rows = 0;
        Ok(())
    }

    fn row(&mut self, row: &[u8]) -> Result<()> {
        let Some((seen, coder)) = self.pages.last_mut().zip(self.coder.as_ref()) else {
            bail!("there is a row with no page")
        };
        let (mut encoder, mut crc) = match self.open.take() {
            Some(open) => open,
            None => (Encoder::new(coder, seen.page.width(), None)?, Hasher::new()),
        };
        encoder.write_row(row)?;
        crc.update(row);
        self.rows += 1;
        if self.rows == seen.page.height() || self.rows.is_multiple_of(seen.storage.stripe_rows) {
            seen.stripes.push((encoder.finish(), crc.finalize()));
        } else {
            self.open = Some((encoder, crc));
        }
        Ok(())
    }
}

/// A stripe's bytes in the file, with the first bit on top, but no more than `most`.
fn stored(source: &mut (impl Read + Seek), storage: &Storage, index: usize, most: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if let Some(&(offset, count)) = storage.places.get(index) {
        source.seek(SeekFrom::Start(offset))?;
        source.take(count.min(most)).read_to_end(&mut bytes)?;
    }
    if storage.reversed {
        bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
    }
    Ok(bytes)
}

pub fn unpack(mut source: impl BufRead + Seek) -> Result<Packed> {
    let mut sink = Stripes::default();
    super::read(&mut source, &ReadOptions { strict: true, ..ReadOptions::default() }, &mut sink)?;
    let Some(coder) = sink.coder else { bail!("it has no page") };
    let mut packed = Packed::new(Vec::new());
    for (number, Seen { page, storage, stripes }) in (1..).zip(sink.pages) {
        let mut coded = CodedPage::new(&coder, page, NonZeroU32::new(storage.stripe_rows));
        // Another encoder's codes are at most three times as long as our longest.
        let most = 4 * coder.max_payload_bytes(page.width(), coded.stripe_rows());
        let mut is_recoded = false;
        for (index, (ours, crc)) in stripes.into_iter().enumerate() {
            let mut push = |bytes| coded.push(Payload { bytes, table: None }, Some(crc));
            if push(stored(&mut source, &storage, index, most)?).is_err() {
                push(ours)?;
                is_recoded = true;
            }
        }
        packed.pages.push(coded);
        packed.recoded.extend(is_recoded.then_some(number));
    }
    Ok(packed)
}
