//! An image drawn by choosing each decision in turn, knowing what the estimator expects.

use super::context::{Contexts, Decision};
use super::estimator::Estimator;
use super::{Config, Model, Skew, Table};
use crate::{Bitmap, Result};

/// What the estimator holds for the next decision.
#[derive(Clone, Copy, Debug)]
pub struct Odds {
    /// Its Q.
    pub skew: Skew,
    /// Whether an MPS would raise the context's level.
    pub teaches: bool,
}

/// The image in which a decision is an LPS just where `surprises` says so. Without a static `table` the
/// estimator is the adaptive one.
pub fn steer(
    config: &Config,
    (width, height): (u32, u32),
    table: Option<&Table>,
    surprises: &mut dyn FnMut(Odds) -> bool,
) -> Result<Bitmap> {
    let adaptive =
        (*config.model() == Model::Counts).then(|| config.with_model(Model::Adaptive)).transpose()?;
    let mut estimator = Estimator::new(adaptive.as_ref().unwrap_or(config), table);
    let (mut contexts, mut raster) = (Contexts::new(config, width), Vec::new());
    for _ in 0..height {
        raster.extend_from_slice(contexts.walk(None, |Decision { context, .. }, _| {
            let expected = estimator.predict(context);
            let bit =
                expected.mps != surprises(Odds { skew: expected.skew, teaches: estimator.teaches(context) });
            estimator.learn(context, bit);
            bit
        }));
    }
    Bitmap::from_raster(width, height, raster)
}
