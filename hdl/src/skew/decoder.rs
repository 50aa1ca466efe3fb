//! The skew decoder.

use skewbit_model::skew::Config;

use super::DecodingInterval;
use super::assemble::Assemble;
use super::context::Contexts;
use super::estimator::Estimator;
use super::feed::Feed;
use super::issue::Issue;
use super::lookahead::Lookahead;
use super::table::{Filler, memories};
use crate::kit::*;
use crate::ports::{Events, impl_core};
use crate::stream::{Shell, Swizzle};
use crate::{Inputs, Outputs, Probes};

/// Makes a decision every clock, but for a failed flag or a shift above 7.
#[derive(LogicBlock, Default)]
pub struct Decoder<const W: usize> {
    pub clock: Input<Clock>,
    pub inputs: Input<Inputs>,
    pub outputs: Output<Outputs>,
    pub probe: Output<Probes>,

    /// The payload's verdict is up to date, so the image's last beat may leave.
    settled: Reg,
    bad: Reg,
    holds_last: Wire,
    word_moves: Wire,
    advance: Wire,
    decide: Wire,
    shell: Shell<8, W>,
    context: Contexts<W>,
    issue: Issue,
    filler: Filler,
    /// The contexts' own states, then their parents' if they inherit.
    memories: Vec<Lookahead>,
    estimator: Estimator,
    interval: DecodingInterval,
    feed: Feed,
    assemble: Assemble<W>,
    swizzle: Swizzle<W>,
    events: Events,
}

impl_core!(Decoder<W>);

impl<const W: usize> Decoder<W> {
    pub fn new(config: &Config, max_width: usize) -> Self {
        Self {
            shell: Shell::new(max_width, true),
            context: Contexts::new(config, max_width, true),
            issue: Issue::new(config),
            filler: Filler::new(config),
            memories: memories(config).into_iter().map(|size| Lookahead::new(config, size)).collect(),
            estimator: Estimator::new(config),
            interval: DecodingInterval::new(),
            assemble: Assemble::new(),
            swizzle: Swizzle::first_low(),
            ..Self::default()
        }
    }
}

impl<const W: usize> Logic for Decoder<W> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settled, bad, shell, context, issue, filler, estimator, interval, feed, assemble);
        self.shell.inputs.next = self.inputs.val();
        self.outputs.next = self.shell.outputs.val();
        self.shell.abort.next = false;
        self.shell.bad.next = self.bad.q.val();
        self.shell.cleared.next = self.filler.cleared.val();
        self.filler.inputs.next = self.inputs.val();
        self.filler.restart.next = self.shell.restart.val();

        self.holds_last.next = self.assemble.valid.val() && self.assemble.last.val() && !self.settled.q.val();
        self.word_moves.next = self.shell.out_ready.val() && !self.holds_last.val();
        self.advance.next = self.shell.out_ready.val() && self.feed.valid.val() && !self.interval.owed.val();
        self.decide.next = self.advance.val() && self.issue.decoding.val().valid;
        self.settled.d.next = self.feed.settled.val();
        self.bad.d.next = !self.shell.idle.val()
            && (self.bad.q.val()
                || self.feed.overrun.val()
                || (self.interval.outside.val() && !self.interval.owed.val()));

        self.context.idle.next = self.shell.idle.val();
        self.context.size.next = self.shell.size.val();
        self.context.in_valid.next = true;
        self.context.in_pixels.next = 0.into();
        self.context.in_last.next = false;
        self.context.store.next = self.assemble.fresh.val();
        self.context.store_pixels.next = self.assemble.pixels.val();
        self.context.store_row_end.next = self.assemble.row_end.val();
        self.context.advance.next = self.advance.val() && self.issue.takes.val();
        self.issue.idle.next = self.shell.idle.val();
        self.issue.advance.next = self.advance.val();
        self.issue.offered.next = self.context.decision.val();
        self.issue.mps.next = self.estimator.mps.val();
        self.issue.lps.next = self.interval.lps.val();

        self.estimator.idle.next = self.shell.idle.val();
        self.estimator.step.next = self.decide.val();
        self.estimator.own.next = self.memories[0].state.val();
        for i in 0..self.memories.len() {
            self.memories[i].clock.next = self.clock.val();
            self.memories[i].fill.next = self.filler.fill.val();
            self.memories[i].advance.next = self.advance.val();
            self.memories[i].valid.next = self.issue.decoding.val().valid;
            self.memories[i].lps.next = self.interval.lps.val();
            self.estimator.parent.next = self.memories[i].state.val();
            for outcome in 0..2 {
                self.memories[i].contexts[outcome].next = self.issue.contexts[outcome].val();
                self.memories[i].lefts[outcome].next = self.issue.lefts[outcome].val();
                self.memories[i].next_states[outcome].next = self.estimator.afters[2 * i + outcome].val();
            }
        }

        self.interval.idle.next = self.shell.idle.val();
        self.interval.skew.next = self.estimator.skew.val();
        self.interval.decide.next = self.decide.val();
        self.interval.bits.next = self.feed.bits.val();
        self.interval.bits_valid.next = self.feed.valid.val();
        self.interval.carry_first.next = self.feed.carry_first.val();
        self.interval.carry_within.next = self.feed.carry_within.val();
        self.feed.idle.next = self.shell.idle.val();
        self.feed.in_valid.next = self.shell.in_valid.val();
        self.feed.in_beat.next = self.shell.in_beat.val();
        self.shell.in_ready.next = self.feed.in_ready.val();
        self.feed.owed.next = self.interval.owed.val();
        self.feed.length.next = self.interval.length.val();
        self.feed.takes_length.next = self.interval.takes_length.val();
        self.feed.takes_one.next = self.interval.takes_one.val();

        self.assemble.idle.next = self.shell.idle.val();
        self.assemble.advance.next = self.word_moves.val();
        self.assemble.decision.next = self.issue.decoding.val();
        self.assemble.decision.next.valid = self.decide.val();
        self.assemble.decision.next.bit = self.estimator.mps.val() != self.interval.lps.val();
        self.swizzle.pixels.next = self.assemble.pixels.val();
        self.shell.out_valid.next = self.assemble.valid.val() && !self.holds_last.val();
        self.shell.out_data.next = self.swizzle.swizzled.val();
        self.shell.out_keep.next = 0xffff.into();
        self.shell.out_last.next = self.assemble.last.val();

        self.events.forward_near.next = self.decide.val() && self.memories[0].forwards_near.val();
        self.events.forward_far.next =
            self.decide.val() && self.memories[0].forwards_far.val() && !self.memories[0].forwards_near.val();
        self.events.carry.next = (self.interval.takes_one.val() && self.feed.carry_first.val())
            || (self.interval.takes_length.val()
                && (self.feed.carry_first.val() || self.feed.carry_within.val()));
        self.events.stuffing.next = self.feed.unstuffs.val();
        self.events.front_stall.next = self.context.decision.val().valid && !self.issue.takes.val();
        self.events.coder_stall.next = self.issue.decoding.val().valid && !self.feed.valid.val();
        self.events.back_stall.next = self.assemble.valid.val() && !self.shell.out_ready.val();
        self.probe.next.events = self.events.bits.val();
        self.probe.next.context_valid = self.decide.val();
        self.probe.next.context = self.memories[0].context.val();
        self.probe.next.estimator_valid = self.decide.val();
        self.probe.next.mps = self.estimator.mps.val();
        self.probe.next.skew = self.estimator.skew.val() + 1;
        self.probe.next.interval_valid = self.decide.val();
        self.probe.next.mantissa = self.interval.mantissa.val();
    }
}
