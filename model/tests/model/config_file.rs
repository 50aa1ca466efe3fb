//! Configuration files.

use proptest::prelude::*;
use skewbit_model::{Coder, Preset};

use crate::strategies::{coder, seeded};

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_coder_is_read_back(coder in coder()) {
        prop_assert_eq!(&Coder::from_toml(&coder.to_toml()).unwrap(), &coder);
        let windows = format!("\u{feff}{}", coder.to_toml().replace('\n', "\r\n"));
        // A line break inside a bank's name is data.
        prop_assert!(Coder::from_toml(&windows).unwrap() == coder || windows.contains("[bank]"));
    }

    #[test]
    fn damaged_text_is_read_or_refused_with_a_line(at: prop::sample::Index, junk in "\\PC{0,12}") {
        let mut text = Preset::SkewMax.coder().to_toml();
        text.insert_str(at.index(text.len()), &junk);
        if let Err(error) = Coder::from_toml(&text) {
            prop_assert!(error.to_string().starts_with("line "));
        }
    }
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let start = "coder = \"skew\"\ntemplate = [[-1, 0]]\n";
    let cases = [
        ("precission = 16", "line 3: unknown field `precission`"),
        ("precision = 17", "line 3: precision must be 4 to 16, not 17"),
        ("\nguard_bits = -1", "line 4: guard_bits: invalid value"),
        ("model = \"magic\"", "line 3: model: unknown variant `magic`"),
        ("word_bits = 32", "line 3: word_bits is a key of the transition coder"),
        ("skip_rows = 1", "line 3: skip_rows needs a template of at least 10 pixels"),
        ("start = \"1234\"", "line 3: start: the table has 4 entries, but the template has 2 contexts"),
        ("model = \"static\"\ninherit = 1", "line 4: inherit needs model = \"adaptive\""),
    ];
    for (rest, message) in cases {
        let error = Coder::from_toml(&format!("{start}{rest}\n")).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
    let error = Coder::from_toml("word_bits = 32\n").unwrap_err().to_string();
    assert_eq!(error, "line 1: missing field `coder`");
    let error =
        Coder::from_toml("coder = \"skew\"\ntemplate = [\n[-1, 0],\n[1, 0],\n]").unwrap_err().to_string();
    assert!(error.starts_with("line 4: the template pixel [1, 0] is not causal"), "{error}");
}

#[test]
fn an_unknown_or_foreign_key_is_named_with_its_owner() {
    let error = |text: &str| Coder::from_toml(text).unwrap_err().to_string();
    assert_eq!(
        error("coder = \"transition\"\n[bank]\nname = \"a\"\ntables = []\n"),
        "line 3: name: bank is a key of the skew coder, not of the transition coder"
    );
    for preset in Preset::ALL {
        let text = preset.coder().to_toml();
        let unknown = error(&format!("colour = 1\n{text}"));
        assert!(
            unknown.starts_with("line 1: unknown field `colour`, expected one of `coder`, "),
            "{unknown}"
        );
        let top = text.lines().take_while(|line| !line.starts_with('['));
        for (key, _) in top.filter_map(|line| line.split_once(" = ")) {
            assert!(unknown.contains(&format!("`{key}`")), "{preset}: {unknown}");
        }
    }
}
