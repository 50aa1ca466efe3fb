//! The worked values of Gladišová and Mihalík.

use skewbit_model::skew::{self, Model, Prediction, Skew, Template};
use skewbit_model::trace::{self, Step};
use skewbit_model::{Bitmap, Coder, Preset};

fn decisions(coder: &Coder, image: &Bitmap) -> Vec<(u32, bool, u32)> {
    let mut seen = Vec::new();
    let mut observe = |step| {
        if let Step::Decision { context, prediction, .. } = step {
            seen.push((context, prediction.mps, prediction.skew.get()));
        }
    };
    trace::encode(coder, image, coder.fit(image).as_ref(), &mut observe).unwrap();
    seen
}

#[test]
fn table_1_gives_q_on_both_sides_of_each_limit() {
    let limits =
        [0.368, 0.18, 0.092, 0.045, 0.022, 0.011, 0.0055, 0.0027, 0.0013, 6e-4, 2.8e-4, 1.2e-4, 5e-5, 2e-5];
    for (skew, limit) in (1..).zip(limits) {
        let rare = (limit * 1e7_f64).round() as u64;
        assert_eq!(Skew::from_frequency(rare + 1, 10_000_000).get(), skew);
        assert_eq!(Skew::from_frequency(rare, 10_000_000).get(), skew + 1);
    }
}

#[test]
fn table_2_gives_m_and_q_from_counts() {
    let counts = [(28, 1), (2, 1), (5, 1), (2, 3), (0, 1), (2, 0), (3, 1), (1, 4), (0, 7), (0, 0)];
    let found =
        counts.map(|(zeros, ones)| Prediction::from_counts(zeros, ones)).map(|p| (p.mps as u8, p.skew.get()));
    assert_eq!(found, [(0, 5), (0, 2), (0, 3), (1, 1), (1, 15), (0, 15), (0, 2), (1, 2), (1, 15), (0, 1)]);
}

#[test]
fn each_pixel_of_jbigs_template_has_its_weight() {
    let places = [(1, 2), (0, 2), (4, 1), (3, 1), (2, 1), (1, 1), (0, 1), (3, 0), (2, 0), (1, 0)];
    for (bit, place) in places.into_iter().enumerate() {
        let image = Bitmap::from_fn(5, 3, |x, y| (x, y) == place).unwrap();
        assert_eq!(decisions(&Preset::Paper.coder(), &image)[12].0, 1 << bit);
    }
}

#[test]
fn a_static_table_of_ten_pixels_is_5120_bits() {
    let table = Preset::Paper.coder().fit(&Bitmap::from_fn(4, 4, |x, y| x > y).unwrap()).unwrap();
    assert_eq!(table.to_bytes().len() * 8, 5120);
}

#[test]
fn the_adaptive_model_codes_first_and_counts_after() {
    let coder = Coder::Skew(skew::Config::new(Template::new(&[]).unwrap(), Model::Counts).unwrap());
    let image = Bitmap::from_fn(5, 1, |x, _| x != 1).unwrap();
    assert_eq!(
        decisions(&coder, &image),
        [(0, false, 1), (0, true, 15), (0, false, 1), (0, true, 2), (0, true, 2)]
    );
}
