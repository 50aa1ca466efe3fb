//! Payloads against the strips that libtiff's `tiffcp` writes.

use std::path::Path;
use std::process::Command;

use skewbit_model::patterns::Pattern;
use skewbit_model::{Bitmap, MAX_SIDE};

const STRIP_OFFSET: u16 = 273;
const STRIP_BYTES: u16 = 279;

/// An uncompressed little-endian TIFF, with each image as a page of one strip.
fn tiff(images: &[Bitmap]) -> Vec<u8> {
    let mut file = b"II*\0".to_vec();
    for image in images {
        let (strip, bytes) = (file.len() as u32 + 4, image.raster().len() as u32);
        file.extend((strip + bytes).to_le_bytes());
        file.extend(image.raster());
        // Tag 262 says that 0 is white.
        let tags = [
            (256, image.width()),
            (257, image.height()),
            (262, 0),
            (STRIP_OFFSET, strip),
            (STRIP_BYTES, bytes),
        ];
        file.extend((tags.len() as u16).to_le_bytes());
        for (tag, value) in tags {
            file.extend([&tag.to_le_bytes()[..], &[4, 0, 1, 0, 0, 0], &value.to_le_bytes()].concat());
        }
    }
    file.extend([0; 4]);
    file
}

/// The strip of each page of such a TIFF.
fn strips(file: &[u8]) -> Vec<&[u8]> {
    let number =
        |at, bytes| file[at..at + bytes].iter().rev().fold(0, |sum, &byte| sum << 8 | usize::from(byte));
    let (mut strips, mut directory) = (Vec::new(), number(4, 4));
    while directory != 0 {
        let entries = directory + 2..directory + 2 + 12 * number(directory, 2);
        let value = |tag: u16| {
            number(entries.clone().step_by(12).find(|&at| number(at, 2) == tag.into()).unwrap() + 8, 4)
        };
        strips.push(&file[value(STRIP_OFFSET)..][..value(STRIP_BYTES)]);
        directory = number(entries.end, 4);
    }
    strips
}

fn assert_libtiff_agrees(name: &str, images: &[Bitmap]) {
    let [plain, coded] =
        ["plain", "g4"].map(|form| Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{form}.tif")));
    std::fs::write(&plain, tiff(images)).unwrap();
    let status =
        Command::new("tiffcp").args(["-L", "-c", "g4", "-r", "1000000"]).args([&plain, &coded]).status();
    assert!(status.expect("tiffcp, of libtiff-tools, is installed").success());
    let file = std::fs::read(coded).unwrap();
    let strips = strips(&file);
    assert_eq!(strips.len(), images.len());
    for (page, (image, strip)) in images.iter().zip(strips).enumerate() {
        assert!(super::encode(image) == strip, "page {page}, {} wide", image.width());
        assert!(super::decode(strip, image.width(), image.height()).as_ref() == Ok(image), "page {page}");
    }
}

#[test]
fn every_pattern_at_every_small_width_is_libtiffs_strip() {
    let widths = (1..=130).chain([191, 192, 193, 1728]);
    let draw =
        |width: u32| Pattern::ALL.iter().map(move |pattern| pattern.draw(width, 7, width.into()).unwrap());
    assert_libtiff_agrees("patterns", &widths.flat_map(draw).collect::<Vec<_>>());
}

/// Each page is a run of each colour, so these hold every code word for a run, and chains of the longest.
#[test]
fn every_run_is_libtiffs_strip() {
    let lengths = (1..64).chain((64..=5248).step_by(64).flat_map(|length| [length, length + 63]));
    let draw = |length| Bitmap::from_fn(2 * length + 9, 1, |x, _| x / length == 1).unwrap();
    assert_libtiff_agrees("runs", &lengths.map(draw).collect::<Vec<_>>());
}

#[test]
fn the_widest_rows_are_libtiffs_strip() {
    let black = |x, y| [false, true, x % 400_000 < 3000, x > 9000 || x % 2 == 0, x % 9001 == 0][y as usize];
    assert_libtiff_agrees("widest", &[Bitmap::from_fn(MAX_SIDE, 5, black).unwrap()]);
}
