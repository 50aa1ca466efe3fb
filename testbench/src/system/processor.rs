//! An AXI4-Lite master.

use super::channel::{Channel, Dice, rule};
use crate::layout::Layout;
use crate::sample::Sample;
use crate::{Failure, Stalls};

/// Something to offer, and whether it is on offer already.
type Pending<const N: usize> = Option<([u128; N], bool)>;

pub struct Processor {
    write_address: Channel<1>,
    write_data: Channel<2>,
    write_response: Channel<1>,
    read_address: Channel<1>,
    read_data: Channel<2>,
    stall: u8,
    dice: Dice,
    addresses: [Pending<1>; 2],
    data: Pending<2>,
    /// Whether a write, and whether a read, waits for its answer.
    open: [bool; 2],
    /// The last answer's response, and its data.
    pub answer: (u32, u32),
}

impl Processor {
    pub fn new(layout: &Layout, stalls: Stalls) -> Self {
        Self {
            write_address: Channel::new(layout, "s_axil_aw", ["addr"]),
            write_data: Channel::new(layout, "s_axil_w", ["data", "strb"]),
            write_response: Channel::new(layout, "s_axil_b", ["resp"]),
            read_address: Channel::new(layout, "s_axil_ar", ["addr"]),
            read_data: Channel::new(layout, "s_axil_r", ["data", "resp"]),
            stall: stalls.source.min(160),
            dice: Dice::new(stalls.seed ^ 1 << 50, 0),
            addresses: [None; 2],
            data: None,
            open: [false; 2],
            answer: (0, 0),
        }
    }

    pub fn is_idle(&self) -> bool {
        self.open == [false; 2]
    }

    pub fn start_write(&mut self, offset: usize, data: u32, strobes: u8) {
        (self.addresses[0], self.open[0]) = (Some(([offset as u128], false)), true);
        self.data = Some(([data.into(), strobes.into()], false));
    }

    pub fn start_read(&mut self, offset: usize) {
        (self.addresses[1], self.open[1]) = (Some(([offset as u128], false)), true);
    }

    pub fn drive(&mut self, sample: &mut Sample) {
        fn offer<const N: usize>(pending: &mut Pending<N>, allowed: bool) -> Option<[u128; N]> {
            let (values, offered) = pending.as_mut()?;
            *offered |= allowed;
            offered.then_some(*values)
        }
        self.dice.roll();
        let (allows, noise) = (|channel| self.dice.allows(channel, self.stall), self.dice.noise());
        self.write_address.offer(sample, offer(&mut self.addresses[0], allows(0)), noise);
        self.read_address.offer(sample, offer(&mut self.addresses[1], allows(1)), noise);
        self.write_data.offer(sample, offer(&mut self.data, allows(2)), noise);
        self.write_response.set_ready(sample, allows(3));
        self.read_data.set_ready(sample, allows(4));
    }

    pub fn observe(&mut self, sample: &Sample) -> Result<(), Box<Failure>> {
        let may_answer_write = self.open[0] && self.addresses[0].is_none() && self.data.is_none();
        let may_answer_read = self.open[1] && self.addresses[1].is_none();
        let is_asked = (may_answer_write || !self.write_response.is_offered(sample))
            && (may_answer_read || !self.read_data.is_offered(sample));
        rule(is_asked, "an answer only after its request is taken", || "one before".into())?;
        if let Some([response]) = self.write_response.take(sample)? {
            (self.answer, self.open[0]) = ((response as u32, 0), false);
        }
        if let Some([data, response]) = self.read_data.take(sample)? {
            (self.answer, self.open[1]) = ((response as u32, data as u32), false);
        }
        for (pending, channel) in self.addresses.iter_mut().zip([&self.write_address, &self.read_address]) {
            let taken = channel.is_taken(sample)?;
            pending.take_if(|_| taken);
        }
        let taken = self.write_data.is_taken(sample)?;
        self.data.take_if(|_| taken);
        Ok(())
    }
}
