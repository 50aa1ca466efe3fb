//! The circuits by themselves: their wiring, and single stages against the model's.

use rust_hdl::core::prelude::{Block, check_all, simulate};
use skewbit_hdl::blocks::{EncodingInterval, Rank, Unrank};
use skewbit_hdl::{Design, Inputs, Role, U};
use skewbit_model::patterns::{Pattern, Random};
use skewbit_model::skew::{self, Model, Template};
use skewbit_model::trace::{self, Step};
use skewbit_model::transition::{self, Words};
use skewbit_model::{Coder, Preset};

macro_rules! tick {
    ($block:expr) => {
        for level in [false, true] {
            $block.clock.next = level.into();
            assert!(simulate(&mut $block, 100));
        }
    };
}

#[test]
fn every_core_passes_rust_hdls_own_checks() {
    for preset in Preset::ALL {
        for role in Role::BOTH {
            let core = Design::new(preset.coder(), 100).unwrap().build(role);
            assert_eq!(check_all(&*core as &dyn Block), Ok(()), "{preset} {role}");
        }
    }
}

#[test]
fn the_stated_gap_between_images_is_the_real_one() {
    for preset in [Preset::SkewSmall, Preset::Paper, Preset::Transition] {
        let design = Design::new(preset.coder(), 8).unwrap();
        let mut core = design.build(Role::Encoder);
        core.cycle(Inputs { rst: true, ..Inputs::default() });
        let offer =
            Inputs { s_axis_tvalid: true, s_axis_tlast: true, m_axis_tready: true, ..Inputs::default() };
        let mut clocks = (0..5000).map(|_| core.cycle(Inputs { cfg_width: 1.into(), ..offer }).0);
        clocks.find(|outputs| outputs.m_axis_tvalid && outputs.m_axis_tlast).unwrap();
        assert_eq!(clocks.position(|outputs| outputs.s_axis_tready), Some(design.gap_clocks()), "{preset}");
    }
}

#[test]
fn software_only_coders_are_refused_with_the_reason() {
    let jbig = |model| skew::Config::new(Template::jbig(), model).unwrap();
    let with_taps =
        |taps: &[(i8, i8)]| skew::Config::new(Template::new(taps).unwrap(), Model::Adaptive).unwrap();
    let cases = [
        (Coder::Skew(jbig(Model::Counts)), "count-based"),
        (Coder::Skew(jbig(Model::Adaptive).with_precision(12).unwrap()), "precision"),
        (Coder::Skew(jbig(Model::Adaptive).with_guard_bits(3).unwrap()), "guard_bits"),
        (Coder::Skew(with_taps(&[(9, -1)])), "8 columns"),
        (Coder::Skew(with_taps(&(-8..=8).map(|dx| (dx, -1)).collect::<Vec<_>>())), "16 context pixels"),
        (Coder::Transition(transition::Config::new(24).unwrap()), "words of"),
    ];
    for (coder, reason) in cases {
        let message = Design::new(coder, 8).unwrap_err().to_string();
        assert!(message.contains("software only") && message.contains(reason), "{message}");
    }
}

#[test]
fn the_interval_follows_the_model() {
    let (image, mut interval) = (Pattern::Tiles.draw(300, 100, 1).unwrap(), EncodingInterval::new());
    interval.idle.next = true;
    tick!(interval);
    (interval.idle.next, interval.valid.next) = (false, true);
    let mut observe = |step| {
        let Step::Decision { prediction, interval: mantissa, bit, .. } = step else { panic!("{step:?}") };
        (interval.skew.next, interval.lps.next) =
            (U::new((prediction.skew.get() - 1).into()), bit != prediction.mps);
        tick!(interval);
        assert_eq!(interval.mantissa.val().get(), mantissa.into());
    };
    trace::encode(&Preset::SkewSmall.coder(), &image, None, &mut observe).unwrap();
}

#[test]
fn rank_and_unrank_follow_the_model_for_every_s() {
    let (words, mut random) = (Words::new(64).unwrap(), Random(1));
    let ranks = |count| {
        [0, words.group_size(count) - 1, random.bits() % words.group_size(count)].map(|rank| (count, rank))
    };
    let pairs: Vec<_> = (0..=64).flat_map(ranks).collect();
    let plain: Vec<_> = pairs.iter().map(|&(count, rank)| words.unrank(count, rank).unwrap()).collect();
    let (mut rank, mut unrank) = (Rank::<64>::new(), Unrank::<64>::new());
    let (mut ranked, mut unranked) = (Vec::new(), Vec::new());
    for clock in 0..pairs.len() + Unrank::<64>::LATENCY {
        let (at, valid) = (clock % pairs.len(), clock < pairs.len());
        (rank.choice.next.valid, rank.choice.next.word) = (valid, U::new(plain[at].into()));
        let next = &mut unrank.ranked.next;
        (next.valid, next.transitions, next.rank) =
            (valid, U::new(pairs[at].0.into()), U::new(pairs[at].1.into()));
        tick!(rank);
        tick!(unrank);
        let (pair, choice) = (rank.ranked.val(), unrank.choice.val());
        ranked.extend(pair.valid.then(|| (pair.transitions.get() as u32, pair.rank.get() as u64)));
        unranked.extend(choice.valid.then(|| choice.word.get() as u64));
    }
    assert_eq!((ranked, unranked, unrank.bad.val()), (pairs, plain, false));
}
