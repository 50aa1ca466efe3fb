//! A seeded search for images that break a core's [`Bounds`].
//!
//! Each image runs through the core with no stalls, checked against the model as ever, and what it took is
//! held against every bound. The image that has come closest to each bound is changed a little for the next
//! try. At the end those images are drawn again at a large size, for figures to set beside the bounds.

mod recipe;

use serde::Serialize;
use skewbit_hdl::{Bounds, Limit, Role};
use skewbit_model::patterns::Random;

use crate::{Bench, Packet, Result, Run};
use recipe::Recipe;

/// How long to search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    /// Small images to try.
    pub tries: u32,
    /// The seed.
    pub seed: u64,
    /// The width and height of the large images.
    pub size: (u32, u32),
}

impl Default for Search {
    fn default() -> Self {
        Self { tries: 300, seed: 1, size: (1024, 1024) }
    }
}

/// The worst that a search has seen. The sizes and clocks are with a static coder's own table.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Found {
    /// The clocks after reset in which no beat was taken.
    pub ready_clocks: u64,
    /// The clocks from the only input beat of a one-pixel image to its last output beat.
    pub latency: u64,
    /// The most clocks that a large image took, with the clearing of tables.
    pub image_clocks: u64,
    /// The largest payload of a large image.
    pub payload_bytes: u64,
    /// The most clocks from one pixel beat of an image to the next.
    pub pause_clocks: u64,
    /// Each bound that some image broke, with the figures.
    pub broken: Vec<String>,
}

/// One bound on one image: its name, what was measured, and what it allows.
type Reading = (&'static str, f64, f64);

/// The most by which any stretch of pixel beats took longer than its pixels and rows allow.
fn burst(beat_cycles: &[u64], limit: &Limit, width: u32, beat: u32) -> f64 {
    let across = width.div_ceil(beat) as usize;
    let (mut allowed, mut earliest, mut most) = (0.0, f64::INFINITY, 0.0_f64);
    for (index, &cycle) in beat_cycles.iter().enumerate() {
        let column = (index % across) as u32;
        allowed +=
            limit.per_pixel * f64::from(beat.min(width - column * beat).next_multiple_of(limit.granule));
        allowed += if column == 0 { limit.per_row } else { 0.0 };
        earliest = earliest.min(cycle as f64 - allowed);
        most = most.max(cycle as f64 - allowed - earliest);
    }
    most
}

struct Searcher<'a> {
    bench: &'a Bench,
    bounds: &'a Bounds,
    /// The bound on a pause at the large images' width. Narrower rows may have a higher one.
    pause_bound: u64,
    found: Found,
    /// For each reading, the largest share of its bound so far, and the recipe that had it.
    closest: Vec<(f64, Recipe)>,
}

impl Searcher<'_> {
    /// Returns the image's clocks and bytes.
    fn attempt(&mut self, recipe: &Recipe) -> Result<(u64, u64)> {
        let (design, role) = (self.bench.cores().design(), self.bench.role());
        let ((image, table), width, height) = (recipe.draw(design)?, recipe.width, recipe.height);
        let bytes = design.coder().encode_with(&image, table.clone())?.bytes.len() as u64;
        let outcome = self.bench.timed(&[Packet::of(design, role, &image, table)?], Run::default())?;
        let name = format!("{role}, {recipe:?}");
        if let Some(failure) = outcome.failure {
            self.found.broken.push(format!("{name}: {failure}"));
            return Ok((0, 0));
        }

        let mut bounds = self.bounds.clone();
        if recipe.wrong_table {
            bounds.clocks.truncate(1);
            bounds.bytes.truncate(1);
        }
        let timing = outcome.timing;
        let latency = timing.last_beat - timing.first_beat;
        let clocks = latency + 1 + design.gap_clocks() as u64;
        let pause = timing.pixel_beats.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0);
        let mut readings: Vec<Reading> = vec![
            ("an image's clocks", clocks as f64, bounds.image_clocks(width, height) as f64),
            ("the payload's bytes", bytes as f64, bounds.payload_bytes(width, height) as f64),
            ("the pause between beats", pause as f64, bounds.pause_clocks(width) as f64),
        ];
        for limit in bounds.clocks_at(width) {
            let taken = burst(&timing.pixel_beats, &limit, width, design.pixel_bits() as u32);
            readings.extend(limit.burst.map(|most| ("a burst's clocks", taken, most)));
        }
        if !design.coder().is_static() {
            // A static core is ready before the bench has loaded its table.
            self.found.ready_clocks = timing.first_beat - 1;
            readings.push((
                "the clocks from reset",
                self.found.ready_clocks as f64,
                bounds.ready_clocks as f64,
            ));
        }
        for (what, measured, most) in readings.iter().filter(|(_, measured, most)| *measured > most + 1e-6) {
            self.found.broken.push(format!("{name}: {what}: {measured:.1}, but the bound is {most:.1}"));
        }
        if (width, height) == (1, 1) {
            self.found.latency = latency;
        }
        if bounds.pause_clocks(width) <= self.pause_bound {
            self.found.pause_clocks = self.found.pause_clocks.max(pause);
        }

        // Fixed costs bring tiny images close to their bounds, so the cost of a pixel is sought as well.
        let pixels =
            if image.pixels() < 20_000 || recipe.wrong_table { f64::INFINITY } else { image.pixels() as f64 };
        let narrow = if width <= bounds.narrow_width { bounds.narrow_clocks * height } else { 0 };
        let per_pixel = [(latency as f64 - f64::from(narrow)) / pixels, bytes as f64 / pixels];
        let shares = readings.iter().map(|(_, measured, most)| measured / most);
        for (index, share) in per_pixel.into_iter().chain(shares).enumerate() {
            match self.closest.get_mut(index) {
                Some(closest) if share > closest.0 => *closest = (share, recipe.clone()),
                Some(_) => {}
                None => self.closest.push((share, recipe.clone())),
            }
        }
        Ok((clocks, bytes))
    }
}

/// Tries to break `bounds` on a bench's core. `progress` is called after each small image.
pub fn search(bench: &Bench, bounds: &Bounds, search: &Search, progress: &dyn Fn()) -> Result<Found> {
    bench.cores().check_bare("bounds to search")?;
    let (design, mut random) = (bench.cores().design(), Random(search.seed));
    let found = Found { ready_clocks: bounds.ready_clocks, ..Found::default() };
    let (mut searcher, known) = (
        Searcher {
            bench,
            bounds,
            pause_bound: bounds.pause_clocks(search.size.0),
            found,
            closest: Vec::new(),
        },
        Recipe::known(design),
    );
    let resized = |recipe: &Recipe, (width, height)| {
        let mut recipe = recipe.clone();
        (recipe.width, recipe.height, recipe.wrong_table) = (design.max_width().min(width), height, false);
        recipe
    };
    for recipe in known.iter().chain([&resized(&known[0], (1, 1))]) {
        searcher.attempt(recipe)?;
    }
    let latency = searcher.found.latency;
    for _ in 0..search.tries {
        let mut recipe =
            searcher.closest.get(random.below(8) as usize).map_or(&known[0], |best| &best.1).clone();
        for _ in 0..1 + random.below(3) {
            recipe = recipe.changed(design, &mut random);
        }
        searcher.attempt(&recipe)?;
        progress();
    }
    let worst: Vec<_> = searcher.closest.iter().take(2).map(|(_, recipe)| recipe.clone()).collect();
    for recipe in worst.iter().chain(&known) {
        let (clocks, bytes) = searcher.attempt(&resized(recipe, search.size))?;
        searcher.found.image_clocks = searcher.found.image_clocks.max(clocks);
        searcher.found.payload_bytes = searcher.found.payload_bytes.max(bytes);
    }
    Ok(Found { latency, ..searcher.found })
}

/// When a run's beats were taken, in clocks from the reset.
#[derive(Clone, Debug, Default)]
pub(crate) struct Timing {
    pub first_beat: u64,
    pub last_beat: u64,
    pub pixel_beats: Vec<u64>,
}

impl Timing {
    pub fn note(&mut self, cycle: u64, role: Role, taken: bool, given: bool) {
        if taken && self.first_beat == 0 {
            self.first_beat = cycle;
        }
        if given {
            self.last_beat = cycle;
        }
        if if role == Role::Encoder { taken } else { given } {
            self.pixel_beats.push(cycle);
        }
    }
}
