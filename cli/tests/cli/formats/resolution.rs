//! Resolution, from image files through `.skb` and back.

use serde_json::json;

use super::desk;
use crate::Desk;

/// Each page's resolution as libtiff reads it.
fn in_tiff(desk: &Desk, name: &str) -> String {
    desk.text(&format!("tiffinfo {name} | sed -n 's/^ *Resolution: //p' | paste -sd ';' | tr -d '\\n'"))
}

/// The two numbers and the unit of a PNG file's pHYs chunk.
fn in_png(file: &[u8]) -> Option<(u32, u32, u8)> {
    let body = &file[file.windows(4).position(|kind| kind == b"pHYs")? + 4..];
    let number = |at: usize| u32::from_be_bytes(body[at..at + 4].try_into().unwrap());
    Some((number(0), number(4), body[8]))
}

#[test]
fn it_is_kept_in_every_unit() {
    let desk = desk();
    let tiff = |options: &str| format!("pamtotiff {options} a.pbm > in");
    let fax = tiff("-xresolution 204 -yresolution 98");
    let bmp = r"ppmtobmp a.pbm > in; printf '\x23\x2e\0\0\x12\x17' | dd of=in bs=1 seek=38 conv=notrunc";
    let cases = [
        (fax.clone(), "204, 98 pixels/inch", Some((8031, 3858, 1))),
        (format!("{fax}; tiffset -s 274 6 in"), "98, 204 pixels/inch", Some((3858, 8031, 1))),
        (format!("{fax}; tiffset -s 274 3 in"), "204, 98 pixels/inch", Some((8031, 3858, 1))),
        (
            tiff("-xresolution 80 -yresolution 38.5 -resolutionunit cm"),
            "80, 38.5 pixels/cm",
            Some((8000, 3850, 1)),
        ),
        (tiff("-xresolution 1.5 -yresolution 2 -resolutionunit none"), "1.5, 2 (unitless)", Some((3, 4, 0))),
        (
            "pnmtopng -size '11811 5906 1' a.pbm > in".into(),
            "118.11, 59.06 pixels/cm",
            Some((11811, 5906, 1)),
        ),
        ("pnmtopng -size '4 2 0' g8.pgm > in".into(), "4, 2 (unitless)", Some((4, 2, 0))),
        (bmp.into(), "118.11, 59.06 pixels/cm", Some((11811, 5906, 1))),
        ("ppmtobmp a.pbm > in".into(), "1, 1 (unitless)", None),
    ];
    for (maker, tiff, png) in cases {
        desk.run(&maker);
        assert_eq!(in_png(&desk.through("in", "png")), png, "{maker}");
        desk.through("in", "tif");
        assert_eq!(in_tiff(&desk, "t.tif"), tiff, "{maker}");
    }
}

#[test]
fn each_page_has_its_own_and_directories_lie_at_even_offsets() {
    let desk = desk();
    desk.run("pamtotiff a.pbm > none.tif; pamtotiff -xresolution 204 -yresolution 196 a.pbm > fine.tif");
    desk.run("tiffcp none.tif fine.tif none.tif in");
    desk.through("in", "tif");
    assert_eq!(in_tiff(&desk, "t.tif"), "1, 1 (unitless);204, 196 pixels/inch;1, 1 (unitless)");
    let info = desk.json("skewbit info t.skb --json");
    assert_eq!((&info["format_version"], &info["pages"][0]["resolution"]), (&json!(2), &json!(null)));
    assert_eq!(
        info["pages"][1]["resolution"],
        json!({"x": 204.0, "y": 196.0, "unit": "inch", "dpi": [204.0, 196.0]})
    );
    assert!(desk.text("skewbit info t.skb").contains("204 x 196 dpi"));

    desk.run("for rows in $(seq 20); do pamcut -height $rows a.pbm; done > many.pbm");
    desk.through("many.pbm", "tif");
    let offsets = desk.text(r"tiffdump t.tif | sed -n 's/^Directory.*: offset \([0-9]*\).*/\1/p'");
    assert_eq!(offsets.lines().filter(|offset| offset.parse::<u32>().unwrap() % 2 == 0).count(), 20);
}

#[test]
fn the_flag_sets_or_drops_it() {
    let desk = desk();
    desk.through("a.pbm --dpi 203.2x98", "tif");
    assert_eq!(in_tiff(&desk, "t.tif"), "203.2, 98 pixels/inch");
    desk.run(
        "skewbit decompress t.skb --dpi 600 -o other.tif; skewbit compress a.pbm --payload-only -o a.bin
         skewbit decompress a.bin --payload-only --width 75 --height 37 --dpi 300 -o bare.png",
    );
    assert_eq!(in_tiff(&desk, "other.tif"), "600, 600 pixels/inch");
    assert_eq!(in_png(&desk.read("bare.png")), Some((11811, 11811, 1)));

    let plain = desk.run("skewbit compress a.pbm -o -");
    assert_eq!(plain[4], 1, "the format version");
    assert_eq!(desk.run("skewbit compress t.tif --dpi none -o -"), plain);
    desk.through("a.pbm", "tif");
    assert_eq!(desk.run("skewbit compress t.tif -o -"), plain);
    for bad in ["0", "300x", "x", "1e3", "300x0", "1x2x3", "99999999999"] {
        assert_eq!(
            desk.shell(&format!("skewbit compress a.pbm --dpi {bad} -o x")).status.code(),
            Some(2),
            "{bad}"
        );
    }
}

#[test]
fn compare_takes_a_page_that_has_one() {
    let desk = desk();
    desk.run("pnmtopng -size '11811 11811 1' a.pbm > in; skewbit compare in --json > with");
    assert_eq!(desk.run("pnmtopng a.pbm > in; skewbit compare in --json"), desk.read("with"));
}
