//! The paper's interval equations on unbounded integers, against the payload.

use num_bigint::BigUint;
use proptest::prelude::*;
use skewbit_model::skew::{self, Model, Prediction, Skew, Table, Template};
use skewbit_model::trace::{self, Step};
use skewbit_model::{Bitmap, Coder};

use crate::strategies::{image, seeded, skew_config};

/// C and A as multiples of 2^-`scale`.
struct Oracle {
    low: BigUint,
    size: BigUint,
    scale: u64,
    precision: u64,
}

fn truncate(value: BigUint, significant: u64) -> BigUint {
    let dropped = value.bits().saturating_sub(significant);
    value >> dropped << dropped
}

impl Oracle {
    fn new(precision: u32) -> Self {
        let precision = precision.into();
        Self {
            low: 0_u8.into(),
            size: (BigUint::from(1_u8) << precision) - 1_u8,
            scale: precision,
            precision,
        }
    }

    /// Makes A * 2^-Q exact, and returns it with the MPS's part.
    fn split(&mut self, skew: u32) -> (BigUint, BigUint) {
        let lps = self.size.clone();
        self.low <<= skew;
        self.size <<= skew;
        self.scale += u64::from(skew);
        (truncate(&self.size - &lps, self.precision), lps)
    }

    fn take(&mut self, (mps, lps): (BigUint, BigUint), is_lps: bool) {
        if is_lps {
            self.low += mps;
            self.size = lps;
        } else {
            self.size = mps;
        }
    }

    /// The shortest fraction in [C, C + A) that is no shorter than the bits shifted out, and its length.
    fn code(&self) -> (BigUint, u64) {
        let candidates = (self.scale - self.size.bits()..).map(|length| {
            let step = BigUint::from(1_u8) << (self.scale - length);
            ((&self.low + &step - 1_u8) / &step * step, length)
        });
        candidates.into_iter().find(|(value, _)| *value < &self.low + &self.size).unwrap()
    }
}

/// A payload's value, its length in bits without stuffing, and how many stuffed bits are 0 and 1.
fn unstuff(payload: &[u8], guard: usize) -> (BigUint, u64, [u64; 2]) {
    let bits: Vec<u32> =
        payload.iter().flat_map(|byte| (0..8).rev().map(move |i| u32::from(byte >> i & 1))).collect();
    let (mut value, mut length, mut stuffed, mut after_ones) = (BigUint::from(0_u8), 0, [0; 2], false);
    for unit in bits.chunks(guard) {
        let fresh = unit.len() as u64 - u64::from(after_ones);
        value = (value << fresh) + unit.iter().fold(0, |number, bit| number << 1 | bit);
        length += fresh;
        stuffed[unit[0] as usize] += u64::from(after_ones);
        after_ones = !unit.contains(&0);
    }
    (value, length, stuffed)
}

/// Returns the counts of stuffed bits.
fn check(config: &skew::Config, image: &Bitmap, table: Option<&Table>) -> [u64; 2] {
    let (coder, mut oracle) = (Coder::Skew(config.clone()), Oracle::new(config.precision()));
    let bytes = trace::encode(&coder, image, table, &mut |step| {
        let Step::Decision { prediction, interval, bit, .. } = step else { panic!("{step:?}") };
        assert_eq!(&oracle.size >> (oracle.size.bits() - oracle.precision), interval.into());
        let parts = oracle.split(prediction.skew.get());
        oracle.take(parts, bit != prediction.mps);
    })
    .unwrap();
    let ((wanted, shortest), (value, length, stuffed)) =
        (oracle.code(), unstuff(&bytes, config.guard_bits() as usize));
    assert_eq!(value << oracle.scale, wanted << length, "the payload is the shortest fraction");
    assert!((shortest..shortest.max(1) + 8).contains(&length), "{length} bits for a code of {shortest}");
    let payload = coder.encode_with(image, table.cloned()).unwrap();
    assert_eq!(payload.bytes, bytes, "the fast encoder writes that code too");
    assert_eq!(&coder.decode(&payload, image.width(), image.height()).unwrap(), image);
    stuffed
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_payload_is_the_papers_code(config in skew_config(), image in image()) {
        check(&config, &image, Coder::Skew(config.clone()).fit(&image).as_ref());
    }
}

/// Pixels that keep a half inside the interval make C 0.0111..., until one carry runs through it all.
#[test]
fn long_carry_chains_stop_at_the_guard() {
    for (precision, guard) in [(4, 3), (16, 8), (16, 2), (9, 16)] {
        let config = skew::Config::new(Template::new(&[]).unwrap(), Model::Static).unwrap();
        let config = config.with_precision(precision).unwrap().with_guard_bits(guard).unwrap();
        let table = Table::new(vec![Prediction { mps: false, skew: Skew::new(2).unwrap() }]).unwrap();
        let mut stuffed = [0; 2];
        for (point, chain) in (129..256_u32).step_by(2).flat_map(|point| [(point, 25), (point, 300)]) {
            let mut oracle = Oracle::new(precision);
            let image = Bitmap::from_fn(chain + 12, 1, |x, _| {
                let parts = oracle.split(2);
                let lps = x >= chain || (&oracle.low + &parts.0) << 9 <= BigUint::from(point) << oracle.scale;
                oracle.take(parts, lps);
                lps
            });
            let found = check(&config, &image.unwrap(), Some(&table));
            stuffed = [stuffed[0] + found[0], stuffed[1] + found[1]];
        }
        assert!(stuffed[0] > 0 && stuffed[1] > 0, "q {precision}, guard {guard}: stuffed bits {stuffed:?}");
    }
}
