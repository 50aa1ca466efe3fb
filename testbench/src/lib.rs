//! The evidence that the skewbit cores and the model agree.
//!
//! A [`Bench`] turns images into stimulus, runs a core on it under seeded stalls, and checks every clock
//! of the result: the AXI4-Stream rules, each output beat, and each stage's values for each decision.
//!
//! ```
//! use skewbit_hdl::{Design, Role};
//! use skewbit_model::{Bitmap, Preset};
//! use skewbit_synth::Cores;
//! use skewbit_testbench::{Bench, Run, Simulator, Stalls};
//!
//! let cores = Cores::new(Design::new(Preset::SkewSmall.coder(), 64)?, "skewbit")?;
//! let bench = Bench::new(&cores, Role::Encoder, Simulator::Native)?;
//! let image = Bitmap::from_fn(40, 10, |x, y| x * y % 7 == 0)?;
//! let mut run = Run::default();
//! run.stalls = Stalls::even(0.3, 1);
//! assert!(bench.image(&image, run)?.failure.is_none());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! - [`Bench`]: one core in one [`Simulator`].
//! - [`Rtl`]: your own Verilog in a core's place.
//! - [`check_vcd`]: the same checks on a waveform from anywhere.
//! - [`vectors`]: golden vectors with a plain-Verilog bench.
//! - [`regress`]: random cases, shrinking and coverage.
//! - [`worst`]: a search for images that break a core's bounds.

mod bench;
mod check;
mod dump;
mod error;
mod fault;
mod layout;
mod packet;
pub mod regress;
mod rtl;
mod sample;
mod script;
mod simulator;
mod system;
pub mod vectors;
mod waveform;
pub mod worst;

pub use bench::{Bench, Outcome, Run};
pub use check::Failure;
pub use dump::{DumpOptions, ScopeReport, check_dump, check_vcd, dump_checker};
pub use error::{Error, Result};
use packet::Packet;
pub use rtl::Rtl;
pub use script::Stalls;
pub use simulator::Simulator;
