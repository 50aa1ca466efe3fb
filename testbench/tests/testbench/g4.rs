//! The G4 cores against libtiff, and the decoder on streams that neither it nor we would write.

use std::fs;
use std::process::Command;

use skewbit_hdl::Role;
use skewbit_model::g4::codes::{self, Code};
use skewbit_model::patterns::{Pattern, Random};
use skewbit_model::{Bitmap, Preset};
use skewbit_testbench::{Bench, Simulator};

use crate::{cores, stalled};

/// Long runs of both colours, rows that start black, a change at every pixel, and widths from 1 to the maximum.
fn images() -> Vec<Bitmap> {
    let widths = [1, 2, 31, 32, 33, 64, 700, 8192];
    let drawn =
        (1..).zip(Pattern::ALL).flat_map(|(seed, pattern)| widths.map(|width| pattern.draw(width, 5, seed)));
    let runs =
        Bitmap::from_fn(8192, 12, |x, y| x / [2560, 2561, 2623, 2624, 5184, 64][y as usize / 2] % 2 == y % 2);
    drawn.chain([runs]).collect::<Result<_, _>>().unwrap()
}

/// The one strip that libtiff writes for an image. It follows the file's header of 8 bytes.
fn libtiff_strip(image: &Bitmap) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let header = format!("P4\n{} {}\n", image.width(), image.height());
    fs::write(folder.path().join("a.pbm"), [header.as_bytes(), image.raster()].concat()).unwrap();
    let line = "pamtotiff -g4 -rowsperstrip 1000000 a.pbm > a.tif && tiffdump a.tif";
    let output = Command::new("sh").args(["-c", line]).current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "netpbm and libtiff-tools are installed");
    let listing = String::from_utf8(output.stdout).unwrap();
    let tag = |name: &str| {
        let line = listing.lines().find(|line| line.starts_with(name)).unwrap();
        line.rsplit('<').next().unwrap().trim_end_matches('>').parse::<usize>().unwrap()
    };
    fs::read(folder.path().join("a.tif")).unwrap()[tag("StripOffsets")..][..tag("StripByteCounts")].to_vec()
}

/// A stream of horizontal modes alone, with make-up codes of any size, empty runs in mid-row, and no end-of-block code.
fn odd_stream(image: &Bitmap, random: &mut Random) -> Vec<u8> {
    let mut words: Vec<Code> = Vec::new();
    for y in 0..image.height() {
        let mut x = 0;
        while x < image.width() {
            words.push(codes::HORIZONTAL);
            for black in [false, true] {
                let whole =
                    (x..image.width()).take_while(|&x| image.get(x.into(), y.into()) == black).count() as u32;
                let mut run = if whole > 1 && random.one_in(4) { 1 + random.below(whole - 1) } else { whole };
                x += run;
                while run >= 64 {
                    let part = 64 * (1 + random.below((run / 64).min(40)));
                    words.push(codes::run(black, part));
                    run -= part;
                }
                words.push(codes::run(black, run));
            }
        }
    }
    let bits =
        words.iter().flat_map(|word| (0..word.length).rev().map(|place| (word.bits >> place & 1) as u8));
    let byte = |bits: &[u8]| bits.iter().zip((0..8).rev()).map(|(bit, place)| bit << place).sum();
    bits.collect::<Vec<_>>().chunks(8).map(byte).collect()
}

#[test]
fn the_encoder_writes_libtiffs_strips() {
    let bench = Bench::new(&cores(Preset::G4), Role::Encoder, Simulator::Verilator).unwrap();
    for (seed, image) in (1..).zip(images()) {
        // The bench holds the core to the model's bytes.
        assert_eq!(Preset::G4.coder().encode(&image).unwrap().bytes, libtiff_strip(&image), "image {seed}");
        assert_eq!(bench.image(&image, stalled(0.3, seed)).unwrap().failure, None, "image {seed}");
    }
}

#[test]
fn the_decoder_reads_other_encoders_streams() {
    let bench = Bench::new(&cores(Preset::G4), Role::Decoder, Simulator::Verilator).unwrap();
    for (seed, image) in (1..).zip(images()) {
        let (strip, odd) = (libtiff_strip(&image), odd_stream(&image, &mut Random(seed)));
        // Whatever is left of the end-of-block code is zeros, and 0x27 starts a horizontal mode that has no end.
        let (bare, followed) = (strip[..strip.len() - 3].to_vec(), [&odd[..], &[0x27]].concat());
        for (kind, payload) in [strip, bare, odd, followed].iter().enumerate() {
            let outcome = bench.foreign_payload(payload, &image, stalled(0.1 * kind as f64, seed)).unwrap();
            assert_eq!(outcome.failure, None, "image {seed}, stream {kind}");
        }
    }
}
