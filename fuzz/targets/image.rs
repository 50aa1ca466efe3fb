//! Image files of every format.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut options = skewbit_image::ReadOptions::default();
    (options.threshold, options.strict) = ((data.len() % 4 == 0).then_some(0.5), data.len() % 5 == 0);
    // The streaming reader refuses `.skb` files, which have a target of their own.
    let mut pages = Vec::new();
    if skewbit_image::stream::read(std::io::Cursor::new(data), &options, &mut pages).is_ok() {
        assert!(!skewbit_image::stream::pictures(pages).expect("every page has all its rows").is_empty());
    }
});
