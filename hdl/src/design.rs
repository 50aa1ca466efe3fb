//! From a coder's configuration to its pair of cores.

use std::fmt;

use skewbit_model::Coder;
use skewbit_model::skew::{Config, Model, Template};

use crate::{Core, Inputs, Outputs, skew, transition};

/// Why a coder has no cores.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unsupported(String);

/// One of a coder's two cores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Role {
    /// Pixels in, payload out.
    Encoder,
    /// Payload in, pixels out.
    Decoder,
}

impl Role {
    /// The encoder, then the decoder.
    pub const BOTH: [Self; 2] = [Self::Encoder, Self::Decoder];
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Encoder { "encoder" } else { "decoder" })
    }
}

/// A coder that the hardware can take, and the widest row that its cores hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Design {
    coder: Coder,
    max_width: u32,
}

/// The reason why a coder is software only.
fn obstacle(coder: &Coder) -> Option<&'static str> {
    match coder {
        Coder::Skew(config) => match config.model() {
            Model::Counts => Some("the count-based model needs a division for each pixel"),
            _ if config.precision() != 16 => Some("the cores take precision = 16"),
            _ if config.guard_bits() != 8 => Some("the cores take guard_bits = 8"),
            _ if config.template().taps().len() > 16 => Some("the cores take up to 16 context pixels"),
            _ if config.template().rows().max(config.template().columns()) > 8 => {
                Some("the cores take context pixels within 8 rows above and 8 columns to either side")
            }
            _ => None,
        },
        Coder::Transition(config) if [8, 16, 32, 64].contains(&config.words().bits()) => None,
        _ => Some("the cores take words of 8, 16, 32 or 64 bits"),
    }
}

impl Design {
    /// The usual `max_width`.
    pub const DEFAULT_MAX_WIDTH: u32 = 8192;

    /// Checks the hardware's limits. `max_width` sizes the line buffers, and never changes the bits.
    pub fn new(coder: Coder, max_width: u32) -> Result<Self, Unsupported> {
        if let Some(reason) = obstacle(&coder) {
            return Err(Unsupported(format!("this coder is software only: {reason}")));
        }
        if !(1..=65535).contains(&max_width) {
            return Err(Unsupported(format!(
                "the cores take a maximum width of 1 to 65535, not {max_width}"
            )));
        }
        Ok(Self { coder, max_width })
    }

    /// The coder.
    pub fn coder(&self) -> &Coder {
        &self.coder
    }

    /// The widest row.
    pub fn max_width(&self) -> u32 {
        self.max_width
    }

    /// The width of `tdata` on the pixel side.
    pub fn pixel_bits(&self) -> usize {
        match &self.coder {
            Coder::Skew(config) if config.skip_rows() > 0 => 64,
            Coder::Transition(config) => config.words().bits() as usize,
            _ => 8,
        }
    }

    /// The width of `tdata` on the payload side.
    pub fn payload_bits(&self) -> usize {
        match (&self.coder, self.pixel_bits()) {
            (Coder::Transition(_), 64) => 128,
            (Coder::Transition(_), _) => 64,
            _ => 8,
        }
    }

    /// The widths of a core's `s_axis_tdata` and `m_axis_tdata`.
    pub fn data_bits(&self, role: Role) -> (usize, usize) {
        match role {
            Role::Encoder => (self.pixel_bits(), self.payload_bits()),
            Role::Decoder => (self.payload_bits(), self.pixel_bits()),
        }
    }

    /// The width of `table_address`, for a static coder.
    pub fn table_address_bits(&self) -> Option<usize> {
        match &self.coder {
            Coder::Skew(config) if config.is_static() => Some(config.template().taps().len().max(1)),
            _ => None,
        }
    }

    /// The clocks with `s_axis_tready` low after an image's last output beat, in which a core clears its
    /// tables. After reset there is one fewer.
    pub fn gap_clocks(&self) -> usize {
        4 + match &self.coder {
            Coder::Skew(config) if !config.is_static() => config.template().contexts(),
            _ => 0,
        }
    }

    /// The clocks from the only input beat of a one-pixel image to its last output beat, by simulation.
    pub fn latency(&self, role: Role) -> usize {
        // Latency does not depend on the template, and a short one is cleared sooner.
        let mut core = match &self.coder {
            Coder::Skew(config) if config.template().taps().len() > 10 => {
                let short = Config::new(Template::jbig(), Model::Adaptive);
                let short = short
                    .and_then(|short| short.with_skip_rows(config.skip_rows()))
                    .expect("ten taps allow skipping");
                Self { coder: Coder::Skew(short), max_width: self.max_width }.build(role)
            }
            _ => self.build(role),
        };
        let mut inputs = Inputs { rst: true, table_write: true, ..Inputs::default() };
        core.cycle(inputs);
        (inputs.rst, inputs.s_axis_tvalid, inputs.s_axis_tlast, inputs.m_axis_tready) =
            (false, true, true, true);
        (inputs.cfg_width, inputs.cfg_height, inputs.s_axis_tkeep) = (1.into(), 1.into(), 1.into());
        while !core.cycle(inputs).0.s_axis_tready {}
        (inputs.s_axis_tvalid, inputs.table_write) = (false, false);
        let ends = |outputs: Outputs| outputs.m_axis_tvalid && outputs.m_axis_tlast;
        1 + std::iter::repeat_with(|| core.cycle(inputs).0).take_while(|&outputs| !ends(outputs)).count()
    }

    /// Builds a core for rust-hdl's simulator.
    #[doc(hidden)]
    pub fn build(&self, role: Role) -> Box<dyn Core> {
        let width = self.max_width as usize;
        macro_rules! either {
            ($family:ident, $config:expr, $($bits:literal),*) => {
                match role {
                    Role::Encoder => Box::new($family::Encoder::<$($bits),*>::new($config, width)) as Box<dyn Core>,
                    Role::Decoder => Box::new($family::Decoder::<$($bits),*>::new($config, width)),
                }
            };
        }
        let mut core = match (&self.coder, self.pixel_bits()) {
            (Coder::Skew(config), 8) => either!(skew, config, 8),
            (Coder::Skew(config), _) => either!(skew, config, 64),
            (Coder::Transition(config), 8) => either!(transition, config, 8, 64),
            (Coder::Transition(config), 16) => either!(transition, config, 16, 64),
            (Coder::Transition(config), 32) => either!(transition, config, 32, 64),
            (Coder::Transition(config), _) => either!(transition, config, 64, 128),
            _ => unreachable!("`new` refuses any other coder"),
        };
        core.connect_all();
        core
    }
}
