//! The skew encoder.

use skewbit_model::skew::Config;

use super::context::Contexts;
use super::estimator::Estimator;
use super::history::{Complete, History};
use super::memory::Memory;
use super::table::{Filler, memories};
use super::{CodeWriter, EncodingInterval, Stuffer};
use crate::kit::*;
use crate::ports::{Events, impl_core};
use crate::stream::{Fifo, Shell};
use crate::{Inputs, Outputs, Probes};

record! {
    /// A decision that waits for its state.
    struct Waiting {
        pub valid: bool,
        pub bit: bool,
        pub last: bool,
    }
}

/// Makes a decision every clock while its output is taken.
#[derive(LogicBlock, Default)]
pub struct Encoder<const W: usize> {
    pub clock: Input<Clock>,
    pub inputs: Input<Inputs>,
    pub outputs: Output<Outputs>,
    pub probe: Output<Probes>,

    history: Reg<U<8>>,
    waiting: [Reg<Waiting>; 4],
    take: Wire,
    lps: Wire,
    shell: Shell<W, 8>,
    context: Contexts<W>,
    past: History,
    complete: Complete,
    filler: Filler,
    /// The contexts' own states, then their parents' if they inherit.
    memories: Vec<Memory>,
    estimator: Estimator,
    interval: EncodingInterval,
    carry: CodeWriter,
    queue: Fifo<19>,
    guard: Stuffer,
    events: Events,
}

impl_core!(Encoder<W>);

impl<const W: usize> Encoder<W> {
    pub fn new(config: &Config, max_width: usize) -> Self {
        Self {
            shell: Shell::new(max_width, false),
            context: Contexts::new(config, max_width, false),
            complete: Complete::new(config),
            filler: Filler::new(config),
            memories: memories(config)
                .into_iter()
                .map(|size| Memory::new(size, config.is_static()))
                .collect(),
            estimator: Estimator::new(config),
            interval: EncodingInterval::new(),
            // The memory's, the interval's and the code register's latencies, and the flush.
            queue: Fifo::new(4 + 2 + 3 + 1),
            ..Self::default()
        }
    }
}

impl<const W: usize> Logic for Encoder<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, history);
        clock!(self, clock, shell, context, filler, estimator, interval, carry, queue, guard);
        self.shell.inputs.next = self.inputs.val();
        self.outputs.next = self.shell.outputs.val();
        self.shell.bad.next = false;
        self.shell.abort.next = self.context.misplaced.val();
        self.shell.cleared.next = self.filler.cleared.val();
        self.filler.inputs.next = self.inputs.val();
        self.filler.restart.next = self.shell.restart.val();

        self.context.idle.next = self.shell.idle.val();
        self.context.size.next = self.shell.size.val();
        self.context.in_valid.next = self.shell.in_valid.val();
        self.context.in_pixels.next = self.shell.in_beat.val().data;
        self.context.in_last.next = self.shell.in_beat.val().last;
        self.shell.in_ready.next = self.context.in_ready.val();
        self.context.store.next = false;
        self.context.store_pixels.next = 0.into();
        self.context.store_row_end.next = false;
        self.context.advance.next = self.queue.room.val();

        self.take.next = self.queue.room.val() && self.context.decision.val().valid;
        self.past.before.next = self.history.q.val();
        self.past.decision.next = self.context.decision.val();
        self.past.bit.next = self.context.decision.val().bit;
        if self.shell.idle.val() {
            self.history.d.next = 0.into();
        } else if self.queue.room.val() {
            self.history.d.next = self.past.after.val();
        }
        self.complete.decision.next = self.context.decision.val();
        self.complete.history.next = self.history.q.val();
        self.waiting[0].clock.next = self.clock.val();
        self.waiting[0].d.next.valid = self.take.val();
        self.waiting[0].d.next.bit = self.context.decision.val().bit;
        self.waiting[0].d.next.last = self.context.decision.val().last;
        for i in 0..3 {
            self.waiting[i + 1].clock.next = self.clock.val();
            self.waiting[i + 1].d.next = self.waiting[i].q.val();
        }
        if self.shell.idle.val() {
            self.waiting[1].d.next.valid = false;
            self.waiting[3].d.next.valid = false;
        }

        self.estimator.idle.next = self.shell.idle.val();
        self.estimator.step.next = self.waiting[3].q.val().valid;
        self.estimator.own.next = self.memories[0].state.val();
        self.lps.next = self.waiting[3].q.val().bit != self.estimator.mps.val();
        for i in 0..self.memories.len() {
            self.memories[i].clock.next = self.clock.val();
            self.memories[i].idle.next = self.shell.idle.val();
            self.memories[i].fill.next = self.filler.fill.val();
            self.memories[i].valid.next = self.take.val();
            self.memories[i].context.next = self.complete.context.val();
            self.estimator.parent.next = self.memories[i].state.val();
            self.memories[i].next_state.next = self.estimator.afters[2 * i].val();
            if self.lps.val() {
                self.memories[i].next_state.next = self.estimator.afters[2 * i + 1].val();
            }
        }

        self.interval.idle.next = self.shell.idle.val();
        self.interval.valid.next = self.waiting[3].q.val().valid;
        self.interval.skew.next = self.estimator.skew.val();
        self.interval.lps.next = self.lps.val();
        self.interval.last.next = self.waiting[3].q.val().last;
        self.carry.idle.next = self.shell.idle.val();
        self.carry.step.next = self.interval.step.val();
        self.queue.reset.next = self.shell.idle.val();
        self.queue.in_valid.next = self.carry.valid.val();
        self.queue.in_data.next = self.carry.entry.val();
        self.queue.out_ready.next = self.guard.in_ready.val();
        self.guard.idle.next = self.shell.idle.val();
        self.guard.in_valid.next = self.queue.out_valid.val();
        self.guard.entry.next = self.queue.out_data.val();
        self.guard.out_ready.next = self.shell.out_ready.val();
        self.shell.out_valid.next = self.guard.out_valid.val();
        self.shell.out_data.next = self.guard.byte.val();
        self.shell.out_keep.next = 0xffff.into();
        self.shell.out_last.next = self.guard.last.val();

        self.events.forward_near.next = self.memories[0].forwards_near.val();
        self.events.forward_far.next = self.memories[0].forwards_far.val();
        self.events.carry.next = self.guard.carries.val();
        self.events.stuffing.next = self.guard.stuffs.val();
        self.events.front_stall.next =
            self.shell.in_valid.val() && !self.context.in_ready.val() && !self.shell.idle.val();
        self.events.coder_stall.next = self.context.decision.val().valid && !self.queue.room.val();
        self.events.back_stall.next = self.guard.out_valid.val() && !self.shell.out_ready.val();
        self.probe.next.events = self.events.bits.val();
        self.probe.next.context_valid = self.take.val();
        self.probe.next.context = self.complete.context.val();
        self.probe.next.estimator_valid = self.waiting[3].q.val().valid;
        self.probe.next.mps = self.estimator.mps.val();
        self.probe.next.skew = self.estimator.skew.val() + 1;
        self.probe.next.interval_valid = self.interval.dividing.val();
        self.probe.next.mantissa = self.interval.mantissa.val();
    }
}
