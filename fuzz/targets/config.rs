//! Configuration files and saved regression cases. What is read must be written and read back.
#![no_main]

use skewbit_model::Coder;
use skewbit_testbench::regress::Case;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(coder) = Coder::from_toml(text) {
        assert_eq!(Coder::from_toml(&coder.to_toml()).unwrap(), coder);
    }
    if let Ok(case) = Case::from_json(text) {
        assert_eq!(Case::from_json(&case.to_json()).unwrap(), case);
    }
});
