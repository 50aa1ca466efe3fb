//! The JBIG decoder core on streams that other programs have written, and on damaged ones.

use std::path::Path;
use std::process::Command;

use rayon::prelude::*;
use skewbit_hdl::Role;
use skewbit_model::patterns::Random;
use skewbit_model::{Bitmap, Payload, Preset};
use skewbit_testbench::{Bench, Failure, Simulator};

use crate::figures::parse;
use crate::{cores, stalled};

/// Runs a shell line in a folder, and returns its output.
fn shell(folder: &Path, line: &str) -> Vec<u8> {
    let output =
        Command::new("bash").args(["-e", "-o", "pipefail", "-c", line]).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn decoder(simulator: Simulator) -> Bench {
    Bench::new(&cores(Preset::Jbig), Role::Decoder, simulator).unwrap()
}

/// Streams of one image with every kind of marker. The adaptive pixel moves in them, within stripes too.
fn streams_of_jbig_kit() -> (Bitmap, Vec<Vec<u8>>) {
    let pixel =
        |x: u32, y: u32| Random(u64::from(256 * y + x % [5, 127, 33][y as usize / 16])).one_in(2) && x < 560;
    let image =
        Bitmap::from_fn(700, 48, |x, y| pixel(x, if y % 16 > 12 { y / 16 * 16 + 12 } else { y })).unwrap();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("page.pbm"), [&b"P4\n700 48\n"[..], image.raster()].concat()).unwrap();
    let lines = [
        "pbmtojbg -q -s 16 -m 127",
        "pbmtojbg -q -s 16 -m 127 -r -p 92",
        "pbmtojbg -q -s 8 -m 127 -c -p 0 -C remark",
        "pbmtojbg -q -s 1 -r",
        "pbmtojbg -q -s 20 -Y 1000",
        "pbmtojbg85 -s 16 -Y 4294967295 3",
        "pbmtojbg85 -s 16 -Y 4294967295 47",
    ];
    let mut streams = Vec::from(lines.map(|line| shell(folder.path(), &format!("{line} page.pbm"))));
    let mut with_table = [&streams[0][..20], &[0xff; 1728], &streams[0][20..], &[0; 18]].concat();
    with_table[19] |= 6;
    let idle_moves = [0xff, 6, 0, 0, 0, 0, 0, 0].repeat(60);
    streams.extend([with_table, [&streams[0][..20], &idle_moves, &streams[0][20..]].concat()]);
    (image, streams)
}

/// Images in which JBIG-KIT moves the adaptive pixel late in a stripe. Each of seven bits is set in one move's row.
fn late_moves() -> Vec<(Bitmap, Vec<u8>)> {
    let (folder, mut rows) = (tempfile::tempdir().unwrap(), 0);
    let coded = |(width, height): (u32, u32)| {
        let image =
            Bitmap::from_fn(width, height, |x, y| Random(u64::from(8 * y + x % 7)).one_in(2)).unwrap();
        let file = [format!("P4\n{width} {height}\n").as_bytes(), image.raster()].concat();
        std::fs::write(folder.path().join("page.pbm"), file).unwrap();
        let stream = shell(folder.path(), "pbmtojbg -q -s 128 -m 8 page.pbm");
        rows |= number(&stream[find(&stream, &[0xff, 6]) + 2..]);
        (image, stream)
    };
    let streams = [(420, 9), (200, 15), (60, 45), (28, 120)].map(coded).into();
    assert_eq!(rows, 0x7f);
    streams
}

/// The first of JBIG-KIT's streams that a decoder gets wrong, by its number.
pub fn first_failure(bench: &Bench) -> Option<(usize, Failure)> {
    let (image, streams) = streams_of_jbig_kit();
    let all: Vec<_> = streams.into_iter().map(|stream| (image.clone(), stream)).chain(late_moves()).collect();
    all.par_iter().enumerate().find_map_first(|(number, (image, stream))| {
        Some((number, bench.foreign_payload(stream, image, stalled(0.2, number as u64)).unwrap().failure?))
    })
}

#[test]
fn the_decoder_takes_every_sequential_stream_of_jbig_kit() {
    assert_eq!(first_failure(&decoder(Simulator::Native)), None);
}

#[test]
fn the_decoder_and_the_model_refuse_the_same_streams() {
    let (bench, coder) = (decoder(Simulator::Native), Preset::Jbig.coder());
    let refuses = |seed: u64| {
        let mut random = Random(seed);
        let (height, options) = (1 + random.below(6), random.pick(&[0x28, 0x20, 0x48, 0x00]));
        let stated = if random.one_in(2) { height } else { height + random.below(4) - 1 };
        let header = [0x100, 9, stated, 1 + random.below(4), random.pick(&[0, 4, 8, 127]) << 24 | options];
        let mut bytes: Vec<_> = header.iter().flat_map(|word| word.to_be_bytes()).collect();
        for _ in 0..random.below(20) {
            let (small, any) = (random.below(7) as u8, random.bits() as u8);
            match random.below(12) {
                0 => bytes.extend([0xff, 5, 0, 0, 0, random.pick(&[small, height as u8, height as u8])]),
                1 => bytes.extend([
                    0xff,
                    6,
                    0,
                    0,
                    0,
                    small / 2,
                    random.pick(&[0, 0, 3, 5, 8]),
                    u8::from(any < 20),
                ]),
                2 => bytes.extend([0xff, 7, 0, 0, 0, 1, 0xff]),
                3 if any < 60 => bytes.extend([0xff, small + any % 2]),
                _ => bytes.extend([any, 0, 0xff, 2 + u8::from(small == 0)]),
            }
        }
        if random.one_in(5) {
            let place = random.below(bytes.len() as u32) as usize;
            bytes[place] ^= 1 << random.below(8);
        }
        let outcome = bench.any_payload(&bytes, (9, height), stalled(0.3, seed)).unwrap();
        assert_eq!(outcome.failure, None, "9 x {height}: {bytes:02x?}");
        coder.decode(&Payload { bytes, table: None }, 9, height).is_err()
    };
    let refused = (0..1500).into_par_iter().filter(|&seed| refuses(seed)).count();
    assert!((300..1200).contains(&refused), "{refused}");
}

fn number(bytes: &[u8]) -> usize {
    bytes[..4].iter().fold(0, |all, &byte| all << 8 | usize::from(byte))
}

fn find(bytes: &[u8], part: &[u8]) -> usize {
    bytes.windows(part.len()).position(|window| window == part).unwrap()
}

/// The JBIG stream in a job for a Zenographics printer: the data of its chunks of the types 4 and 5.
fn from_chunks(job: &[u8]) -> Vec<u8> {
    let (mut rest, mut stream) = (&job[find(job, b"JZJZ") + 4..], Vec::new());
    while matches!(rest.get(4..8), Some([0, 0, 0, kind]) if *kind != 1) {
        stream.extend(rest[16..number(rest)].iter().filter(|_| matches!(number(&rest[4..]), 4 | 5)));
        rest = &rest[number(rest)..];
    }
    stream
}

/// The JBIG streams in a job from splix with its method 0x15: one header, and then the data of each band.
fn from_bands(job: &[u8]) -> Vec<Vec<u8>> {
    let start = find(job, &[0, 0x14, 0, 0, 1, 0]) + 2;
    let (header, mut streams) = (&job[start..start + 20], Vec::new());
    let mut rest = &job[start + 20..][find(&job[start + 20..], &[0x0c])..];
    while rest[0] == 0x0c {
        // The length includes a checksum of four bytes.
        let (band, after) = rest[12..].split_at(number(&rest[8..]));
        streams.push([header, &band[..band.len() - 4]].concat());
        rest = after;
    }
    streams
}

#[test]
#[ignore = "needs more tools; scripts/test --more"]
fn the_decoders_verilog_takes_what_printers_drivers_send() {
    let (folder, bench) = (tempfile::tempdir().unwrap(), decoder(Simulator::Verilator));
    let run = |line: &str| shell(folder.path(), line);
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("../scripts/bench/printer.ps");
    let render =
        format!("gs -q -sPAPERSIZE=a4 -r600 -dLines=106 -dAngle=45 -dSeed=1 -o - {}", page.display());
    let render = |device: &str| render.replace("-q", &format!("-q {device}"));
    // The strip crosses the type and the picture, and is a whole number of the drivers' bands wide.
    run(&format!(
        "{} | pamcut -left 1500 -top 400 -width 2048 -height 1000 > page.pbm",
        render("-sDEVICE=pbmraw")
    ));
    let image = parse(&run("cat page.pbm"));
    for driver in ["foo2zjs", "foo2hbpl2", "foo2ddst"] {
        let job = run(&format!("{driver} -r600x600 -g2048x1000 -p9 page.pbm"));
        let stream = match driver {
            "foo2zjs" => from_chunks(&job),
            // The rest of the job follows the stream.
            _ => job[find(&job, &[0, 0, 1, 0, 0, 0, 8, 0, 0, 0, 3, 0xe8])..].into(),
        };
        assert_eq!(
            bench.foreign_payload(&stream, &image, stalled(0.1, 1)).unwrap().failure,
            None,
            "{driver}"
        );
    }

    run("ppdc -d . /usr/share/cups/drv/splix-samsung.drv");
    run(&format!(
        "{} > page.ras",
        render("-sDEVICE=cups -dcupsColorSpace=3 -dcupsBitsPerColor=1 -dcupsCompression=21")
    ));
    // The filter of splix has several threads, and at times it crashes, so it gets several tries.
    let filter = "PPD=clp310.ppd /usr/lib/cups/filter/rastertoqpdl 1 user title 1 '' page.ras > job";
    let bands = from_bands(&run(&format!("{} || exit; cat job", [filter; 20].join(" || "))));
    assert!(bands.len() > 40, "{} bands", bands.len());
    for stream in bands.iter().step_by(8) {
        std::fs::write(folder.path().join("band.jbg"), stream).unwrap();
        let band = parse(&run("jbgtopbm band.jbg"));
        assert!(band.raster().iter().any(|&byte| byte != 0));
        assert_eq!(bench.foreign_payload(stream, &band, stalled(0.1, 2)).unwrap().failure, None, "splix");
    }
}
