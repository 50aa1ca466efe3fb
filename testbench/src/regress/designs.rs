//! Which core a case runs on: a preset, or a random configuration within the hardware's limits.

use skewbit_hdl::{Design, Role};
use skewbit_model::patterns::Random;
use skewbit_model::skew::{self, Model, Template};
use skewbit_model::{Coder, Preset, transition};

use crate::Result;
use crate::packet::random_table;

/// Each core costs a compilation, so this many cases in a row share the presets and six custom designs.
const CASES_PER_SET: u64 = 2400;

fn random_skew(random: &mut Random, skips: bool, model: u64) -> Result<skew::Config> {
    let count = if skips { 10 + random.below(3) } else { random.below(13) } as usize;
    let mut taps = if skips { vec![(-1, 0)] } else { Vec::new() };
    let reach = random.pick(&[3, 8]);
    while taps.len() < count {
        let tap = (
            random.below(2 * reach + 1) as i8 - reach as i8,
            -(random.below(reach + 2).saturating_sub(1) as i8),
        );
        let tap = if random.one_in(8) { (-1, 0) } else { tap };
        taps.extend(((tap.1 < 0 || tap.0 < 0) && !taps.contains(&tap)).then_some(tap));
    }
    let template = Template::new(&taps)?;
    let model = match model % 4 {
        0 if count > 1 => Model::Inheriting(1 + random.below(count as u32 - 1)),
        1 => Model::Primed(random_table(template.contexts(), random.bits())),
        2 => Model::Static,
        _ => Model::Adaptive,
    };
    Ok(skew::Config::new(template, model)?.with_skip_rows(if skips {
        random.pick(&[1, 1, 2, 3, 8])
    } else {
        0
    })?)
}

/// Cases with equal numbers here run on the same core.
pub fn core_number(case: u64) -> u64 {
    let slot = case % 24;
    if slot < 12 { slot } else { slot + case / CASES_PER_SET * 12 }
}

pub fn for_case(seed: u64, case: u64) -> Result<(Design, Role)> {
    let (number, role) = (core_number(case) / 2, Role::BOTH[case as usize % 2]);
    if let Some(preset) = Preset::ALL.get(number as usize) {
        return Ok((Design::new(preset.coder(), Design::DEFAULT_MAX_WIDTH)?, role));
    }
    let mut random = Random(Random(!seed).bits() ^ number);
    let coder = match number % 6 {
        0 => Coder::Transition(transition::Config::new(random.pick(&[8, 16]))?),
        1 => Coder::Transition(transition::Config::plain(random.pick(&[8, 16, 32, 64]))?),
        kind => Coder::Skew(random_skew(&mut random, kind % 2 == 0, kind + number / 6)?),
    };
    Ok((Design::new(coder, random.pick(&[1, 8, 70, 300, 1100, 1728, 2048, 65535]))?, role))
}
