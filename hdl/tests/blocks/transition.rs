//! The transition coder's stages against the model's.

use skewbit_hdl::kit::*;
use skewbit_hdl::transition::*;
use skewbit_model::patterns::Random;
use skewbit_model::trace::Step;
use skewbit_model::transition::{Config, Words};
use skewbit_model::{Bitmap, Coder};

use crate::{Rig, bits_at, number, packed, traced};

/// Words of 32 pixels, four to a row: noise of falling density, rows that repeat, and a run of over 255 words.
fn image() -> Bitmap {
    let (mut random, mut row) = (Random(1), [false; 128]);
    let pixel = |x: u32, y: u32| {
        if y < 60 && y % 7 < 4 || y == 139 {
            row[x as usize] = row[x as usize] && !y.is_multiple_of(5) || random.one_in(2 + y % 60 * 3);
        }
        row[x as usize]
    };
    Bitmap::from_fn(128, 140, pixel).unwrap()
}

/// For each form of the coder, the model's words and payload.
fn cases() -> [(Config, Vec<Ranked<32>>, Vec<u8>); 2] {
    [Config::new(32).unwrap(), Config::plain(32).unwrap()].map(|config| {
        let (steps, payload) = traced(&Coder::Transition(config), &image());
        let word = |(at, step): (usize, &Step)| {
            let Step::Word { raw, transitions, rank, .. } = *step else { panic!("{step:?}") };
            Ranked {
                valid: true,
                last: at + 1 == steps.len(),
                raw,
                transitions: number(transitions),
                rank: number(rank),
            }
        };
        (config, steps.iter().enumerate().map(word).collect(), payload)
    })
}

#[test]
fn the_prediction_follows_the_model() {
    let word = |bytes: &[u8]| number(u32::from_be_bytes(bytes.try_into().unwrap()));
    let words: Vec<U<32>> = image().raster().chunks(4).map(word).collect();
    for (config, expected, _) in cases() {
        let mut predict =
            Rig::after_reset(Predict::<32>::new(config.is_plain()), |block, idle| block.idle.next = idle);
        for clock in 0..words.len() + Predict::<32>::LATENCY - 1 {
            predict.pixels.next.valid = clock < words.len();
            predict.pixels.next.word = words[clock % words.len()];
            predict.above.next = clock.checked_sub(4).map_or(0.into(), |above| words[above]);
            predict.tick();
            let sent = |at: usize| {
                let Ranked { raw, transitions, rank, .. } = expected[at];
                (raw, number(config.words().unrank(transitions.get() as u32, rank.get() as u64).unwrap()))
            };
            let choice = predict.choice.val();
            let due = (clock + 1).checked_sub(Predict::<32>::LATENCY);
            assert_eq!(choice.valid.then_some((choice.raw, choice.word)), due.map(sent), "clock {clock}");
        }
    }
}

#[test]
fn rank_and_unrank_follow_the_model_for_every_s() {
    let (words, mut random) = (Words::new(64).unwrap(), Random(1));
    let ranks = |count| {
        [0, words.group_size(count) - 1, random.bits() % words.group_size(count)].map(|rank| (count, rank))
    };
    let pairs: Vec<_> = (0..=64).flat_map(ranks).collect();
    let plain: Vec<_> = pairs.iter().map(|&(count, rank)| words.unrank(count, rank).unwrap()).collect();
    let mut rank = Rig::after_reset(Rank::<64>::new(), |block, idle| block.idle.next = idle);
    let mut unrank = Rig::after_reset(Unrank::<64>::new(), |block, idle| block.idle.next = idle);
    let (mut ranked, mut unranked) = (Vec::new(), Vec::new());
    for clock in 0..pairs.len() + Unrank::<64>::LATENCY {
        let (at, valid) = (clock % pairs.len(), clock < pairs.len());
        (rank.choice.next.valid, rank.choice.next.word) = (valid, number(plain[at]));
        let next = &mut unrank.ranked.next;
        (next.valid, next.transitions, next.rank) = (valid, number(pairs[at].0), number(pairs[at].1));
        rank.tick();
        unrank.tick();
        let (pair, choice) = (rank.ranked.val(), unrank.choice.val());
        ranked.extend(pair.valid.then(|| (pair.transitions.get() as u32, pair.rank.get() as u64)));
        unranked.extend(choice.valid.then(|| choice.word.get() as u64));
    }
    assert_eq!((ranked, unranked, unrank.bad.val()), (pairs, plain, false));

    // Only 64 words have one transition.
    unrank.ranked.next = Ranked { valid: true, transitions: 1.into(), rank: 64.into(), ..Ranked::default() };
    (0..2).for_each(|_| unrank.tick());
    assert!(unrank.bad.val());
}

#[test]
fn the_tokens_are_the_models_payload() {
    for (config, words, payload) in cases() {
        let mut tokens =
            Rig::after_reset(Tokens::<32, 64>::new(&config), |block, idle| block.idle.next = idle);
        let (mut words, mut random, mut given) = (words.into_iter(), Random(2), Vec::new());
        while !(tokens.source.valid.val() && tokens.source.last.val()) {
            tokens.ranked.next = if random.one_in(4) { None } else { words.next() }.unwrap_or_default();
            tokens.tick();
            let token = tokens.source.data.val();
            given.extend(tokens.source.valid.val().then_some((token.bits, token.length.index())));
        }
        assert_eq!(packed(&given), payload);
    }
}

#[test]
fn the_parser_finds_the_models_words_in_its_payload() {
    for (config, words, payload) in cases() {
        let mut parse = Rig::after_reset(Parse::<32, 64>::new(&config), |block, idle| block.idle.next = idle);
        let (mut random, mut place, mut steps, mut found) = (Random(3), 0, 0, Vec::new());
        while found.len() < words.len() {
            (parse.window.next, parse.offset.next) = (bits_at(&payload, place / 8 * 8), (place % 8).into());
            parse.window_valid.next = !random.one_in(4);
            parse.wanted.next = steps < words.len() && !random.one_in(4);
            parse.wanted_last.next = steps + 1 == words.len();
            steps += usize::from(parse.settle().step.val());
            place += if parse.consume.val() { parse.length.val().index() } else { 0 };
            parse.tick();
            found.extend(Some(parse.ranked.val()).filter(|word| word.valid));
        }
        assert_eq!((found, place.div_ceil(8), parse.in_run.val()), (words, payload.len(), false));
    }
}
