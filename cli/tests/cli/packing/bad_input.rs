//! What `pack` and `unpack` refuse.

use skewbit_model::Preset;

use super::{desk, send};

#[test]
fn a_payload_that_is_not_the_page_is_refused() {
    let (desk, _) = desk();
    desk.write("empty.bin", []);
    for &preset in Preset::ALL {
        let pack = format!("skewbit pack --preset {preset} {} -o t.skb", send(&desk, preset)[0]);
        let payload = desk.read("a.bin");
        desk.write("cut.bin", &payload[..payload.len() / 2]);
        desk.refuses(&format!("{pack} a.bin --width 60 --height 37"), &["a.bin", "60 x 37", preset.name()]);
        desk.refuses(&format!("{pack} cut.bin --width 75 --height 37"), &["cut.bin"]);
        desk.refuses(&format!("{pack} empty.bin --width 75 --height 37"), &["empty.bin", "empty"]);
        desk.refuses(&format!("{pack} a.bin --width 75 --height 37 --crc 1"), &["a.bin", "not 00000001"]);
    }
}

#[test]
fn options_that_do_not_fit_are_refused() {
    let (desk, _) = desk();
    send(&desk, Preset::G4);
    let cases = [
        ("a.bin --height 36 -o t.tif", "would not send these bytes"),
        ("a.bin --height 0 -o t.tif", "out of range"),
        ("a.bin --height 37 --bytes 99999 -o t.tif", "cut short"),
        ("a.bin --height 37,50 -o t.tif", "--height: give one"),
        ("a.bin b.bin a.bin --height 37,50 -o t.tif", "--height: page 3 has none"),
        ("a.bin b.bin --height 37 --crc 1 -o t.tif", "--crc: give one for each"),
        ("a.bin --height 37 --stripe-rows 20 -o t.tif", "takes 2 payloads"),
        ("a.bin --height 37 --table b.bin -o t.tif", "only a static coder"),
        ("a.bin --height 37 --preset skew -o t.tif", "t.tif: TIFF takes the coder g4"),
        ("a.bin --height 37 -o t.pdf", "as a jbig2 payload"),
        ("a.bin none.bin --height 37 -o t.tif", "none.bin"),
        ("a.bin b.bin --height 37,50 --preset g4 -o b.bin", "may not be the input"),
    ];
    for (options, words) in cases {
        desk.refuses(&format!("skewbit pack --width 75 {options}"), &[words]);
    }
}

#[test]
fn bad_files_folders_and_manifests_are_refused() {
    let (desk, _) = desk();
    desk.run(
        "skewbit compress pages.pbm -o t.skb; head -c -9 t.skb > cut.skb; skewbit unpack t.skb --out out
         skewbit compress a.pbm -o one.skb; pnmtotiff -lzw a.pbm > lzw.tif
         mkdir own; cp t.skb own/manifest.json; sed 's/\"stripe\": 1/\"stripe\": 2/' out/manifest.json > out/moved.json",
    );
    desk.refuses("skewbit unpack cut.skb --out new", &["cut.skb", "cut short"]);
    desk.refuses("skewbit unpack a.pbm --out new", &["a.pbm", "not a .skb"]);
    desk.refuses("skewbit unpack lzw.tif --out new", &["lzw.tif", "not in G4"]);
    desk.refuses("skewbit unpack one.skb --out out", &["page-0002", "another file"]);
    desk.refuses("skewbit unpack own/manifest.json --out own", &["may not be the input"]);
    desk.refuses("skewbit pack --manifest out -o out/coder.toml", &["may not be the input"]);
    desk.refuses("skewbit pack --manifest own -o x.skb", &["own/manifest.json", "not a manifest"]);
    desk.refuses("skewbit pack --manifest out/moved.json -o x.skb", &["moved.json", "not in its place"]);
    desk.run("printf x | dd of=out/page-0002-stripe-0001-plane-01.bin seek=5 bs=1 conv=notrunc");
    desk.refuses("skewbit pack --manifest out -o x.skb", &["page-0002"]);
}
