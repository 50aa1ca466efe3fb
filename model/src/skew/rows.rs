//! The stages joined into an encoder and a decoder.

use super::carry::{CodeReader, CodeWriter};
use super::context::{Decide, Question, Window};
use super::estimator::{Adaptive, Estimate};
use super::fast::FastWindow;
use super::interval::Interval;
use super::{Config, Counts, Model, Prediction, Table};
use crate::rows::Input;
use crate::{Bitmap, Result};

/// The fast walk where the template allows it, else the reference.
pub(super) enum Walker {
    Fast(FastWindow),
    Reference(Window),
}

impl Walker {
    pub fn new(config: &Config, width: u32) -> Self {
        FastWindow::new(config, width).map_or_else(|| Self::Reference(Window::new(config, width)), Self::Fast)
    }

    #[inline(always)]
    pub fn walk(&mut self, row: Option<&[u8]>, coder: &mut impl Decide) -> &[u8] {
        match self {
            Self::Fast(window) => window.walk(row, coder),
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

pub(super) enum Estimator {
    Adaptive(Adaptive),
    Static(Table),
    Counts(Counts),
}

/// Runs `$body` with `$inner` bound to the concrete estimator, so that each gets a loop of its own.
macro_rules! with_estimator {
    ($estimator:expr, $inner:ident => $body:expr) => {
        match $estimator {
            Estimator::Adaptive($inner) => $body,
            Estimator::Static($inner) => $body,
            Estimator::Counts($inner) => $body,
        }
    };
}

impl Estimator {
    pub fn new(config: &Config, table: Option<&Table>) -> Self {
        match (table, config.model()) {
            (Some(table), _) => Self::Static(table.clone()),
            (None, Model::Counts) => Self::Counts(Counts::new(config.template())),
            (None, _) => Self::Adaptive(Adaptive::new(config)),
        }
    }
}

impl Estimate for Estimator {
    fn code(&mut self, context: u32, code: impl FnOnce(Prediction) -> bool) -> bool {
        with_estimator!(self, inner => inner.code(context, code))
    }
}

/// Encodes decisions, and shows each to `observe` with its prediction and the mantissa before it.
pub(super) struct Encoding<'a, E, F> {
    pub estimator: &'a mut E,
    pub interval: &'a mut Interval,
    pub code: &'a mut CodeWriter,
    pub observe: F,
}

impl<E: Estimate, F: FnMut(Question, Prediction, u32, bool)> Decide for Encoding<'_, E, F> {
    const DECODES: bool = false;

    #[inline(always)]
    fn decide(&mut self, question: Question, bit: bool) -> bool {
        self.estimator.code(
            question.context,
            #[inline(always)]
            |Prediction { mps, skew }| {
                let skew = self.interval.limit(skew);
                (self.observe)(question, Prediction { mps, skew }, self.interval.mantissa, bit);
                self.code.apply(self.interval.take(skew, bit != mps));
                bit
            },
        )
    }
}

pub(super) struct Decoding<'a, E> {
    pub estimator: &'a mut E,
    pub interval: &'a mut Interval,
    pub code: &'a mut CodeReader,
    pub input: &'a mut Input,
}

impl<E: Estimate> Decide for Decoding<'_, E> {
    const DECODES: bool = true;

    #[inline(always)]
    fn decide(&mut self, question: Question, _: bool) -> bool {
        self.estimator.code(
            question.context,
            #[inline(always)]
            |Prediction { mps, skew }| {
                let skew = self.interval.limit(skew);
                let lps = self.code.fraction() >= self.interval.mps_size(skew).into();
                let step = self.interval.take(skew, lps);
                self.code.apply(step, *self.interval, self.input);
                mps != lps
            },
        )
    }
}

/// What an encoder and a decoder both keep, around their code register.
pub(crate) struct Rows<C> {
    walker: Walker,
    estimator: Estimator,
    interval: Interval,
    code: C,
}

impl<C> Rows<C> {
    fn around(code: fn(u32, u32) -> C, config: &Config, width: u32, table: Option<&Table>) -> Self {
        Self {
            walker: Walker::new(config, width),
            estimator: Estimator::new(config, table),
            interval: Interval::new(config.precision()),
            code: code(config.precision(), config.guard_bits()),
        }
    }
}

pub(crate) struct RowEncoder(Rows<CodeWriter>);

impl RowEncoder {
    pub fn new(config: &Config, width: u32, table: Option<&Table>) -> Self {
        Self(Rows::around(CodeWriter::new, config, width, table))
    }

    pub fn write_row(&mut self, row: &[u8]) {
        let Rows { walker, estimator, interval, code } = &mut self.0;
        with_estimator!(estimator, estimator => {
            walker.walk(Some(row), &mut Encoding { estimator, interval, code, observe: |_, _, _, _| () })
        });
    }

    pub fn bytes(&mut self) -> &mut Vec<u8> {
        self.0.code.bytes()
    }

    pub fn finish(self) -> Vec<u8> {
        self.0.code.finish(self.0.interval)
    }
}

pub(crate) struct RowDecoder(Rows<CodeReader>);

impl RowDecoder {
    pub fn new(config: &Config, width: u32, table: Option<&Table>) -> Self {
        Self(Rows::around(CodeReader::new, config, width, table))
    }

    pub fn read_row(&mut self, input: &mut Input, row: &mut [u8]) -> Result<()> {
        let Rows { walker, estimator, interval, code } = &mut self.0;
        code.settle(*interval, input);
        row.copy_from_slice(with_estimator!(estimator, estimator => {
            walker.walk(None, &mut Decoding { estimator, interval, code, input })
        }));
        code.check(input)
    }
}
