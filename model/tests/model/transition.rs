//! The tables of Yudin, Lutskyi and Kurin, and the stream's bounds.

use proptest::prelude::*;
use skewbit_model::transition::{Config, Words};
use skewbit_model::{Bitmap, Coder, Error, Payload, Preset};

use crate::strategies::seeded;

fn table(bits: u32) -> Vec<(u32, u64)> {
    let words = Words::new(bits).unwrap();
    (0..1 << bits).map(|word| (words.transitions(word), words.rank(word))).collect()
}

#[test]
fn the_papers_tables_of_s_and_num() {
    let first = [(0, 0), (1, 0), (2, 0), (1, 1), (2, 1), (3, 0), (2, 2), (1, 2)];
    let second = [(2, 3), (3, 1), (4, 0), (3, 2), (2, 4), (3, 3), (2, 5), (1, 3)];
    assert_eq!(table(4), [first, second].concat());
    assert_eq!(table(3), first);
    assert_eq!(table(2), first[..4]);
}

#[test]
fn the_papers_group_sizes() {
    let sizes = |bits| (0..=bits).map(|s| Words::new(bits).unwrap().group_size(s)).collect::<Vec<_>>();
    assert_eq!([sizes(2), sizes(3), sizes(4)], [vec![1, 2, 1], vec![1, 3, 3, 1], vec![1, 4, 6, 4, 1]]);
}

#[test]
fn table_7_ratios_without_the_cost_of_s() {
    for (bits, least) in [(4, 1.333), (8, 1.143), (16, 1.143), (32, 1.067), (64, 1.049)] {
        let words = Words::new(bits).unwrap();
        // The paper spends one bit on a group of one.
        let ratios = (0..=bits).map(|s| f64::from(bits) / f64::from(words.rank_bits(s).max(1)));
        assert!((ratios.clone().fold(f64::MAX, f64::min) - least).abs() < 0.0005, "n = {bits}");
        assert_eq!(ratios.fold(0.0, f64::max), f64::from(bits));
    }
}

#[test]
fn every_word_up_to_16_bits_matches_plain_enumeration() {
    for bits in 2..=16 {
        let (words, mut seen) = (Words::new(bits).unwrap(), vec![0; bits as usize + 1]);
        for word in 0..1_u64 << bits {
            let count = (0..bits).filter(|at| word >> at & 1 != word >> (at + 1) & 1).count();
            assert_eq!((words.transitions(word), words.rank(word)), (count as u32, seen[count]));
            assert_eq!(words.unrank(count as u32, seen[count]), Some(word));
            seen[count] += 1;
        }
        for (count, size) in (0..).zip(seen) {
            assert_eq!((words.group_size(count), words.unrank(count, size)), (size, None));
        }
        assert_eq!(words.unrank(bits + 1, 0), None);
    }
}

#[test]
fn ranks_where_the_first_transition_moves_round_trip() {
    let words = Words::new(64).unwrap();
    for count in 0..=64 {
        // The words of a shorter length come first in the group.
        let steps = (2..=64).map(|bits| Words::new(bits).unwrap().group_size(count)).filter(|&size| size > 0);
        for rank in steps.flat_map(|size| [size - 1, size]).filter(|&rank| rank < words.group_size(count)) {
            let word = words.unrank(count, rank).unwrap();
            assert_eq!((words.transitions(word), words.rank(word)), (count, rank));
        }
    }
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn long_words_rank_in_order(bits in prop::sample::select(&[32_u32, 64][..]), count: u32, rank: u64) {
        let (words, count) = (Words::new(bits).unwrap(), count % (bits + 1));
        let rank = rank % words.group_size(count);
        let word = words.unrank(count, rank).unwrap();
        prop_assert_eq!((words.transitions(word), words.rank(word)), (count, rank));
        prop_assert!(words.unrank(count, rank + 1).is_none_or(|next| next > word));
    }
}

#[test]
fn the_worst_case_is_reached() {
    // Half of all places are transitions, which is the largest group.
    let stripes = |width| Bitmap::from_fn(width, 1, |x, _| x / 2 % 2 == 1).unwrap();
    for (bits, worst) in [(32, 43), (64, 75)] {
        let config = Config::new(bits).unwrap();
        let coder = Coder::Transition(config);
        assert_eq!(config.max_word_bits(), worst);
        assert_eq!(
            coder.encode(&stripes(bits)).unwrap().bytes.len() as u64,
            coder.max_payload_bytes(bits, 1)
        );
        let plain = Coder::Transition(Config::plain(bits).unwrap());
        let bytes = plain.encode(&stripes(8 * bits)).unwrap().bytes.len() as u64;
        assert_eq!((bytes, plain.max_payload_bytes(8 * bits, 1)), (u64::from(worst) - 7, bytes));
    }
}

#[test]
fn tokens_that_no_word_has_are_refused() {
    let plain = Coder::Transition(Config::plain(8).unwrap());
    let decode = |bytes: &[u8]| plain.decode(&Payload { bytes: bytes.to_vec(), table: None }, 8, 1);
    assert!(decode(&[0xb2, 0x01]).is_ok(), "S = 2, NUM = 27");
    assert!(matches!(decode(&[0xc2, 0x01]), Err(Error::Damaged(_))), "S = 2, NUM = 28");
    assert!(matches!(decode(&[0x09]), Err(Error::Damaged(_))), "S = 9");

    let coder = Preset::Transition.coder();
    let three_words = coder.encode(&Bitmap::from_fn(32, 3, |_, _| false).unwrap()).unwrap();
    assert!(matches!(coder.decode(&three_words, 32, 2), Err(Error::Damaged(_))));
}
