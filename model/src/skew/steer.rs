//! An image drawn by choosing each decision in turn, knowing what the estimator expects.

use super::context::{Decide, Question, Window};
use super::estimator::{Adaptive, Estimate};
use super::{Config, Skew, Table};
use crate::{Bitmap, Result};

/// What the estimator holds for the next decision.
#[derive(Clone, Copy, Debug)]
pub struct Odds {
    /// Its Q.
    pub skew: Skew,
    /// Whether an MPS would raise the context's level.
    pub teaches: bool,
}

struct Steering<'a, E> {
    estimator: E,
    turn: &'a mut u16,
    surprises: &'a mut dyn FnMut(Odds) -> bool,
}

impl<E: Estimate> Decide for Steering<'_, E> {
    const DECODES: bool = true;

    fn decide(&mut self, question: Question, _: bool) -> bool {
        let turn = std::mem::replace(self.turn, self.turn.wrapping_add(1));
        let teaches = self.estimator.settled(question.context, turn).is_none();
        self.estimator.code(question.context, turn, |expected| {
            expected.mps != (self.surprises)(Odds { skew: expected.skew, teaches })
        })
    }
}

/// The image in which a decision is an LPS just where `surprises` says so. Without a static `table` the
/// estimator is the adaptive one.
pub fn steer(
    config: &Config,
    (width, height): (u32, u32),
    table: Option<&Table>,
    surprises: &mut dyn FnMut(Odds) -> bool,
) -> Result<Bitmap> {
    let (mut window, mut adaptive) = (Window::new(config, width), Adaptive::new(config));
    let (mut raster, turn) = (Vec::new(), &mut 0);
    for _ in 0..height {
        raster.extend_from_slice(match table {
            Some(table) => window.walk(None, &mut Steering { estimator: table.entries(), turn, surprises }),
            None => window.walk(None, &mut Steering { estimator: adaptive.learning(), turn, surprises }),
        });
    }
    Bitmap::from_raster(width, height, raster)
}
