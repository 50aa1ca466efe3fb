//! The mixing coder against docs/format.md, and what is said of its payloads.

use std::collections::{HashMap, VecDeque};

use proptest::prelude::*;
use skewbit_model::patterns::Pattern;
use skewbit_model::skew::mix::{Config, WeightTable};
use skewbit_model::{Bitmap, Coder, Preset, trace};

use crate::strategies::{image, mix_config, seeded, sparse_image};

const PRESETS: [Preset; 2] = [Preset::SkewMix, Preset::SkewMixMax];

fn config(preset: Preset) -> Config {
    let Coder::Mix(config) = preset.coder() else { panic!("{preset} does not mix") };
    config
}

fn flips(b: u32) -> Vec<u32> {
    let (mut all, mut d): (Vec<_>, u32) = ((0..b).map(|i| 1 << i).collect(), 0);
    while all.len() < 144 {
        let mut flips = 0_u32;
        while flips.count_ones() < 3 {
            d = d.wrapping_mul(0x9E37_79B1).wrapping_add(0x7F4A_7C15);
            flips |= 1 << (d / 65536 * b / 65536);
        }
        all.push(flips);
    }
    all
}

/// A weight's table and address.
type Place = (usize, u32);

/// The page's decoder, in its letters.
struct PageDecoder<'a> {
    config: &'a Config,
    flips: Vec<Vec<u32>>,
    payload: &'a [u8],
    bits_read: usize,
    m: i64,
    c: i64,
    t: i64,
    last_surprise: i64,
    weights: HashMap<Place, i64>,
    /// Each change, after the slot before which it is made.
    changes: VecDeque<(i64, Place, i64)>,
    rows: Vec<Vec<u32>>,
}

impl PageDecoder<'_> {
    fn pixel(&self, x: i32, y: i32) -> u32 {
        self.rows.get(y as usize).and_then(|row| row.get(x as usize)).copied().unwrap_or(0)
    }

    fn left(&self, x: i32, y: i32, k: i32) -> u32 {
        (0..k).map(|i| self.pixel(x - 1 - i, y) << i).sum()
    }

    fn shift(&mut self) {
        let byte = |at: usize| i64::from(self.payload.get(at).copied().unwrap_or(0));
        let bit = |at: usize| byte(at / 8) >> (7 - at % 8) & 1;
        if self.bits_read.is_multiple_of(8) && byte((self.bits_read / 8).wrapping_sub(1)) == 0xff {
            (self.c, self.bits_read) = (self.c + bit(self.bits_read), self.bits_read + 1);
        }
        (self.c, self.bits_read) = (2 * self.c + bit(self.bits_read), self.bits_read + 1);
    }

    fn is_likelier(&mut self, q: usize) -> bool {
        let d = 2 * self.m - (2 * self.m + (1 << q) - 1) / (1 << q);
        let d = if d >= 1 << 16 { d - d % 2 } else { d };
        if self.c >= d {
            self.c -= d;
            (0..q).for_each(|_| self.shift());
            return false;
        } else if d >= 1 << 16 {
            self.m = d / 2;
        } else {
            self.m = d;
            self.shift();
        }
        true
    }

    /// The first so many `tables` take part, and the first of those have `numbers` for inputs.
    fn decide(&mut self, (x, y): (i32, i32), base: u32, numbers: &[u32], tables: usize) -> u32 {
        let limit = 1 << (self.config.weight_bits() - 1);
        while let Some((_, place, change)) = self.changes.pop_front_if(|change| change.0 <= self.t) {
            let weight = self.weights.entry(place).or_default();
            *weight = (*weight + change).clamp(-limit, limit - 1);
        }
        let place = |(k, table): (usize, &WeightTable)| {
            let inputs: Vec<_> = match numbers.get(k) {
                Some(number) => (0..9).map(|i| number >> i & 1).collect(),
                None => table.taps().iter().map(|t| self.pixel(x + t.0 as i32, y + t.1 as i32)).collect(),
            };
            let flipped = inputs.iter().zip(&self.flips[k]).fold(0, |all, (bit, flips)| all ^ (bit * flips));
            (k, (base >> (18 - table.bits())) ^ flipped)
        };
        let places: Vec<_> = self.config.tables().iter().enumerate().take(tables).map(place).collect();
        let sum: i64 = places.iter().filter_map(|place| self.weights.get(place)).sum();
        let v = 63.min((4 * if sum >= 0 { sum } else { -1 - sum }) >> self.config.fraction_bits());
        let q = 1 + [4, 9, 14, 18, 22, 26, 30, 34, 38, 42, 46, 50, 54].iter().filter(|&&n| n <= v).count();
        let q = if self.t - self.last_surprise <= 7 { q.min(7) } else { q };
        let is_m = self.is_likelier(q);
        if !is_m && q > 7 {
            self.last_surprise = self.t;
        }
        let decision = (sum >= 0) == is_m;
        let p = (1024.0 / (1.0 + ((v as f64 + 0.5) / 4.0).exp2())).round() as i64;
        let e = if is_m { p } else { 1024 - p } * if decision { 1 } else { -1 };
        let (e, u) = (if self.t < 1 << 18 { 2 * e } else { e }, self.t * 0x9E37 % 65536 / 64);
        for place in places {
            let change = ((e << self.config.tables()[place.0].step()) + u).div_euclid(1024);
            self.changes.push_back((self.t + 8, place, change));
        }
        self.t += 1;
        decision.into()
    }

    fn is_skippable(&self, x: i32, y: i32, width: i32) -> bool {
        let (r, c) = (self.config.skip_rows() as i32, self.pixel(x, y - 1));
        (r > 0 && x % 8 == 0 && x + 8 <= width)
            && (x - 1..=x + 8).all(|x| self.pixel(x, y - 1) == c)
            && (2..=r).all(|up| (x..x + 8).all(|x| self.pixel(x, y - up) == c))
    }

    fn row(&mut self, y: i32, width: i32) {
        self.rows.push(Vec::new());
        let (mut start, mut f) = (0, 3);
        while start < width {
            let blocks = (start..start / 64 * 64 + 64).step_by(8);
            let n = blocks.take_while(|&x| self.is_skippable(x, y, width)).count() as u32;
            let (c, end) = (self.pixel(start, y - 1), start + 1.max(8 * n as i32));
            let own = self.left(start, y, 1) + 2 * c + 4 * n.saturating_sub(1);
            if n == 0 {
                let pixel = self.decide((start, y), 0, &[], 16);
                self.rows[y as usize].push(pixel);
            } else if self.decide((start, y), 0x369C5, &[own, own + 32 * f], 16) == c {
                self.rows[y as usize].resize(end as usize, c);
                f = 3.min(f + 1);
            } else {
                (f, self.t) = (0, self.t + 4);
                for x in start..end {
                    let (a, place) = ((end / 8 - 1 - x / 8) as u32, x as u32 % 8 + 8 * c);
                    let h = if (start..=x - 2).any(|x| self.pixel(x, y) != c) { 8 } else { a };
                    let (near, far) = (self.left(x, y, 3) + 8 * c + 16 * h, self.left(x, y, 8) + 256 * c);
                    let numbers = [near, far, place + 16 * a, place + 16 * (y as u32 % 8)];
                    let pixel = self.decide((x, y), 0x2963A, &numbers, 4);
                    self.rows[y as usize].push(pixel);
                }
            }
            start = end;
        }
        self.t += 4;
    }
}

fn assert_the_page_decodes(config: &Config, image: &Bitmap) {
    let payload = Coder::Mix(config.clone()).encode(image).unwrap().bytes;
    let mut page = PageDecoder {
        config,
        flips: config.tables().iter().map(|table| flips(table.bits())).collect(),
        payload: &payload,
        bits_read: 0,
        m: 0xffff,
        c: 0,
        t: 0,
        last_surprise: -8,
        weights: HashMap::new(),
        changes: VecDeque::new(),
        rows: Vec::new(),
    };
    (0..17).for_each(|_| page.shift());
    (0..image.height()).for_each(|y| page.row(y as i32, image.width() as i32));
    let decoded = Bitmap::from_fn(image.width(), image.height(), |x, y| page.pixel(x as i32, y as i32) == 1);
    assert!(&decoded.unwrap() == image);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_decoder_written_from_the_page_gives_the_image(
        config in mix_config(),
        image in prop_oneof![3 => image(), 1 => sparse_image()],
    ) {
        assert_the_page_decodes(&config, &image);
    }

    #[test]
    fn any_bytes_may_follow_a_payload(config in mix_config(), image in image(), byte: u8) {
        let coder = Coder::Mix(config);
        for tail in [[0xff; 4], [byte; 4], [byte, 0xff, 0xff, 0xff]] {
            let mut payload = coder.encode(&image).unwrap();
            payload.bytes.extend(tail);
            prop_assert_eq!(&coder.decode(&payload, image.width(), image.height()).unwrap(), &image);
        }
    }
}

/// The image has more than 2^18 slots, after which the weights move half as far.
#[test]
fn the_page_and_the_reference_agree_after_the_young_slots() {
    let [noise, strokes] = [Pattern::Noise, Pattern::Strokes].map(|kind| kind.draw(1000, 250, 1).unwrap());
    let image = Bitmap::from_raster(1000, 500, [noise.raster(), strokes.raster()].concat()).unwrap();
    for preset in PRESETS {
        let (coder, mut decisions) = (preset.coder(), 0);
        let reference = trace::encode(&coder, &image, None, &mut |_| decisions += 1).unwrap();
        assert!(decisions > 270_000, "{decisions}");
        let payload = coder.encode(&image).unwrap();
        assert!(payload.bytes == reference && coder.decode(&payload, 1000, 500).unwrap() == image);
        assert_the_page_decodes(&config(preset), &image);
    }
}

/// It grows most near 2^18 pixels, where the weights have moved fastest for longest.
#[test]
fn noise_of_any_size_grows_by_less_than_eight_per_cent() {
    for (preset, side) in PRESETS.into_iter().flat_map(|preset| [96, 400, 512, 560, 704].map(|n| (preset, n)))
    {
        let image = Pattern::Noise.draw(side, side, side.into()).unwrap();
        let bytes = preset.coder().encode(&image).unwrap().bytes.len();
        assert!(100 * bytes < 108 * image.raster().len(), "{preset}, {side}: {bytes} bytes");
    }
}

#[test]
fn the_page_has_the_presets_tables() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/format.md")).unwrap();
    for preset in PRESETS {
        let row = |table: &WeightTable| {
            let byte = |&(dx, dy): &(i8, i8)| format!("{:02X}", 17 * -i32::from(dy) + i32::from(dx) + 8);
            let taps: Vec<_> = table.taps().iter().map(byte).collect();
            format!("| `{preset}` | {} | {} | {} |", table.bits(), table.step(), taps.join(" "))
        };
        let stated: Vec<_> =
            page.lines().filter(|line| line.starts_with(&format!("| `{preset}` |"))).collect();
        assert_eq!(stated, config(preset).tables().iter().map(row).collect::<Vec<_>>());
    }
}

#[test]
fn a_mistake_in_a_table_is_named_with_its_line() {
    let start = "coder = \"mix\"\n[[table]]\nbits = 9\ntemplate = []\n";
    let cases = [
        ("", "line 1: coder: the number of tables must be 2 to 16, not 1"),
        ("[[table]]\nbits = 19\ntemplate = []", "line 6: a table's bits must be 9 to 18, not 19"),
        ("[[table]]\nbits = 9\nstep = 6\ntemplate = []", "line 7: a table's step must be 0 to 5, not 6"),
        ("[[table]]\nbits = 9\ntemplate = [\n[0, -9]]", "line 8: the template pixel [0, -9] is more than 8"),
        ("[[table]]\nbits = 9\ntemplate = [[0, 0]]", "line 7: the template pixel [0, 0] is not causal"),
    ];
    for (rest, message) in cases {
        let error = Coder::from_toml(&format!("{start}{rest}\n")).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}
