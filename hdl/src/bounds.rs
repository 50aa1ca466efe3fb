//! A core's worst cases, derived from its pipeline and from the coder's rules.

use skewbit_model::worst::{self, Budget};
use skewbit_model::{Coder, skew, transition};

use crate::{Design, Role};

/// A bound on the cost of some pixels: `per_pixel` for each, `per_row` for each row's end, and a constant.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limit {
    /// The cost of each pixel.
    pub per_pixel: f64,
    /// The cost of each row beside its pixels.
    pub per_row: f64,
    /// The constant for a whole image.
    pub per_image: f64,
    /// The constant for any stretch within an image. `None` if the bound holds only for whole images.
    pub burst: Option<f64>,
}

impl Limit {
    fn row(&self, width: u32) -> f64 {
        self.per_pixel * f64::from(width) + self.per_row
    }
}

/// What no image makes a core exceed, while its source always has a beat and its sink is always ready.
///
/// Each list has limits that all hold. The first is the tightest on a few pixels, and holds with any static
/// table. The last is the tightest on a large image; for a static coder it needs the image's own table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// The clocks after reset in which no beat is taken.
    pub ready_clocks: u64,
    /// Clocks. An image's are from its first beat to the next image's.
    pub clocks: Vec<Limit>,
    /// A row of up to so many pixels takes `narrow_clocks` more.
    pub narrow_width: u32,
    /// See `narrow_width`.
    pub narrow_clocks: u32,
    /// Payload bytes.
    pub bytes: Vec<Limit>,
    /// Pixels in a beat.
    beat: u32,
}

fn least(limits: &[Limit], width: u32, height: u32) -> u64 {
    let total = |limit: &Limit| (limit.row(width) * f64::from(height) + limit.per_image).ceil() as u64;
    limits.iter().map(total).min().unwrap_or(u64::MAX)
}

impl Bounds {
    /// The limits on clocks for rows of this width, with the wait after a narrow one.
    pub fn clocks_at(&self, width: u32) -> Vec<Limit> {
        let wait = if width <= self.narrow_width { self.narrow_clocks.into() } else { 0.0 };
        self.clocks.iter().map(|limit| Limit { per_row: limit.per_row + wait, ..*limit }).collect()
    }

    /// The most clocks from an image's first beat to the next image's.
    pub fn image_clocks(&self, width: u32, height: u32) -> u64 {
        least(&self.clocks_at(width), width, height)
    }

    /// The largest payload.
    pub fn payload_bytes(&self, width: u32, height: u32) -> u64 {
        least(&self.bytes, width, height)
    }

    /// The most clocks from one pixel beat of an image to the next.
    pub fn pause_clocks(&self, width: u32) -> u64 {
        let limit = self.clocks_at(width)[0];
        (limit.row(width.min(self.beat)) + limit.burst.unwrap_or(f64::INFINITY)).ceil() as u64
    }

    /// The pixel beats of a FIFO between the core and a source or a sink that cannot wait, which passes rows
    /// of `width` at an even `rate` in pixels a clock. `None` if the core may fall behind without limit.
    ///
    /// A sink starts an image once the FIFO is full, or holds the whole image.
    pub fn fifo_beats(&self, width: u32, rate: f64) -> Option<u64> {
        let (row_clocks, row_beats) = (f64::from(width) / rate, f64::from(width.div_ceil(self.beat)));
        // One beat is being gathered or spent, and a row's last may be short and so come early.
        let beats =
            |limit: &Limit| Some(((limit.burst? + limit.per_row) / row_clocks * row_beats).ceil() as u64 + 2);
        self.clocks_at(width).iter().filter(|limit| limit.row(width) <= row_clocks).filter_map(beats).min()
    }
}

/// The encoder's guard passes 8 bits a clock, of which one may be stuffed, while other decisions go on.
fn encoder_clocks(skew: u32, lps: bool) -> f64 {
    if lps { (f64::from(skew) / 7.0).max(1.0) } else { 1.0 }
}

/// The decoder's code register shifts by up to 7 a clock.
fn decoder_clocks(skew: u32, lps: bool) -> f64 {
    if lps { skew.div_ceil(7).into() } else { 1.0 }
}

fn skew_bounds(design: &Design, config: &skew::Config, role: Role, mut bounds: Bounds) -> Bounds {
    // Runs within a word are apart, so a row has a flag for at most every second block.
    let (flags_per_pixel, flags_per_row) =
        if config.skip_rows() > 0 { (1.0 / 16.0, 0.5) } else { (0.0, 0.0) };
    let limit = |budget: Budget, scale: f64, per_flag: f64| Limit {
        per_pixel: scale * (budget.rate + flags_per_pixel * (budget.rate + per_flag)),
        per_row: scale * flags_per_row * (budget.rate + per_flag),
        per_image: scale * budget.start,
        burst: budget.burst.map(|burst| scale * burst),
    };
    // A failed flag costs a decoder a clock. An encoder takes beats early: it holds up to 7 before its first
    // decision, and 16 entries of two digits in its queue. A decoder gives each beat as it is decided.
    let (cost, per_flag, beats_held, queued): (worst::Cost, _, _, _) = match role {
        Role::Encoder => (encoder_clocks, 0.0, 7.0, 16.0 * 16.0 / 7.0),
        Role::Decoder => (decoder_clocks, 1.0, 0.0, 2.0),
    };
    let fixed = fixed_clocks(design, role);
    for budget in worst::budgets(config, cost) {
        let limit = limit(budget, 1.0, per_flag);
        let held = beats_held * limit.per_pixel * f64::from(bounds.beat) + queued;
        let burst = limit.burst.map(|burst| burst + held);
        bounds.clocks.push(Limit { per_image: limit.per_image + fixed, burst, ..limit });
    }
    // A prefix of the code is raised at most once, so at most two of any three bytes have a stuffed bit. The
    // interval's last shift, the flush, and a stuffed carry at the very end add less than two bytes.
    for budget in worst::budgets(config, worst::code_bits) {
        let limit = limit(budget, 3.0 / 22.0, 0.0);
        bounds.bytes.push(Limit { per_image: limit.per_image + 2.0, burst: None, ..limit });
    }
    // A row of 16 beats or fewer is not fetched until the row before has passed these stages and is stored.
    Bounds {
        narrow_width: 16 * bounds.beat,
        narrow_clocks: if role == Role::Encoder { 3 } else { 10 },
        ..bounds
    }
}

fn transition_bounds(design: &Design, config: &transition::Config, role: Role, bounds: Bounds) -> Bounds {
    // A row's last word may hold a single pixel.
    let word = f64::from(bounds.beat);
    let limit = |per_word: f64, per_image, burst| Limit {
        per_pixel: per_word / word,
        per_row: per_word * (word - 1.0) / word,
        per_image,
        burst,
    };
    // An encoder checks the size for three clocks after an image's first beats.
    let burst = if role == Role::Encoder { 4.0 } else { 1.0 };
    Bounds {
        clocks: vec![limit(1.0, fixed_clocks(design, role), Some(burst))],
        bytes: vec![limit(f64::from(config.max_word_bits()) / 8.0, 0.0, None)],
        ..bounds
    }
}

/// Images do not overlap, so each pays the latency and the gap. Its last bits may need three beats more than
/// a one-pixel image's.
fn fixed_clocks(design: &Design, role: Role) -> f64 {
    (design.latency(role) + design.gap_clocks() + 3) as f64
}

impl Design {
    /// A core's worst cases.
    pub fn bounds(&self, role: Role) -> Bounds {
        let bounds = Bounds {
            ready_clocks: self.gap_clocks() as u64 - 1,
            clocks: Vec::new(),
            narrow_width: 0,
            narrow_clocks: 0,
            bytes: Vec::new(),
            beat: self.pixel_bits() as u32,
        };
        match self.coder() {
            Coder::Skew(config) => skew_bounds(self, config, role, bounds),
            Coder::Transition(config) => transition_bounds(self, config, role, bounds),
            _ => unreachable!("`new` refuses any other coder"),
        }
    }
}
