//! What a coder says of its own cores. Everything else reads this, and knows no coder by name.

use skewbit_model::patterns::Random;
use skewbit_model::skew::Table;
use skewbit_model::trace::Step;
use skewbit_model::{Bitmap, Coder};

use crate::bounds::Bounds;
use crate::role::Role;
use crate::system::Engine;
use crate::wrappers::Wrappers;

/// A coder's configuration, as the hardware sees it.
pub trait Family {
    /// Why the cores cannot take this configuration.
    fn obstacle(&self) -> Option<&'static str>;
    /// The cores that there are.
    fn roles(&self) -> &'static [Role];
    /// The widths of a pixel beat and of a payload beat.
    fn beat_bits(&self) -> (usize, usize);
    /// The coders that work side by side. Row y is in lane y modulo that, and each lane has the stages' probes.
    fn lanes(&self) -> usize {
        1
    }
    /// The clocks in which an engine clears its tables.
    fn clear_clocks(&self) -> usize;
    /// The clocks from a one-pixel image's input beat to its last output beat, at the core's ports.
    fn latency(&self, role: Role) -> usize;
    /// The engine of one of `roles`, for rows of up to `max_width` pixels.
    fn engine(&self, max_width: usize, role: Role) -> Engine;
    /// Adds the limits on clocks and bytes. `fixed` is the clocks that every image costs.
    fn bounds(&self, role: Role, fixed: f64, bounds: &mut Bounds);
    fn checks(&self, role: Role) -> Checks;
    /// Another configuration of this family that the cores take, for the regression. Consecutive numbers go
    /// through its kinds.
    fn variant(&self, number: u64, random: &mut Random) -> skewbit_model::Result<Coder>;
    /// The images that the regression needs for this family, beyond the common patterns.
    fn hard_images(&self) -> Option<&dyn HardImages> {
        None
    }
}

/// A kind of image that reaches parts of one family's cores which the common patterns seldom reach.
pub trait HardImages {
    /// The pattern's name in a saved case.
    fn name(&self) -> &'static str;
    /// Decides at random whether a case gets such an image, and then gives the image's width and height.
    fn choose_size(&self, random: &mut Random, max_width: u32, wrappers: &Wrappers) -> Option<(u32, u32)>;
    /// Draws the image.
    fn draw(&self, width: u32, height: u32, seed: u64) -> Option<Bitmap>;
    /// The static table under which the image is hard, if it needs one.
    fn table(&self) -> Option<Table> {
        None
    }
}

/// A joint at which a core shows the values that the model's trace has.
pub struct Stage {
    /// What a mismatch is blamed on.
    pub name: &'static str,
    /// The probe that is high for each step of the trace, in order.
    pub strobe: &'static str,
    /// Each probe, and its column of the trace.
    pub probes: &'static [(&'static str, &'static str)],
}

/// Is told the bins that a step falls into, by their places in `Checks::step_bins`.
pub type Hit<'a> = &'a mut dyn FnMut(usize);

/// How the testbench looks inside a core, and what it must have seen there to call a regression complete.
pub struct Checks {
    /// From the first to the last.
    pub stages: &'static [Stage],
    /// Probes that mark an event, each with its coverage bin.
    pub events: &'static [(&'static str, &'static str)],
    /// The bins for steps of the trace.
    pub step_bins: Vec<String>,
    /// Sorts a step, given the image's step before it.
    pub sort: fn(Option<&Step>, &Step, Hit),
}

/// The events that every core has: two of the shell's, and `coder_stall`, which each engine has.
pub const STALLS: [(&str, &str); 3] = [
    ("front_stall", "stall in the first stage"),
    ("coder_stall", "stall in the coding stage"),
    ("back_stall", "stall in the last stage"),
];
