//! The transition decoder.

use skewbit_model::transition::Config;

use super::parse::Parse;
use super::predict::Line;
use super::probe::Probe;
use super::{Choice, Unrank};
use crate::kit::*;
use crate::ports::impl_core;
use crate::stream::{Fifo, Raster, Shell, Swizzle, Unpacker};
use crate::{Inputs, Outputs, Probes};

/// Gives a word every clock while its input keeps up.
#[derive(LogicBlock, Default)]
pub struct Decoder<const N: usize, const W: usize> {
    pub clock: Input<Clock>,
    pub inputs: Input<Inputs>,
    pub outputs: Output<Outputs>,
    pub probe: Output<Probes>,

    word_bits: Fixed<U<7>>,
    /// The image's last word has been parsed.
    done: Reg,
    choice: Reg<Choice<N>>,
    mask: Reg<U<N>>,
    beat_valid: Reg,
    /// The pixels, with `tlast` above them.
    beat: Reg<U<65>>,
    pixels: Wire<U<N>>,
    shell: Shell<W, N>,
    unpack: Unpacker<W>,
    raster: Raster<N>,
    parse: Parse<N, W>,
    unrank: Unrank<N>,
    line: Line<N>,
    swizzle: Swizzle<N>,
    queue: Fifo<65>,
    watch: Probe<N>,
}

impl_core!(Decoder<N, W>);

impl<const N: usize, const W: usize> Decoder<N, W> {
    pub fn new(config: &Config, max_width: usize) -> Self {
        Self {
            word_bits: Fixed::new(N),
            shell: Shell::new(max_width, true),
            unpack: Unpacker::new(),
            raster: Raster::new(max_width),
            parse: Parse::new(config),
            unrank: Unrank::new(),
            line: Line::new(max_width, config.is_plain()),
            swizzle: Swizzle::first_high(),
            queue: Fifo::new(Parse::<N, W>::LATENCY + Unrank::<N>::LATENCY + 2),
            ..Self::default()
        }
    }
}

impl<const N: usize, const W: usize> Logic for Decoder<N, W> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, done, choice, mask, beat_valid, beat, shell, unpack, raster, parse, unrank, line,
            queue
        );
        self.shell.inputs.next = self.inputs.val();
        self.outputs.next = self.shell.outputs.val();
        self.shell.cleared.next = true;
        self.shell.abort.next = false;
        self.shell.bad.next = self.unpack.overrun.val()
            || self.unrank.bad.val()
            || (self.done.q.val() && self.parse.in_run.val());

        self.unpack.idle.next = self.shell.idle.val();
        self.unpack.in_valid.next = self.shell.in_valid.val();
        self.unpack.in_beat.next = self.shell.in_beat.val();
        self.shell.in_ready.next = self.unpack.in_ready.val();
        self.unpack.step.next = self.parse.consume.val();
        self.unpack.length.next = self.parse.length.val();

        self.raster.idle.next = self.shell.idle.val();
        self.raster.size.next = self.shell.size.val();
        self.raster.step.next = self.parse.step.val();
        self.parse.idle.next = self.shell.idle.val();
        self.parse.window_valid.next = self.unpack.valid.val();
        self.parse.offset.next = self.unpack.offset.val();
        self.parse.window.next = self.unpack.window.val();
        self.parse.wanted.next = self.queue.room.val() && !self.done.q.val();
        self.parse.wanted_last.next = self.raster.row_end.val() && self.raster.last_row.val();
        self.done.d.next = !self.shell.idle.val()
            && (self.done.q.val()
                || (self.parse.step.val() && self.raster.row_end.val() && self.raster.last_row.val()));
        self.unrank.idle.next = self.shell.idle.val();
        self.unrank.ranked.next = self.parse.ranked.val();

        self.line.idle.next = self.shell.idle.val();
        self.line.size.next = self.shell.size.val();
        self.line.step.next = self.unrank.choice.val().valid;
        self.choice.d.next = self.unrank.choice.val();
        self.mask.d.next = self.line.mask.val();
        self.pixels.next = self.choice.q.val().word;
        if !self.choice.q.val().raw {
            self.pixels.next = self.pixels.val() ^ self.line.above.val();
        }
        self.line.word.next = self.pixels.val();
        self.swizzle.pixels.next = self.pixels.val();
        self.beat_valid.d.next = self.choice.q.val().valid;
        self.beat.d.next = (self.swizzle.swizzled.val() & self.mask.q.val())
            .get_bits::<65>(0)
            .replace_bit(self.word_bits.val().index(), self.choice.q.val().last);

        self.queue.reset.next = self.shell.idle.val();
        self.queue.in_valid.next = self.beat_valid.q.val();
        self.queue.in_data.next = self.beat.q.val();
        self.queue.out_ready.next = self.shell.out_ready.val();
        self.shell.out_valid.next = self.queue.out_valid.val();
        self.shell.out_data.next = self.queue.out_data.val().get_bits::<N>(0);
        self.shell.out_keep.next = 0xffff.into();
        self.shell.out_last.next = self.queue.out_data.val().get_bit(self.word_bits.val().index());

        self.watch.ranked.next = self.parse.ranked.val();
        self.watch.front_stall.next = self.shell.in_valid.val() && !self.unpack.in_ready.val();
        self.watch.coder_stall.next =
            !self.parse.step.val() && self.parse.ranked.val().valid && !self.done.q.val();
        self.watch.back_stall.next = self.queue.out_valid.val() && !self.shell.out_ready.val();
        self.probe.next = self.watch.probes.val();
    }
}
