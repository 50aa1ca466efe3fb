//! JBIG2 files with the features that our encoders never use. jbig2dec judges each one.

use serde_json::json;

use super::forge::{from_bits, strip};
use super::forge_pdf::{image, pdf, stream};
use super::standard::desk;

/// A segment's header and its data.
type Segment = [Vec<u8>; 2];

const SEQUENTIAL: u8 = 1;
const RANDOM_ACCESS: u8 = 0;

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn segment(number: u32, kind: u8, refers_to: &[u8], page: u8, data: Vec<u8>) -> Segment {
    let flags = [kind, (refers_to.len() as u8) << 5];
    [[&words(&[number])[..], &flags, refers_to, &[page], &words(&[data.len() as u32])].concat(), data]
}

fn page(width: u32, height: u32, resolution: u32, flags: u8) -> Segment {
    segment(1, 48, &[], 1, [words(&[width, height, resolution, resolution]), vec![flags, 0, 0]].concat())
}

/// A file of one page.
fn file(organisation: u8, segments: &[Segment]) -> Vec<u8> {
    let all = [segments, &[segment(8, 49, &[], 1, vec![]), segment(9, 51, &[], 0, vec![])]].concat();
    let mut file = [&b"\x97JB2\r\n\x1a\n"[..], &[organisation], &words(&[1])].concat();
    if organisation == SEQUENTIAL {
        file.extend(all.concat().concat());
    } else {
        file.extend((0..2).flat_map(|part| all.iter().flat_map(move |segment| segment[part].clone())));
    }
    file
}

/// A dictionary of one symbol of 8 by 8 pixels, and a text region that draws it twice. Both use the standard's
/// Huffman tables.
fn symbols(rows: [u8; 8]) -> [Segment; 2] {
    // The codes give the height 8, the width 8, the end of that height, and a bitmap that is not compressed.
    let sizes = from_bits(concat!("1110100", "1110101", "111111", "00000"));
    let exported = from_bits(concat!("00000", "00001"));
    let dictionary = [vec![0, 1], words(&[1, 1]), sizes, rows.into(), exported].concat();
    // The symbol's own code is the one bit 0. Its two copies are at x = 0 and x = 8.
    let code_lengths = from_bits(&format!("00000001{}0", "0000".repeat(33)));
    let places = from_bits(concat!("0", "0", "000000000", "0", "001", "0", "01"));
    let text = [words(&[16, 8, 0, 0]), vec![0, 0, 0x11, 0, 0], words(&[2]), code_lengths, places].concat();
    [segment(0, 0, &[], 0, dictionary), segment(2, 6, &[0], 1, text)]
}

#[test]
#[ignore = "needs more tools; scripts/test --more"]
fn other_regions_and_organisations_are_read_as_jbig2dec_reads_them() {
    let desk = desk();
    let region = |x: u32, operator: u8, flags: &[u8], data: &[u8]| {
        segment(2, 38, &[], 1, [&words(&[75, 37, x, 0])[..], &[operator], flags, data].concat())
    };
    let payload = desk.run("skewbit compress a.pbm --preset jbig2 --payload-only -o -");
    let generic = |x, operator| region(x, operator, &[0, 3, 0xff, 0xfd, 0xff, 2, 0xfe, 0xfe, 0xfe], &payload);
    let mut unknown_length = generic(0, 0);
    unknown_length[0][7..].fill(0xff);
    unknown_length[1].extend(words(&[37]));
    let [dictionary, text] = symbols(*b"\x18\x24\x42\x7e\x42\x42\x42\x00");
    let files = [
        file(RANDOM_ACCESS, &[page(75, 37, 0, 0), generic(0, 0)]),
        file(SEQUENTIAL, &[page(75, 37, 0, 0), region(0, 0, &[1], &strip(&desk, "a.pbm", "g4"))]),
        file(SEQUENTIAL, &[page(75, 37, 0, 0), unknown_length]),
        // This page starts black, and its region is XORed onto a part of it.
        file(SEQUENTIAL, &[page(96, 40, 0, 0x44), generic(9, 2)]),
        file(SEQUENTIAL, &[page(75, 37, 0, 0)]),
        file(SEQUENTIAL, &[dictionary, page(16, 8, 0, 0), text]),
    ];
    for (index, file) in files.iter().enumerate() {
        desk.write("in", file);
        let line =
            "jbig2dec -t pbm -o want.pbm in; skewbit decompress in -o out.pbm 2>&1; cmp out.pbm want.pbm";
        assert_eq!(desk.text(line), "", "case {index}");
    }
}

#[test]
fn a_pdf_shares_its_symbols_between_pages() {
    let (desk, rows) = (desk(), *b"\x18\x24\x42\x7e\x42\x42\x42\x00");
    let [dictionary, text] = symbols(rows);
    let entries = "/ImageMask true /Filter /JBIG2Decode /DecodeParms << /JBIG2Globals 5 0 R >>";
    let objects = [
        image(16, 8, entries, &[page(16, 8, 0, 0), text].concat().concat()),
        stream("", &dictionary.concat()),
    ];
    desk.write("in", pdf(2, "", "16 0 0 8 0 0 cm /a Do", &objects));
    let pixels = rows.map(|row| [row; 2]).concat().repeat(2);
    assert_eq!(desk.run("skewbit decompress in --format raw -o -"), pixels);
    assert!(desk.text("skewbit unpack in --out out 2>&1").contains("page 1 and 1 more were coded again"));
}

#[test]
fn a_resolution_in_dots_an_inch_is_taken_as_jbig2enc_means_it() {
    let desk = desk();
    for (stated, unit) in [(200, "inch"), (7874, "metre")] {
        desk.write("in", file(SEQUENTIAL, &[page(8, 8, stated, 0)]));
        let resolution = &desk.json("skewbit info in --json")["pages"][0]["resolution"];
        assert_eq!(json!([resolution["x"], resolution["unit"]]), json!([f64::from(stated), unit]));
    }
}

#[test]
fn a_page_that_is_too_large_to_hold_is_refused_under_a_memory_cap() {
    let desk = desk();
    desk.write("in", file(SEQUENTIAL, &[page(60_000, 60_000, 0, 4)]));
    desk.refuses(
        "ulimit -v 100000 -t 5; skewbit decompress in -o x.pbm --threads 1",
        &["in: ", "held whole"],
    );
}

#[test]
fn a_region_of_very_long_rows_counts_in_full_against_the_limit_on_work() {
    let desk = desk();
    // The library asks whether to go on only once in each of these 64 rows.
    let data = [&words(&[1 << 22, 64, 0, 0])[..], &[0, 6, 2, 0xff, 0x42, 0x7f, 0xff, 0xac]].concat();
    let segments = [page(16, 8, 0, 0), segment(2, 38, &[], 1, data)];
    desk.write("in.jb2", file(SEQUENTIAL, &segments));
    let mask = image(16, 8, "/ImageMask true /Filter /JBIG2Decode", &segments.concat().concat());
    desk.write("in.pdf", pdf(1, "", "16 0 0 8 0 0 cm /a Do", &[mask]));
    for name in ["in.jb2", "in.pdf"] {
        desk.refuses(&format!("skewbit decompress {name} -o x.pbm"), &[name, "far more work"]);
    }
}
