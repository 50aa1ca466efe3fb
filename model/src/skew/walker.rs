//! The choice of a walk along the rows.

use super::Config;
use super::context::{Decide, Question, Window};
use super::fast::FastWindow;
use crate::Bitmap;
use crate::cpu::tuned;

/// The fast walk where the configuration allows it, else the reference.
pub(super) enum Walker {
    Fast(FastWindow),
    Reference(Window),
}

impl Walker {
    pub fn new(config: &Config, width: u32) -> Self {
        FastWindow::new(config, width).map_or_else(|| Self::Reference(Window::new(config, width)), Self::Fast)
    }

    /// As `Window::walk`.
    pub fn walk(&mut self, row: Option<&[u8]>, coder: &mut impl Decide) -> &[u8] {
        match self {
            Self::Fast(window) => tuned(
                #[inline(always)]
                || window.walk(row, coder),
            ),
            Self::Reference(window) => window.walk(row, coder),
        }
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
