//! The choice of a walk along the rows.

use super::Config;
use super::context::{Decide, Question, Window};
use super::fast::FastWindow;
use super::interval::Interval;
use super::stretch::StretchWindow;
use crate::Bitmap;
use crate::cpu::tuned;

/// A fast walk where the configuration allows it, else the reference.
pub(super) enum Walker {
    Skipping(FastWindow),
    Stretches(StretchWindow),
    /// Stretches at less than the full precision.
    CoarseStretches(StretchWindow),
    Reference(Window),
}

impl Walker {
    pub fn new(config: &Config, width: u32) -> Self {
        let fast = match (config.skip_rows(), config.precision()) {
            (0, Interval::FULL) => StretchWindow::new(config, width).map(Self::Stretches),
            (0, _) => StretchWindow::new(config, width).map(Self::CoarseStretches),
            (_, Interval::FULL) => FastWindow::new(config, width).map(Self::Skipping),
            _ => None,
        };
        fast.unwrap_or_else(|| Self::Reference(Window::new(config, width)))
    }

    /// As `Window::walk`.
    pub fn walk(&mut self, row: Option<&[u8]>, coder: &mut impl Decide) -> &[u8] {
        match self {
            Self::Skipping(window) => tuned(
                #[inline(always)]
                || window.walk(row, coder),
            ),
            Self::Stretches(window) => tuned(
                #[inline(always)]
                || window.walk(row, coder),
            ),
            Self::CoarseStretches(window) => window.walk(row, &mut AnyPrecision(coder)),
            Self::Reference(window) => window.walk(row, coder),
        }
    }
}

/// A coder without the short cuts that need the full precision.
struct AnyPrecision<'a, D>(&'a mut D);

impl<D: Decide> Decide for AnyPrecision<'_, D> {
    const DECODES: bool = D::DECODES;

    #[inline(always)]
    fn decide(&mut self, question: Question, known: bool) -> bool {
        self.0.decide(question, known)
    }

    #[inline(always)]
    fn repeat(&mut self, context: u32, bit: bool, most: u32) -> u32 {
        self.0.repeat(context, bit, most)
    }
}

/// Shows `visit` the column and row of each pixel that is coded in the template's context.
pub(crate) fn coded_pixels(config: &Config, image: &Bitmap, visit: &mut dyn FnMut(u32, u32)) {
    struct Finder<'a> {
        y: u32,
        /// The end of the last run, whose pixels have contexts of their own.
        run_end: u32,
        visit: &'a mut dyn FnMut(u32, u32),
    }

    impl Decide for Finder<'_> {
        const DECODES: bool = false;

        fn decide(&mut self, Question { x, blocks, .. }: Question, known: bool) -> bool {
            self.run_end = self.run_end.max(x + blocks * super::skip::BLOCK);
            if x >= self.run_end {
                (self.visit)(x, self.y);
            }
            known
        }
    }

    let mut walker = Walker::new(config, image.width());
    for (y, row) in (0..).zip(image.rows()) {
        walker.walk(Some(row), &mut Finder { y, run_end: 0, visit });
    }
}
