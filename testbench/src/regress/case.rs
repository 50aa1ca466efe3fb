//! A random case: a core, its stalls, and recipes for a few images, some of them bad.

use serde::{Deserialize, Serialize};
use skewbit_hdl::skew::random_table;
use skewbit_hdl::{Design, Role, Wrappers};
use skewbit_model::Coder;
use skewbit_model::patterns::{Pattern, Random};

use super::designs::{Sides, WRAPPED_PERIOD};
use super::images::{CARRY_CHAINS, carry_chains, tiled};
use crate::fault::Fault;
use crate::{Error, Packet, Result, Stalls};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Recipe {
    /// A pattern's name, or `CARRY_CHAINS`, or the name of the family's hard images.
    pub pattern: String,
    pub width: u16,
    pub height: u16,
    pub seed: u64,
    /// Seeds a static coder's table; without it the image gets its own.
    pub table_seed: Option<u64>,
    pub fault: Option<Fault>,
}

/// One run of one core. It can be saved as JSON and repeated.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    pub(super) configuration: String,
    pub(super) max_width: u32,
    pub(super) decoder: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) wrappers: Option<Sides>,
    pub(super) stalls: Stalls,
    pub(super) images: Vec<Recipe>,
}

impl Recipe {
    fn random(random: &mut Random, design: &Design, role: Role) -> Self {
        let width = match random.below(8) {
            0 => random.pick(&[1, 2, 7, 8, 9, 31, 32, 33, 63, 64, 65, 127, 128, 129]),
            1 => design.max_width() - random.below(design.max_width().min(3)),
            // Around the width at which a core stops waiting for the previous row.
            2 => 15 * design.pixel_bits() as u32 + random.below(3 * design.pixel_bits() as u32),
            // A count of beats that has a single bit.
            3 => (1 << random.below(design.max_width().ilog2() + 1)) + random.below(9),
            _ => 1 + random.below(300),
        };
        let width = (width * design.wrappers().engines.min(4)).min(design.max_width());
        let beats_are_small = design.wrappers().has_small_beats();
        let width = if beats_are_small { width.min(2100) } else { width };
        // The adaptive threshold learns only from lines of more than 128 pixels.
        let adapts =
            design.wrappers().adaptive_threshold && role == Role::Encoder && width < 129 && random.one_in(2);
        let width = if adapts { (width + 125).min(design.max_width()) } else { width };
        let tallest =
            (random.pick(&[500, 6000, if beats_are_small { 2000 } else { 20_000 }]) / width).clamp(3, 80);
        let pattern = if random.one_in(6) { CARRY_CHAINS.into() } else { random.pick(Pattern::ALL).name() };
        let recipe = Self {
            pattern,
            width: width as u16,
            height: 1 + random.below(tallest) as u16,
            seed: random.bits(),
            table_seed: random.one_in(2).then(|| random.below(2).into()),
            // An abort has the most ways to go, and few cores of a run have each of them.
            fault: match design.wrappers().has_registers() && design.tiling().is_none() && random.one_in(8) {
                true => Some(Fault::Abort),
                false => random
                    .one_in(if design.wrappers().is_bare() { 3 } else { 2 })
                    .then(|| random.pick(&Fault::of(design.wrappers(), role))),
            },
        };
        if let Some(hard) = design.family().hard_images()
            && let Some((width, height)) = hard.choose_size(random, design.max_width(), design.wrappers())
        {
            return Self {
                pattern: hard.name().into(),
                width: width as u16,
                height: height as u16,
                ..recipe
            };
        }
        if random.one_in(60) {
            let most = 1 << (7 + random.below(7));
            return Self { width: recipe.width.min(3), height: 1 + random.below(most) as u16, ..recipe };
        }
        recipe
    }

    fn packet(&self, design: &Design, role: Role) -> Result<Packet> {
        let (coder, width, height) = (design.coder(), self.width.into(), self.height.into());
        let hard = design.family().hard_images().filter(|hard| hard.name() == self.pattern);
        let seed = self.table_seed.filter(|_| coder.is_static());
        let table = hard.and_then(|hard| hard.table());
        let table = table.or_else(|| seed.map(|seed| random_table(coder.table_entries(), seed)));
        let pattern = Pattern::ALL.iter().copied().find(|pattern| pattern.name() == self.pattern);
        let special = match hard {
            Some(hard) => hard.draw(width, height, self.seed),
            _ if self.pattern == CARRY_CHAINS => {
                carry_chains(coder, table.as_ref(), width, height, self.seed)
            }
            _ => None,
        };
        let image = special
            .map_or_else(|| pattern.unwrap_or(Pattern::Transitions).draw(width, height, self.seed), Ok)?;
        let (tile_width, image) = match design.tiling() {
            Some(tiling) => tiled(tiling, image, self.seed).map(|(width, image)| (Some(width), image))?,
            None => (None, image),
        };
        let mut packet = Packet::of(design, role, &image, table.or_else(|| coder.fit(&image)))?;

        packet.scenario = Some((self.seed, self.fault));
        packet.tile_width = tile_width;
        if tile_width.is_none() {
            packet.spoil(design, role);
        }
        Ok(packet)
    }
}

impl Case {
    /// The case with this number in the run with this seed.
    pub(super) fn random(design: &Design, role: Role, seed: u64, number: u64) -> Self {
        let mut random = Random(Random(seed).bits() ^ number);
        let chance = |random: &mut Random| random.pick(&[0, 0, 30, 128, 220]);
        let mut stalls = Stalls {
            source: chance(&mut random),
            sink: chance(&mut random),
            // A wrapped core's peers answer it clock by clock, which is slower than a script.
            hold: random.pick(&[0, 0, 0, 3, 40, if design.wrappers().is_bare() { 255 } else { 3 }]),
            sink_waits: random.one_in(4),
            seed: random.bits(),
            latency: if design.wrappers().has_registers() { random.pick(&[0, 0, 3, 30, 300]) } else { 0 },
            pixel_period: 0,
        };
        if design.wrappers().pixel_clock {
            let any = (1000.0 * 2_f64.powf(f64::from(random.below(6000)) / 1000.0 - 3.0)) as u16;
            stalls.pixel_period = random.pick(&[any, any, any, 500, 1000, 1001, 3000]);
        }
        let mut images: Vec<_> =
            (0..1 + random.below(4)).map(|_| Recipe::random(&mut random, design, role)).collect();
        // A sink that sleeps on an image's last beat for longer than the tables take to clear.
        if design.wrappers().is_bare() && random.one_in(16) {
            (stalls.sink, stalls.hold) = (248, 255);
            let tiny = |_| Recipe { width: 1, height: 1, ..Recipe::random(&mut random, design, role) };
            images = (0..6).map(tiny).collect();
        }
        // A wrapped core has many kinds of fault and few cases, so its cases take the kinds in turn.
        if !design.wrappers().is_bare() {
            let (faults, turn) =
                (Fault::of(design.wrappers(), role), number / WRAPPED_PERIOD + number % WRAPPED_PERIOD);
            images[0].fault = Some(faults[(turn % faults.len() as u64) as usize]);
        }
        // One long row of noise fills its lane and leaves the others blank, which a short run may else never do.
        if number < 100 && design.wrappers().is_bare() && design.family().lanes() > 1 {
            let (pattern, width) = (Pattern::Noise.name(), design.max_width() as u16);
            images.push(Recipe { pattern, width, height: 1, seed, table_seed: None, fault: None });
        }
        let (configuration, max_width) = (design.coder().to_toml(), design.max_width());
        let wrappers = Sides::of(design.wrappers());
        Self { configuration, max_width, decoder: role == Role::Decoder, wrappers, stalls, images }
    }

    /// Reads what [`Case::to_json`] has written.
    pub fn from_json(text: &str) -> Result<Self> {
        let case: Self =
            serde_json::from_str(text).map_err(|error| Error::Input(format!("not a saved case: {error}")))?;
        let faults = Fault::of(&case.wrappers()?, case.role());
        let hard = case.design()?.family().hard_images().map(|hard| hard.name());
        let known = |name: &str| {
            [Some(CARRY_CHAINS), hard].contains(&Some(name))
                || Pattern::ALL.iter().any(|pattern| pattern.name() == name)
        };
        let fits = |image: &Recipe| {
            known(&image.pattern)
                && (1..=1 << 24).contains(&(u32::from(image.width) * u32::from(image.height)))
                && image.fault.is_none_or(|fault| faults.contains(&fault))
        };
        if case.stalls.source.max(case.stalls.sink) > 248
            || (1..100).contains(&case.stalls.pixel_period)
            || case.images.is_empty()
            || !case.images.iter().all(fits)
        {
            return Err(Error::Input(
                "not a saved case: a stall, pattern, size or fault is out of range".into(),
            ));
        }
        Ok(case)
    }

    /// The case as text.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a case is plain data") + "\n"
    }

    pub(super) fn role(&self) -> Role {
        Role::BOTH[usize::from(self.decoder)]
    }

    fn wrappers(&self) -> Result<Wrappers> {
        self.wrappers.as_ref().map_or(Ok(Wrappers::default()), Sides::wrappers)
    }

    pub(super) fn design(&self) -> Result<Design> {
        Ok(Design::with_wrappers(Coder::from_toml(&self.configuration)?, self.max_width, self.wrappers()?)?)
    }

    pub(super) fn packets(&self, design: &Design) -> Result<Vec<Packet>> {
        self.images.iter().map(|recipe| recipe.packet(design, self.role())).collect()
    }

    /// Cases that are each a little simpler than this one.
    pub(super) fn simpler(&self) -> Vec<Self> {
        let mut cases = Vec::new();
        let mut add = |change: &dyn Fn(&mut Self)| {
            let mut case = self.clone();
            change(&mut case);
            cases.extend((case != *self && !case.images.is_empty()).then_some(case));
        };
        (0..self.images.len()).for_each(|index| add(&|case| _ = case.images.remove(index)));
        add(&|case| case.stalls = Stalls { seed: case.stalls.seed, ..Stalls::default() });
        for index in 0..self.images.len() {
            add(&|case| case.images[index].fault = None);
            for shrink in
                [|side: u16| side.div_ceil(2), |side: u16| side - side / 8, |side: u16| side.max(2) - 1]
            {
                add(&|case| case.images[index].height = shrink(case.images[index].height));
                add(&|case| case.images[index].width = shrink(case.images[index].width));
            }
        }
        cases
    }
}
