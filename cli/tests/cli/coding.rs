//! `compress`, `decompress` and `info`.

use skewbit_model::Preset;
use skewbit_model::patterns::Pattern;

use crate::{Desk, pbm, pgm, root};

#[test]
fn every_preset_round_trips_through_files_pipes_stripes_and_bare_payloads() {
    let desk = Desk::new();
    for preset in Preset::ALL {
        let table = if preset.coder().is_static() { "--table table.bin" } else { "" };
        desk.run(&format!(
            "skewbit compress page.pbm -o a.skb --preset {preset}; skewbit decompress a.skb -o a.pbm; cmp a.pbm page.pbm
             cat page.pbm page.pbm | skewbit compress - -o - --preset {preset} --stripe-rows 77 |
                 skewbit decompress - -o - | cmp - <(cat page.pbm page.pbm)
             skewbit compress page.pbm -o a.bin --preset {preset} --payload-only {table} --max-width 8
             head -c 4096 /dev/zero >> a.bin
             skewbit decompress a.bin -o - --preset {preset} --payload-only --width 850 --height 600 {table} --strict | cmp - page.pbm"
        ));
        // Half of the rows are lost with a warning, unless the payload's format makes that an error.
        let half = format!(
            "skewbit decompress a.bin -o half.pbm --preset {preset} --payload-only --width 850 --height 300 {table}"
        );
        let said = desk.text(&format!("{half} 2>&1 || true"));
        assert!(
            said.contains("error: a.bin") || said.contains("warning: a.bin: the payload goes on"),
            "{preset}: {said}"
        );
        desk.refuses(&format!("{half} --strict"), &["a.bin"]);
        let info = desk.json("skewbit info a.skb --json");
        assert_eq!(
            (&info["coder"], &info["bytes"]),
            (&preset.name().into(), &desk.read("a.skb").len().into())
        );
        assert_eq!(info["pages"][0]["payload_bytes"], desk.read("a.bin").len() - 4096);
        assert!(desk.text("skewbit info a.skb").contains(&format!("coder    {preset}\n")));
    }
}

/// The emulator stops at an instruction that its processor lacks.
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
#[test]
#[ignore = "needs more tools; scripts/test --more"]
fn a_processor_without_avx2_gives_the_same_bytes() {
    let (desk, old) = (Desk::new(), "qemu-x86_64 -cpu qemu64 \"$(command -v skewbit)\"");
    for preset in Preset::ALL {
        desk.run(&format!(
            "skewbit compress page.pbm -o a.skb --preset {preset}
             {old} compress page.pbm -o - --preset {preset} | cmp - a.skb
             {old} decompress a.skb -o - | cmp - page.pbm"
        ));
    }
}

#[test]
fn a_file_opens_without_the_configuration_that_made_it() {
    let desk = Desk::new();
    desk.write(
        "own.toml",
        "\u{feff}coder = 'skew'\r\nmodel = 'counts'\r\nprecision = 9\r\ntemplate = [[-1, 0], [20, -11]]\r\n",
    );
    assert_eq!(desk.through("page.pbm --config own.toml", "pbm"), desk.read("page.pbm"));
}

/// These files are never made again: each release must read what a preset's first release wrote.
#[test]
fn each_presets_first_file_still_opens() {
    let samples: Vec<_> = (0..60).map(|at| at * 37 % 1001).collect();
    let pages = [
        pbm(&Pattern::Tiles.draw(200, 40, 1).unwrap()),
        pbm(&Pattern::Transitions.draw(130, 9, 2).unwrap()),
        pgm(10, 1000, &samples),
    ];
    let desk = Desk::new();
    desk.write("pages.pnm", pages.concat());
    for preset in Preset::ALL {
        desk.run(&format!(
            "skewbit decompress \"$ROOT\"/cli/tests/cli/released/v?-{preset}.skb -o - | cmp - pages.pnm"
        ));
    }
}

/// This file is never made again either.
#[test]
fn a_file_of_format_version_2_still_opens() {
    let desk = Desk::new();
    desk.run("cp \"$ROOT/cli/tests/cli/released/v2-resolution.skb\" a.skb");
    assert_eq!(desk.run("skewbit decompress a.skb -o -"), b"P4\n8 2\n\x18\x3c");
    assert!(desk.text("skewbit info a.skb").contains("203.2 x 98 dpi"));
}

/// Nor is this one. Its pages are in stripes and tiles, the second is grey, and the coder is static.
#[test]
fn a_file_of_format_version_3_still_opens() {
    let desk = Desk::new();
    desk.run("cp \"$ROOT/cli/tests/cli/released/v3-tiles.skb\" a.skb");
    let pages = [&b"P4\n20 3\nAB0CD@EFP"[..], &pgm(9, 3, &[0, 1, 2, 3, 0, 1, 2, 3, 1])].concat();
    assert_eq!(desk.run("skewbit decompress a.skb -o -"), pages);
    let info = desk.json("skewbit info a.skb --json");
    assert_eq!([&info["format_version"], &info["pages"][0]["tile_width"]], [3, 8]);
}

#[test]
fn a_configuration_is_read_in_the_encodings_that_editors_write() {
    let desk = Desk::new();
    let text = "# Größe\r\ncoder = 'transition'\r\nword_bits = 64\r\n";
    let mut files = vec![text.chars().map(|letter| letter as u8).collect::<Vec<_>>()];
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        files.extend(
            ["", "\u{feff}"].map(|mark| format!("{mark}{text}").encode_utf16().flat_map(order).collect()),
        );
    }
    for file in &files {
        desk.write("own.toml", file);
        let info = desk.json("skewbit compress page.pbm --config own.toml -o - | skewbit info - --json");
        assert_eq!(info["coder"], "transition-64");
    }
    desk.write("own.toml", &files[2][..9]);
    desk.refuses("skewbit compress page.pbm --config own.toml -o x", &["own.toml", "UTF-16"]);
}

/// Each example is a command after `$ `, and then lines of the bytes that it writes, with notes beside them.
#[test]
fn the_examples_on_the_formats_page_are_true() {
    let (desk, page) = (Desk::new(), std::fs::read_to_string(root().join("docs/format.md")).unwrap());
    let examples: Vec<_> = page.split("```console\n$ ").skip(1).collect();
    assert_eq!(examples.len(), 7);
    for example in examples {
        let (command, rest) = example.split_once('\n').unwrap();
        let lines = rest.lines().take_while(|&line| line != "```");
        let digits = lines.flat_map(|line| line.split("  ").next().unwrap().split(' '));
        let bytes: Vec<_> = digits.map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect();
        assert_eq!(desk.run(command), bytes, "{command}");
    }
}

#[test]
fn a_very_tall_page_passes_in_a_pipe_with_little_address_space() {
    // 100 MB of pixels, under a cap that would not hold them.
    let page = "(printf 'P4 8000 100000\\n'; head -c 100000000 /dev/zero)";
    let line = format!(
        "ulimit -v 90000; {page} | skewbit compress - -o - --preset transition --threads 1 | skewbit decompress - -o - --threads 1 | wc -c"
    );
    assert_eq!(Desk::new().text(&line).trim(), "100000015");
}

#[test]
fn help_has_an_example_for_each_command_and_completions_know_them() {
    let desk = Desk::new();
    let completions = desk.text("skewbit completions bash");
    let commands = "flow compress decompress pack unpack info sim generate vectors check-vcd regress synth \
        bounds compare train";
    for command in commands.split(' ') {
        assert!(
            desk.text(&format!("skewbit {command} --help")).contains(&format!("\n  skewbit {command} ")),
            "{command}"
        );
        assert!(completions.contains(command));
    }
    for usage in [
        "",
        "compress page.pbm",
        "sim page.pbm --stall 2",
        "sim page.pbm --preset jpeg",
        "regress --shard 0/2",
    ] {
        assert_eq!(desk.shell(&format!("skewbit {usage}")).status.code(), Some(2), "{usage}");
    }
}
