//! The template and the starting table of lanes, within the cores' reach.

use std::cell::Cell;

use super::search::Samples;
use super::{Budget, Tables, Trained, hold_out, tables};
use crate::error::check_range;
use crate::skew::lanes::{BLIND_TAPS, Config};
use crate::skew::{self, Model, Template};
use crate::{Bitmap, Coder, Error, Result};

/// Payloads alone, so that a starting table is not counted.
fn bytes(config: &Config, images: &[Bitmap]) -> Result<u64> {
    let coder = Coder::Lanes(config.clone());
    images.iter().map(|image| Ok(coder.encode(image)?.bytes.len() as u64)).sum()
}

/// As [`train`](super::train), for lanes. They keep their number, and have a starting table if they had one or if
/// the budget asks for it.
pub fn train_lanes(
    base: &Config,
    images: &[Bitmap],
    budget: &Budget,
    progress: &dyn Fn(f64),
) -> Result<Trained> {
    if matches!(budget.tables, Tables::Bank(..)) {
        return Err(Error::Argument("lanes adapt, so they have no static tables to train".into()));
    }
    let own = base.engine().template();
    let bits = budget.context_bits.unwrap_or(own.taps().len() as u32);
    check_range("the context bits of lanes", bits, 1..=16)?;
    check_range("the line buffers", budget.line_buffers, 0..=8)?;
    let (groups, held_out) = hold_out(images)?;
    let pieces = groups.concat();
    let primed = budget.tables == Tables::Start || matches!(base.engine().model(), Model::Primed(_));

    let steps = Cell::new(1);
    let step = || progress(f64::from(steps.replace(steps.get() + 1)) / f64::from(2 * bits));
    let every_pixel = skew::Config::new(Template::jbig(), Model::Adaptive)?;
    let learners = images.len() * if primed { 1 } else { base.lanes() as usize };
    let samples = Samples::gather(&pieces, &every_pixel, budget.line_buffers, learners);
    let found = samples.search(bits as usize, &[(-1, 0)], &|tap| !BLIND_TAPS.contains(&tap), &step);

    // The search only estimates sizes, so the template that it started from competes in the real coder.
    let fits = own.taps().len() <= bits as usize && own.rows() <= budget.line_buffers;
    let finish = |taps: &[(i8, i8)]| {
        let mut engine = skew::Config::new(Template::new(taps)?, Model::Adaptive)?;
        if primed {
            let table = tables::train(&engine, &groups, 1).remove(0);
            engine = engine.with_model(Model::Primed(table))?;
        }
        let config = Config::new(base.lanes(), &engine)?.with_frame_words(base.frame_words())?;
        Ok((bytes(&config, &pieces)?, config))
    };
    let rivals = [&found[..]].into_iter().chain(fits.then_some(own.taps()));
    let sizes = rivals.map(finish).collect::<Result<Vec<_>>>()?;
    let (_, best) = sizes.into_iter().min_by_key(|size| size.0).expect("the search gave a template");
    Ok(Trained {
        held_out_pixels: held_out.iter().map(Bitmap::pixels).sum(),
        bytes_before: bytes(base, &held_out)?,
        bytes_after: bytes(&best, &held_out)?,
        coder: Coder::Lanes(best),
    })
}
