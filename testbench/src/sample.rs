//! What one rising clock edge sees. Every simulator and every waveform is reduced to these.

use std::ops::{Index, IndexMut};

use skewbit_hdl::Role;
use skewbit_synth::Cores;
use skewbit_synth::verilog::Direction;

use crate::Result;

macro_rules! signals {
    ($($variant:ident $name:literal)*) => {
        /// A port or a probe.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Signal { $($variant),* }

        impl Signal {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}

signals! {
    Reset "rst" Width "cfg_width" Height "cfg_height"
    InData "s_axis_tdata" InKeep "s_axis_tkeep" InValid "s_axis_tvalid" InReady "s_axis_tready" InLast "s_axis_tlast"
    OutData "m_axis_tdata" OutKeep "m_axis_tkeep" OutValid "m_axis_tvalid" OutReady "m_axis_tready"
    OutLast "m_axis_tlast" OutUser "m_axis_tuser" Error "error"
    TableWrite "table_write" TableAddress "table_address" TableData "table_data"
    ContextValid "probe_context_valid" Context "probe_context"
    EstimatorValid "probe_estimator_valid" Mps "probe_mps" Skew "probe_skew"
    IntervalValid "probe_interval_valid" Mantissa "probe_mantissa"
    RankValid "probe_rank_valid" Raw "probe_raw" Transitions "probe_transitions" Rank "probe_rank"
    Events "probe_events"
}

/// One of a core's signals.
#[derive(Clone, Copy)]
pub struct Wire {
    pub signal: Signal,
    pub width: usize,
    pub direction: Direction,
}

/// The signals that a core has, but for its clock.
pub fn wires(cores: &Cores, role: Role) -> Vec<Wire> {
    let wire = |port: skewbit_synth::verilog::Port| {
        let signal = *Signal::ALL.iter().find(|signal| signal.name() == port.name)?;
        Some(Wire { signal, width: port.width, direction: port.direction })
    };
    cores.ports(role).into_iter().filter_map(wire).collect()
}

/// The value of each signal. One that the core lacks is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    values: [u128; Signal::ALL.len()],
    /// One bit for each signal that has an X or Z in it.
    unknown: u32,
}

impl Sample {
    pub fn high(&self, signal: Signal) -> bool {
        self[signal] != 0
    }

    pub fn is_unknown(&self, signal: Signal) -> bool {
        self.unknown >> signal as u32 & 1 == 1
    }

    pub fn set_unknown(&mut self, signal: Signal, unknown: bool) {
        self.unknown = self.unknown & !(1 << signal as u32) | u32::from(unknown) << signal as u32;
    }

    /// The first of these signals that has an X or Z.
    pub fn first_unknown(&self, signals: &[Signal]) -> Option<Signal> {
        if self.unknown == 0 { None } else { signals.iter().copied().find(|&signal| self.is_unknown(signal)) }
    }
}

impl Index<Signal> for Sample {
    type Output = u128;

    fn index(&self, signal: Signal) -> &u128 {
        &self.values[signal as usize]
    }
}

impl IndexMut<Signal> for Sample {
    fn index_mut(&mut self, signal: Signal) -> &mut u128 {
        &mut self.values[signal as usize]
    }
}

/// Samples, one clock after another.
pub trait Samples {
    /// The next sample, or `None` at the end.
    fn next(&mut self) -> Result<Option<&Sample>>;
}
