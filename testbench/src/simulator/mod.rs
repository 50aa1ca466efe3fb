//! The simulators, behind one trait.

#[cfg(target_os = "linux")]
mod affinity;
#[cfg(not(target_os = "linux"))]
mod affinity {
    /// Other systems are left to place threads by themselves.
    pub enum OneProcessor {}

    impl OneProcessor {
        pub fn take() -> Option<Self> {
            None
        }
    }
}
mod native;
mod verilog;

use std::{fmt, str::FromStr};

use skewbit_synth::Cores;
use skewbit_synth::tool::Tool;

use crate::layout::Layout;
use crate::sample::{Sample, Samples};
use crate::{Packet, Result, Stalls};
pub(crate) use verilog::{Compiled, Verilog};

/// What runs a core.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simulator {
    /// rust-hdl's own, on the circuit itself. It needs no outside program.
    #[default]
    Native,
    /// Verilator, on the emitted Verilog, with random power-up values.
    Verilator,
    /// Icarus Verilog, on the emitted Verilog, with unknown power-up values.
    Icarus,
}

/// A core that is ready to run.
pub(crate) trait Backend: Send + Sync {
    /// Runs a bare core on a script.
    fn start<'a>(&'a self, packets: &'a [Packet], stalls: Stalls) -> Result<Box<dyn Samples + 'a>>;
    /// Powers up a wrapped core, whose peers answer it clock by clock.
    fn power_up(&self, stalls: Stalls) -> Result<Box<dyn Stepper + '_>>;
}

pub(crate) trait Stepper {
    /// Runs clocks with the sample's inputs, and leaves in it what the last rising edge saw. It runs at most `most`,
    /// stops after one in which an output of one bit or an invariant has changed, and returns how many it ran.
    fn step(&mut self, sample: &mut Sample, most: u32) -> Result<u32>;
}

impl Simulator {
    /// Every simulator.
    pub const ALL: &[Self] = &[Self::Native, Self::Verilator, Self::Icarus];

    /// The name that `--simulator` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Native => "native",
            Self::Verilator => "verilator",
            Self::Icarus => "icarus",
        }
    }

    /// Fails, with the command that installs it, if the simulator is missing.
    pub fn check_installed(self) -> Result<()> {
        let tools: &[Tool] = match self {
            Self::Native => &[],
            Self::Verilator => &[Tool::VERILATOR],
            Self::Icarus => &[Tool::IVERILOG, Tool::VVP],
        };
        Ok(tools.iter().try_for_each(|tool| tool.find().map(drop))?)
    }

    pub(crate) fn prepare(self, cores: &Cores, layout: &Layout) -> Result<Box<dyn Backend>> {
        self.check_installed()?;
        Ok(match self {
            Self::Native => Box::new(native::Native { cores: cores.clone(), layout: layout.clone() }),
            _ => Box::new(Compiled::new(cores, layout, self, Verilog::Own)?),
        })
    }
}

impl fmt::Display for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Simulator {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.iter().copied().find(|simulator| simulator.name() == name);
        found.ok_or_else(|| format!("no simulator is called {name:?}"))
    }
}
