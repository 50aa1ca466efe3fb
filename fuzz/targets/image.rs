//! Image files of every format. `SKEWBIT_FUZZ` keeps a run to one reader.
#![no_main]

use libfuzzer_sys::Corpus;
use skewbit_image::stream::{self, Sink};
use skewbit_image::{Cause, Format, Result};
use skewbit_model::container::Page;

/// Keeps pages until they pass 2 megapixels. A few bytes of JBIG2 or Group 4 can rightly be far more.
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
        if self.bytes > 1 << 18 { Err(Cause::Other("enough".into()).into()) } else { self.pages.row(row) }
    }
}

/// The run to which a file belongs.
fn run(data: &[u8]) -> &'static str {
    match (stream::standard_format(data), data) {
        (Some(Format::Pdf), _) => "pdf",
        (Some(Format::Jbig2), _) => "jbig2",
        (Some(Format::Jbig), _) => "jbig",
        (_, [b'R', b'a', b'S', ..] | [_, b'S', b'a', b'R', ..]) => "cups",
        _ => "image",
    }
}

// The readers turn a library's panic into an error. libFuzzer's own hook would abort before they could, so it is
// removed. A panic that no reader catches still ends the run.
libfuzzer_sys::fuzz_target!(init: drop(std::panic::take_hook()), |data: &[u8]| -> Corpus {
    if std::env::var("SKEWBIT_FUZZ").is_ok_and(|wanted| wanted != run(data)) {
        return Corpus::Reject;
    }
    let mut options = skewbit_image::ReadOptions::default();
    (options.threshold, options.strict) = ((data.len() % 4 == 0).then_some(0.5), data.len() % 5 == 0);
    // The streaming reader refuses `.skb` files, which have a target of their own.
    let mut sink = Limited::default();
    if stream::read(std::io::Cursor::new(data), &options, &mut sink).is_ok() {
        assert!(!stream::pictures(sink.pages).expect("every page has all its rows").is_empty());
        let _ = skewbit_image::Packed::read(std::io::Cursor::new(data), None);
    }
    Corpus::Keep
});
