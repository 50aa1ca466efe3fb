//! Configuration files and saved regression cases. What is read must be written and read back.
#![no_main]

use skewbit_model::{Coder, Preset};
use skewbit_testbench::regress::Case;

libfuzzer_sys::fuzz_target!(|text: &str| {
    // The text is also tried as the keys of each preset's coder, and after that preset's own.
    let heads = Preset::ALL
        .iter()
        .map(|preset| preset.coder())
        .flat_map(|coder| [format!("coder = {:?}\n", coder.family()), coder.to_toml()]);
    for head in heads.chain([String::new()]) {
        if let Ok(coder) = Coder::from_toml(&(head + text)) {
            assert_eq!(Coder::from_toml(&coder.to_toml()).unwrap(), coder);
        }
    }
    if let Ok(case) = Case::from_json(text) {
        assert_eq!(Case::from_json(&case.to_json()).unwrap(), case);
    }
});
