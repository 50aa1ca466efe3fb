//! What fills the context memory: the clearing sweep for an adaptive coder, the table port for a static one.

use skewbit_model::skew::estimator::{START_LEVEL, State};
use skewbit_model::skew::{Config, Model};

use crate::kit::*;
use crate::system::TableWrite;

record! {
    /// A write to the context memory between images.
    pub struct Fill {
        pub valid: bool,
        pub context: U<16>,
        pub state: U<13>,
    }
}

/// The contexts of the memory that a coder needs: its own, then its parents' if it has those.
pub fn memories(config: &Config) -> Vec<usize> {
    match config.model() {
        Model::Inheriting(taps) => vec![config.template().contexts(), 1 << taps],
        _ => vec![config.template().contexts()],
    }
}

/// Writes one entry a clock. A static entry is stored as a state of the same m and Q.
#[derive(LogicBlock, Circuit, Default)]
pub struct Filler {
    pub clock: Input<Clock>,
    pub table: Input<TableWrite>,
    pub restart: Input,
    pub cleared: Output,
    pub fill: Output<Fill>,

    is_static: Fixed,
    mask: Fixed<U<16>>,
    start_level: Fixed<U<13>>,
    sweeping: Reg,
    counter: Reg<U<16>>,
    result: Reg<Fill>,
    /// Trained starting states, as m and the level's top four bits.
    start: Vec<Rom<5>>,
    primed_rest: Fixed<U<13>>,
}

impl Filler {
    pub fn new(config: &Config) -> Self {
        let mut filler = Self {
            is_static: Fixed::new(config.is_static()),
            mask: Fixed::new(config.template().contexts() - 1),
            start_level: Fixed::new(usize::from(START_LEVEL)),
            ..Self::default()
        };
        if let Model::Primed(table) = config.model() {
            let state = |context: usize| State::primed(table.entries()[context % table.entries().len()]).0;
            let entry = |context| (state(context) >> 12 << 4 | state(context) >> 4 & 15).into();
            filler.start.push(Rom::new(address_bits(table.entries().len()), entry));
            filler.primed_rest = Fixed::new(usize::from(state(0) & 0x0f0f));
        }
        filler
    }
}

impl Logic for Filler {
    #[logic]
    fn update(&mut self) {
        self.cleared.next = !self.sweeping.q.val();
        self.fill.next = self.result.q.val();
        self.counter.d.next = (self.counter.q.val() + 1) & self.mask.val();
        if self.restart.val() {
            self.counter.d.next = 0.into();
            self.sweeping.d.next = true;
        } else if self.counter.q.val() == self.mask.val() {
            self.sweeping.d.next = false;
        }
        self.result.d.next.valid = self.sweeping.q.val();
        self.result.d.next.context = self.counter.q.val();
        self.result.d.next.state = self.start_level.val().replace_bit(12, self.counter.q.val().get_bit(0));

        for i in 0..self.start.len() {
            self.start[i].address.next = (self.counter.q.val() + 1) & self.mask.val();
            if self.restart.val() {
                self.start[i].address.next = 0.into();
            }
            self.result.d.next.state = (self.primed_rest.val()
                | (self.start[i].value.val().get_bits::<4>(0).get_bits::<13>(0) << 4))
                .replace_bit(12, self.start[i].value.val().get_bit(4));
        }

        if self.is_static.val() {
            self.cleared.next = true;
            self.result.d.next.valid = self.table.val().write;
            self.result.d.next.context = self.table.val().address & self.mask.val();
            // Q = 0 is no entry. It acts as 1, so that no table can make a core misbehave.
            self.result.d.next.state = ((self.table.val().data.get_bits::<4>(0)
                - self.table.val().data.get_bits::<4>(0).any())
            .get_bits::<13>(0)
                << 4)
                .replace_bit(12, self.table.val().data.get_bit(4));
        }
    }
}

/// The context memory's block RAM. A static one stores only m and Q.
#[derive(LogicBlock, Circuit, Default)]
pub struct StateRam {
    pub clock: Input<Clock>,
    pub write: Input,
    pub write_address: Input<U<16>>,
    pub write_state: Input<U<13>>,
    pub read: Input,
    pub read_address: Input<U<16>>,
    pub state: Output<U<13>>,
    states: Vec<Ram<13>>,
    entries: Vec<Ram<5>>,
}

impl StateRam {
    pub fn new(words: usize, is_static: bool) -> Self {
        let (states, entries) =
            (only_if(!is_static, || Ram::new(words)), only_if(is_static, || Ram::new(words)));
        Self { states, entries, ..Self::default() }
    }
}

impl Logic for StateRam {
    #[logic]
    fn update(&mut self) {
        for i in 0..self.states.len() {
            self.states[i].write.next = self.write.val();
            self.states[i].write_address.next = self.write_address.val();
            self.states[i].write_data.next = self.write_state.val();
            self.states[i].read.next = self.read.val();
            self.states[i].read_address.next = self.read_address.val();
            self.state.next = self.states[i].read_data.val();
        }
        for i in 0..self.entries.len() {
            self.entries[i].write.next = self.write.val();
            self.entries[i].write_address.next = self.write_address.val();
            self.entries[i].write_data.next =
                self.write_state.val().get_bits::<5>(4).replace_bit(4, self.write_state.val().get_bit(12));
            self.entries[i].read.next = self.read.val();
            self.entries[i].read_address.next = self.read_address.val();
            self.state.next = (self.entries[i].read_data.val().get_bits::<4>(0).get_bits::<13>(0) << 4)
                .replace_bit(12, self.entries[i].read_data.val().get_bit(4));
        }
    }
}
