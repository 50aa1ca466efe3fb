//! Which core a case runs on: a preset's, or that of a random configuration of the preset's family.

use skewbit_hdl::{Design, Role};
use skewbit_model::Preset;
use skewbit_model::patterns::Random;

use crate::Result;

/// Each core costs a compilation, so a random configuration runs this many cases before the next takes over.
const CASES_PER_VARIANT: u64 = 100;

/// Every preset's cores, each with its preset's number. Cases go round them and a variant of each.
pub struct Roster(Vec<(u64, Design, Role)>);

impl Roster {
    pub fn new() -> Result<Self> {
        let mut cores = Vec::new();
        for (number, preset) in (0..).zip(Preset::ALL) {
            let design = Design::new(preset.coder(), Design::DEFAULT_MAX_WIDTH)?;
            cores.extend(design.roles().iter().map(|&role| (number, design.clone(), role)));
        }
        Ok(Self(cores))
    }

    /// A case's place in the roster, and which variant of that core it runs on, if any.
    pub fn core(&self, case: u64) -> (usize, Option<u64>) {
        let count = self.0.len() as u64;
        ((case % count) as usize, (case / count % 2 == 1).then_some(case / (2 * count * CASES_PER_VARIANT)))
    }

    pub fn design(&self, seed: u64, case: u64) -> Result<(Design, Role)> {
        let (place, variant) = self.core(case);
        let (preset, design, role) = &self.0[place];
        let Some(variant) = variant else { return Ok((design.clone(), *role)) };
        let mut random = Random(Random(!seed).bits() ^ (variant << 8 | preset));
        let coder = design.family().variant(preset + variant, &mut random)?;
        Ok((Design::new(coder, random.pick(&[1, 8, 70, 300, 1100, 1728, 2048, 65535]))?, *role))
    }
}
