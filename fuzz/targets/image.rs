//! Image files of every format, with PDF and JBIG2.
#![no_main]

use skewbit_image::stream::{self, Sink};
use skewbit_image::{Cause, Result};
use skewbit_model::container::Page;

/// Keeps pages until they pass 16 megapixels. A few bytes of JBIG2 or Group 4 can rightly be far more.
#[derive(Default)]
struct Limited {
    pages: Vec<(Page, Vec<u8>)>,
    bytes: usize,
}

impl Sink for Limited {
    fn page(&mut self, page: Page) -> Result<()> {
        self.pages.page(page)
    }

    fn row(&mut self, row: &[u8]) -> Result<()> {
        self.bytes += row.len();
        if self.bytes > 2 << 20 { Err(Cause::Other("enough".into()).into()) } else { self.pages.row(row) }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut options = skewbit_image::ReadOptions::default();
    (options.threshold, options.strict) = ((data.len() % 4 == 0).then_some(0.5), data.len() % 5 == 0);
    // The streaming reader refuses `.skb` files, which have a target of their own.
    let mut sink = Limited::default();
    if stream::read(std::io::Cursor::new(data), &options, &mut sink).is_ok() {
        assert!(!stream::pictures(sink.pages).expect("every page has all its rows").is_empty());
        let _ = skewbit_image::Packed::read(std::io::Cursor::new(data), None);
    }
});
