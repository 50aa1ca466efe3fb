//! The built-in coders.

use std::{fmt, str::FromStr};

use crate::skew::{self, Model, Template};
use crate::{Coder, Error, Result, transition};

/// A built-in coder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// Adaptive, 14 context pixels, uniform blocks skipped. For most designs.
    #[default]
    Skew,
    /// Adaptive, 10 context pixels, a steady pixel a clock.
    SkewSmall,
    /// Adaptive, 16 context pixels with inheritance. The smallest output.
    SkewMax,
    /// JBIG's 10-pixel template with the image's own static table.
    Paper,
    /// The transition coder on 32-bit words.
    Transition,
    /// The transition coder on 64-bit words.
    Transition64,
}

// Found by a search over fax pages, scans and halftones with the real estimator.
#[rustfmt::skip]
const SKEW: [(i8, i8); 14] = [
    (-1, 0), (0, -1), (-1, -1), (1, -1), (-4, 0), (2, -1), (0, -2),
    (-2, -2), (-1, -2), (-2, -1), (-1, -3), (1, -3), (3, -2), (4, -4),
];
#[rustfmt::skip]
const SKEW_SMALL: [(i8, i8); 10] = [
    (-1, 0), (0, -1), (-1, -1), (1, -1), (0, -2), (2, -1), (-1, -2), (-3, -1), (1, -3), (3, -2),
];
#[rustfmt::skip]
const SKEW_MAX: [(i8, i8); 16] = [
    (-1, 0), (0, -1), (-1, -1), (1, -1), (-2, -2), (-1, -2), (0, -2), (2, -1),
    (-1, -3), (-4, 0), (4, -2), (1, -3), (-2, 0), (-3, -1), (4, -4), (-8, 0),
];

impl Preset {
    /// Every preset.
    pub const ALL: &[Self] =
        &[Self::Skew, Self::SkewSmall, Self::SkewMax, Self::Paper, Self::Transition, Self::Transition64];

    /// The name that `--preset` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Skew => "skew",
            Self::SkewSmall => "skew-small",
            Self::SkewMax => "skew-max",
            Self::Paper => "paper",
            Self::Transition => "transition",
            Self::Transition64 => "transition-64",
        }
    }

    /// The preset's parameters.
    pub fn coder(self) -> Coder {
        self.build().expect("every preset is valid")
    }

    /// The preset with exactly these parameters, if there is one.
    pub fn of(coder: &Coder) -> Option<Self> {
        Self::ALL.iter().copied().find(|preset| preset.coder() == *coder)
    }

    fn build(self) -> Result<Coder> {
        let skew = |taps: &[(i8, i8)], model, skip_rows| {
            skew::Config::new(Template::new(taps)?, model)?.with_skip_rows(skip_rows).map(Coder::Skew)
        };
        match self {
            Self::Skew => skew(&SKEW, Model::Adaptive, 1),
            Self::SkewSmall => skew(&SKEW_SMALL, Model::Adaptive, 0),
            Self::SkewMax => skew(&SKEW_MAX, Model::Inheriting(8), 8),
            Self::Paper => skew(Template::jbig().taps(), Model::Static, 0),
            Self::Transition => transition::Config::new(32).map(Coder::Transition),
            Self::Transition64 => transition::Config::new(64).map(Coder::Transition),
        }
    }
}

impl fmt::Display for Preset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Preset {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|preset| preset.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|preset| preset.name()).collect();
            Error::Config(format!("no preset is called {name:?}; there are {}", names.join(", ")))
        })
    }
}
