//! Other programs' PDF and JBIG2 files are read rightly, or refused by name.

use super::standard::desk;

#[test]
fn plain_scans_from_other_programs_are_read() {
    let desk = desk();
    desk.run("skewbit compress pages.pbm -o ours.pdf; pamtotiff -g4 -xresolution 200 -yresolution 200 b.pbm > b.tif");
    let makers = [
        ("qpdf --linearize ours.pdf in", "pages.pbm"),
        ("qpdf --qdf ours.pdf in", "pages.pbm"),
        ("qpdf ours.pdf --pages . 2 -- in", "b.pbm"),
        ("mutool clean -z ours.pdf in.pdf; mv in.pdf in", "pages.pbm"),
        ("tiff2pdf -o in b.tif", "b.pbm"),
        ("pamtotiff -g4 -minisblack b.pbm > black.tif; tiff2pdf -o in black.tif", "b.pbm"),
        ("cp black.tif in", "b.pbm"),
        ("tiffcp -c lzw black.tif in", "b.pbm"),
    ];
    for (maker, image) in makers {
        desk.run(&format!("{maker}; skewbit decompress in -o - | cmp - {image}"));
    }
}

#[test]
fn any_other_pdf_is_refused_by_what_it_uses() {
    let desk = desk();
    desk.run("skewbit compress a.pbm --preset g4 -o ours.pdf; qpdf --qdf ours.pdf plain.pdf; pgmramp -lr 9 9 | pamtotiff > a.tif");
    let edit = |script: &str| format!("LC_ALL=C sed '{script}' plain.pdf | fix-qdf > in");
    let entry = |after: &str, entry: &str| edit(&format!("s|{after}$|& {entry}|"));
    let cases = [
        ("qpdf --encrypt a b 256 -- ours.pdf in".into(), "encryption"),
        ("qpdf --object-streams=generate ours.pdf in".into(), "object streams"),
        ("qpdf --rotate=90 ours.pdf in".into(), "rotated pages"),
        ("tiff2pdf -z -o in a.tif".into(), "FlateDecode"),
        ("pamtotiff -g4 a.pbm > g4.tif; tiff2pdf -p A4 -o in g4.tif".into(), "do not fill their page"),
        (edit("s|Do Q|& 0 0 5 5 re f|"), "vector content"),
        (edit("s|Do Q|& BT ET|"), "uses text"),
        (edit("s|^q |q -1 0 0 1 18 0 cm |"), "mirrored"),
        (edit("s|^q .*Do Q|& &|"), "overlap"),
        (edit("s|/K -1|/K 0|"), "Group 3"),
        (entry("/Subtype /Image", "/ImageMask true"), "masks"),
        (entry("/Type /Page", "/Annots [<< >>]"), "annotations"),
        (entry("/Type /Page", "/CropBox [0 0 5 5]"), "cropped"),
        (edit("s|/CCITTFaxDecode|/JBIG2Decode|; s|/K -1|/JBIG2Globals 1 0 R|"), "symbol dictionaries"),
        ("head -c -20 ours.pdf > in".into(), "cut short"),
    ];
    for (maker, cause) in cases {
        desk.run(&maker);
        for command in ["decompress in -o x.pbm", "info in", "compress in -o x.skb"] {
            desk.refuses(&format!("skewbit {command}"), &["in: ", cause]);
        }
    }
    for inverting in [entry("/K -1", "/BlackIs1 true"), entry("/Subtype /Image", "/D#65code [1 0]")] {
        desk.run(&format!(
            "{inverting}; pdfimages in x; skewbit decompress in -o - | cmp - <(pnminvert a.pbm)"
        ));
    }
}

#[test]
fn any_other_jbig2_is_refused_by_what_it_uses() {
    let desk = desk();
    let file = desk.run("skewbit compress a.pbm --format jb2 -o -");
    // The page's information starts at byte 20, the region's header at 39, and its own fields at 50.
    let cases: [(usize, &[u8], _); 11] = [
        (8, &[2], "random-access"),
        (24, &[0xff; 4], "unknown height"),
        (27, &[38], "do not fill their page"),
        (36, &[4], "starts black"),
        (43, &[0], "symbol dictionaries"),
        (43, &[22], "halftone"),
        (43, &[42], "refinement"),
        (46, &[0xff; 4], "unknown length"),
        (67, &[1], "MMR"),
        (67, &[8], "typical prediction"),
        (69, &[1], "not causal"),
    ];
    for (at, bytes, cause) in cases {
        desk.write("in", [&file[..at], bytes, &file[at + bytes.len()..]].concat());
        desk.refuses("skewbit decompress in -o x.pbm", &["in: ", cause]);
    }
    // Most encoders state the number of pages.
    desk.write("in", [&file[..8], &[1, 0, 0, 0, 1], &file[9..]].concat());
    desk.run("skewbit decompress in -o - | cmp - a.pbm");
}

#[test]
fn decompress_guesses_no_pixel_of_a_tiff() {
    let desk = desk();
    desk.run("skewbit compress a.pbm -o in.tif; tiffset -s 278 40 in.tif; tiffset -s 257 40 in.tif");
    desk.refuses("skewbit decompress in.tif -o x.pbm", &["in.tif", "row 38", "`skewbit compress` repairs"]);
}
