//! Saved cases with corners that a regression meets only once in thousands.

use std::fs;

use skewbit_testbench::Simulator;
use skewbit_testbench::regress::{Case, replay};

#[test]
fn rare_cases_pass() {
    let files: Vec<_> = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rare")).unwrap().collect();
    assert!(!files.is_empty());
    for path in files.into_iter().map(|file| file.unwrap().path()) {
        let case = Case::from_json(&fs::read_to_string(&path).unwrap()).unwrap();
        assert_eq!(replay(&case, Simulator::Icarus).unwrap(), None, "{}", path.display());
    }
}
