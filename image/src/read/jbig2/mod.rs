//! JBIG2 (ITU-T T.88). Plain generic regions, such as our encoders write, are decoded row by row by the model.
//! A page with anything else is decoded whole by the library `hayro-jbig2`.

mod library;
mod plain;
mod segments;

use std::io::Cursor;

use skewbit_model::container::Page;
use skewbit_model::planes::Depth;

use super::payloads::{self, Source, count_pixels};
use super::repairs::Repairs;
use super::{Repair, Result, Sink, read_whole};
use crate::error::on_page;
use crate::stream::Storage;
pub use library::Library;
pub use plain::embedded;

/// The name under which `info` lists a page in JBIG2.
pub const NAME: &str = "jbig2";

pub fn read(source: &mut dyn Source, sink: &mut dyn Sink, repairs: &mut Repairs) -> Result<()> {
    if let Some(pages) = plain::list(source)? {
        return payloads::send(&pages, source, sink);
    }
    let bytes = read_whole(source, "JBIG2 file with more than generic regions")?;
    let listed = segments::survey(&mut Cursor::new(&bytes))?;
    let library = Library::new(listed.iter().map(|page| page.widest_region).max().unwrap_or(0));
    if listed.iter().any(|page| page.resolution.is_some()) {
        sink.expect_resolution()?;
    }
    let (file, mut pixels) = (library.open(&bytes)?, 0);
    ensure!(file.page_count() > 0, "it has no page");
    file.sizes().try_for_each(|(width, height)| count_pixels(&mut pixels, width, height))?;
    for (number, (width, height)) in (1..).zip(file.sizes()) {
        let decoded = on_page(number, file.decode(number - 1))?;
        decoded.fault.iter().try_for_each(|fault| repairs.add(Repair::of_guess(number, fault)))?;
        let own = listed.get(number - 1);
        let page = Page::new(width, height, Depth::Bilevel)?;
        sink.storage(Storage::other(NAME, 1, own.map_or(0, |own| own.bytes)));
        on_page(number, sink.page(page.with_resolution(own.and_then(|own| own.resolution))))?;
        on_page(number, decoded.rows(&mut |row| sink.row(row)))?;
    }
    Ok(())
}
