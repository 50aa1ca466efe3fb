//! Image files of every format.
#![no_main]

#[allow(dead_code, unused_imports)]
#[path = "../../cli/src/images/mod.rs"]
mod images;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let threshold = (data.len() % 4 == 0).then_some(0.5);
    let mut pages = Vec::new();
    if images::read(
        std::io::Cursor::new(data),
        &images::Reading { threshold, strict: data.len() % 5 == 0, ..Default::default() },
        &mut pages,
    )
    .is_ok()
    {
        assert!(pages.iter().all(|(page, rows)| rows.len() == page.row_bytes() * page.height() as usize));
    }
});
