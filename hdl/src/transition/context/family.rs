//! Builds the cores, and gives their widths, latencies and worst cases.

use skewbit_model::patterns::Random;
use skewbit_model::transition::context::Config;
use skewbit_model::transition::context::head::WORD_TOKEN_BITS;
use skewbit_model::transition::context::table::CONTEXTS;
use skewbit_model::{Coder, Result};

use super::checks::checks;
use super::decoder::Decoder;
use super::encoder::Encoder;
use super::supply::Supply;
use crate::bounds::{Bounds, Limit};
use crate::family::{Checks, Family, HardImages};
use crate::role::Role;
use crate::system::Engine;

impl Family for Config {
    fn obstacle(&self) -> Option<&'static str> {
        None
    }

    fn roles(&self) -> &'static [Role] {
        &Role::BOTH
    }

    fn beat_bits(&self) -> (usize, usize) {
        (32, 64)
    }

    fn clear_clocks(&self) -> usize {
        self.built_in_table().map_or(0, |_| CONTEXTS)
    }

    /// The shell and the buffers at the engine's two ends add the constants.
    fn latency(&self, role: Role) -> usize {
        if role == Role::Encoder { Encoder::LATENCY + 13 } else { Decoder::LATENCY + 9 }
    }

    fn engine(&self, max_width: usize, role: Role) -> Engine {
        match role {
            Role::Encoder => Engine::new(Encoder::new(self, max_width)),
            Role::Decoder => Engine::new(Decoder::new(self, max_width)),
        }
    }

    /// A word takes one clock. A row of fewer words than `ROW_CLOCKS` takes that many clocks, so it waits at most one
    /// clock fewer.
    fn bounds(&self, role: Role, fixed: f64, bounds: &mut Bounds) {
        let limit = |per_word: f64, per_image, burst| Limit {
            per_pixel: per_word / 32.0,
            granule: 32,
            per_row: 0.0,
            per_image,
            burst,
        };
        let (row_clocks, clocks) = match role {
            // An encoder spends three clocks on checking the size after the first beats of an image.
            Role::Encoder => (Encoder::ROW_CLOCKS, limit(1.0, fixed, Some(4.0))),
            // A decoder fills its buffer before the first word, and the unpacker takes three beats from it meanwhile.
            Role::Decoder => {
                (Decoder::ROW_CLOCKS, limit(1.0, fixed + (Supply::ENOUGH_BEATS + 3) as f64, Some(1.0)))
            }
        };
        bounds.clocks.push(clocks);
        (bounds.narrow_width, bounds.narrow_clocks) = (32 * (row_clocks as u32 - 1), row_clocks as u32 - 1);
        bounds.bytes.push(limit(f64::from(WORD_TOKEN_BITS) / 8.0, 0.0, None));
    }

    fn checks(&self, role: Role) -> Checks {
        checks(role)
    }

    fn variant(&self, _: u64, _: &mut Random) -> Result<Coder> {
        Ok(Coder::TransitionContext(Self::built_in()))
    }

    fn hard_images(&self) -> Option<&dyn HardImages> {
        self.built_in_table().is_none().then_some(self)
    }
}
