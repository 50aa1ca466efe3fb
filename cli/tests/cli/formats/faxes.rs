//! Faxes with bad rows or odd framing. libtiff says what a bad row's pixels are.

use skewbit_model::Bitmap;
use skewbit_model::patterns::{Pattern, Random};

use super::desk;
use super::forge::{Image, from_bits, strip, tiff, to_bits};
use crate::{Desk, pbm};

const EOL: &str = "000000000001";

/// The codes of each row of `a.pbm` in Group 3, without the EOLs.
fn rows(desk: &Desk, compression: &str) -> Vec<String> {
    // The extra row keeps the strip's padding out of the last true one.
    desk.run("pnmpad -white -bottom 1 a.pbm > more.pbm");
    to_bits(&strip(desk, "more.pbm", compression)).split(EOL).skip(1).take(37).map(String::from).collect()
}

/// Group 3 with these bits before each row, and the six EOLs that end a page.
fn page(rows: &[String], before: &str) -> Image {
    let bits: String = rows.iter().flat_map(|row| [before, row]).collect();
    Image::new(75, 37, 3, from_bits(&(bits + &EOL.repeat(6))))
}

/// The pixels of the file `in`, and the warnings.
fn read(desk: &Desk, options: &str) -> (Vec<u8>, String) {
    let pixels = desk.run(&format!("skewbit compress in {options} -o - 2> said | skewbit decompress - -o -"));
    (pixels, String::from_utf8(desk.read("said")).unwrap())
}

#[test]
fn every_run_length_is_read() {
    let desk = Desk::new();
    let runs = Bitmap::from_fn(5400, 2700, |x, y| (y..2 * y).contains(&x)).unwrap();
    desk.write("runs.pbm", pbm(&runs));
    desk.run("pamtotiff -g3 runs.pbm > in");
    assert!(read(&desk, "--strict --preset transition").0 == pbm(&runs));
}

#[test]
fn odd_framing_loses_nothing() {
    let desk = desk();
    for (compression, options) in [("g3:1d", 0), ("g3:2d", 1)] {
        let rows = rows(&desk, compression);
        let aligned = |bits: usize| -> String {
            rows.iter().map(|row| format!("{row:0<0$}", row.len().next_multiple_of(bits))).collect()
        };
        let mut streams = vec![
            (3, aligned(1)),
            (3, aligned(8)),
            (3, aligned(16)),
            (3, rows.join(EOL)),
            (3, format!("1101111{EOL}{}", rows.join(&format!("{}{EOL}", "0".repeat(99))))),
        ];
        if options == 0 {
            streams.extend([(2, aligned(8)), (32771, aligned(16))]);
        }
        for (scheme, bits) in streams {
            desk.write("in", tiff(&[Image::new(75, 37, scheme, from_bits(&bits)).with(292, &[options])]));
            assert_eq!(read(&desk, "--strict"), (desk.read("a.pbm"), String::new()), "{compression}: {bits}");
        }
    }
}

#[test]
fn a_bad_row_is_repaired_and_named_or_refused() {
    let desk = desk();
    let good = rows(&desk, "g3:1d");
    // White runs of 2 and 75 are 0111 and 11011 01000. Black runs of 3 and 128 are 10 and 000011001000 0000110111.
    let cases = [
        ("011110", "is too short"),
        ("01110000110010000000110111", "is too long"),
        ("110110100010", "is too long"),
        ("0111100000000011", "has a bad code"),
    ];
    for (codes, fault) in cases {
        let mut bad = good.clone();
        bad[11] = codes.into();
        desk.write("in", tiff(&[page(&good, EOL), page(&bad, EOL)]));
        let place = format!("in: page 2, row 12: the row {fault}");
        let (pixels, said) = read(&desk, "");
        assert_eq!(said, format!("skewbit: warning: {place}, and was repaired\n"));
        assert_eq!(pixels, desk.run("tifftopnm -byrow in"), "{codes}");
        desk.refuses("skewbit compress in --strict -o x", &[&place, "--strict"]);
    }
}

#[test]
fn a_short_page_ends_in_white() {
    let desk = desk();
    desk.run("pnmpad -white -bottom 20 a.pbm > tall.pbm");
    for (compression, scheme, options) in [("g4", 4, 0), ("g3:1d", 3, 0), ("g3:2d", 3, 1)] {
        let image = Image::new(75, 57, scheme, strip(&desk, "a.pbm", compression)).with(292, &[options]);
        desk.write("in", tiff(&vec![image; 25]));
        let (pixels, said) = read(&desk, "");
        assert!(pixels == desk.read("tall.pbm").repeat(25), "{compression}");
        assert!(said.contains("page 10, row 38: ") && said.contains("46 and 11 more\n"), "{said}");
        assert!(
            said.lines().count() == 11 && said.ends_with("15 more such warnings, up to page 25\n"),
            "{said}"
        );
    }
    desk.write("in", tiff(&[Image::new(100_000, 100_000, 4, vec![0xff])]));
    desk.refuses("ulimit -v 262144; skewbit compress in -o x", &["in: ", "too much of the page is missing"]);
}

#[test]
fn line_noise_gives_the_pixels_that_libtiff_gives() {
    let (desk, mut random) = (Desk::new(), Random(1));
    desk.write("a.pbm", pbm(&Pattern::Strokes.draw(203, 60, 2).unwrap()));
    // Only the first rows are read, so that the data never runs out, which libtiff's tools refuse.
    for (compression, options) in [("g3:1d", 0), ("g3:2d", 1)] {
        let clean = strip(&desk, "a.pbm", compression);
        let noisy = |_| {
            let mut strip = clean.clone();
            strip[2 + random.below(clean.len() as u32 / 2) as usize] ^= 1 << random.below(8);
            Image::new(203, 50, 3, strip).with(292, &[options])
        };
        desk.write("in", tiff(&(0..200).map(noisy).collect::<Vec<_>>()));
        let (pixels, said) = read(&desk, "--preset transition");
        assert!(pixels == desk.run("tifftopnm -byrow in") && said.contains("repaired"), "{compression}");
    }
}
