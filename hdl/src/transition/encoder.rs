//! The transition encoder.

use skewbit_model::transition::Config;

use super::predict::{Line, Predict};
use super::probe::Probe;
use super::token::Tokens;
use super::{Choice, Rank};
use crate::kit::*;
use crate::ports::impl_core;
use crate::stream::{Packer, Shell, Swizzle};
use crate::{Inputs, Outputs, Probes};

/// Takes a word every clock while its output is taken.
#[derive(LogicBlock, Default)]
pub struct Encoder<const N: usize, const W: usize> {
    pub clock: Input<Clock>,
    pub inputs: Input<Inputs>,
    pub outputs: Output<Outputs>,
    pub probe: Output<Probes>,

    pixels: Reg<Choice<N>>,
    /// `tlast` came in mid-row.
    misplaced: Reg,
    take: Wire,
    shell: Shell<N, W>,
    swizzle: Swizzle<N>,
    line: Line<N>,
    predict: Predict<N>,
    rank: Rank<N>,
    token: Tokens<N, W>,
    pack: Packer<W>,
    watch: Probe<N>,
}

impl_core!(Encoder<N, W>);

impl<const N: usize, const W: usize> Encoder<N, W> {
    pub fn new(config: &Config, max_width: usize) -> Self {
        Self {
            shell: Shell::new(max_width, false),
            swizzle: Swizzle::first_high(),
            line: Line::new(max_width, config.is_plain()),
            predict: Predict::new(config.is_plain()),
            rank: Rank::new(),
            token: Tokens::new(config),
            pack: Packer::new(1 + Predict::<N>::LATENCY + Rank::<N>::LATENCY + Tokens::<N, W>::LATENCY),
            ..Self::default()
        }
    }
}

impl<const N: usize, const W: usize> Logic for Encoder<N, W> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pixels, misplaced, shell, line, predict, rank, token, pack);
        self.shell.inputs.next = self.inputs.val();
        self.outputs.next = self.shell.outputs.val();
        self.shell.cleared.next = true;
        self.shell.bad.next = false;
        self.shell.abort.next = self.misplaced.q.val();

        self.shell.in_ready.next = self.pack.room.val();
        self.take.next = self.shell.in_valid.val() && self.pack.room.val() && !self.shell.idle.val();
        self.misplaced.d.next = self.take.val() && self.shell.in_beat.val().last && !self.line.row_end.val();
        self.swizzle.pixels.next = self.shell.in_beat.val().data & self.line.mask.val();
        self.pixels.d.next.valid = self.take.val();
        self.pixels.d.next.last = self.shell.in_beat.val().last;
        self.pixels.d.next.raw = true;
        self.pixels.d.next.word = self.swizzle.swizzled.val();

        self.line.idle.next = self.shell.idle.val();
        self.line.size.next = self.shell.size.val();
        self.line.step.next = self.take.val();
        self.line.word.next = self.pixels.q.val().word;
        self.predict.idle.next = self.shell.idle.val();
        self.predict.pixels.next = self.pixels.q.val();
        self.predict.above.next = self.line.above.val();
        self.rank.idle.next = self.shell.idle.val();
        self.rank.choice.next = self.predict.choice.val();
        self.token.idle.next = self.shell.idle.val();
        self.token.ranked.next = self.rank.ranked.val();

        self.pack.idle.next = self.shell.idle.val();
        self.pack.in_valid.next = self.token.valid.val();
        self.pack.in_bits.next = self.token.bits.val();
        self.pack.in_length.next = self.token.length.val();
        self.pack.in_last.next = self.token.last.val();
        self.pack.out_ready.next = self.shell.out_ready.val();
        self.shell.out_valid.next = self.pack.out_valid.val();
        self.shell.out_data.next = self.pack.out_data.val();
        self.shell.out_keep.next = self.pack.out_keep.val();
        self.shell.out_last.next = self.pack.out_last.val();

        self.watch.ranked.next = self.rank.ranked.val();
        self.watch.front_stall.next = self.shell.in_valid.val() && !self.take.val() && !self.shell.idle.val();
        self.watch.coder_stall.next = self.rank.ranked.val().valid && !self.pack.room.val();
        self.watch.back_stall.next = self.pack.out_valid.val() && !self.shell.out_ready.val();
        self.probe.next = self.watch.probes.val();
    }
}
