//! The stages joined into an encoder and a decoder.

use std::hint::cold_path;
use std::mem::replace;

use super::carry::{CodeReader, CodeWriter, Register};
use super::context::{Decide, Question, Window};
use super::estimator::{Adaptive, Estimate};
use super::fast::FastWindow;
use super::interval::Interval;
use super::span::Span;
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

    /// As `Window::walk`.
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

enum Estimator {
    Adaptive(Adaptive),
    Static(Table),
    Counts(Counts),
}

/// Runs `$body` with `$inner` bound to the concrete estimator, so that each gets a loop of its own.
macro_rules! with_estimator {
    ($estimator:expr, $inner:ident => $body:expr) => {
        match $estimator {
            Estimator::Adaptive(adaptive) => {
                let $inner = adaptive.learning();
                $body
            }
            Estimator::Static(table) => {
                let $inner = table.entries();
                $body
            }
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

/// What changes at each decision.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    pub interval: Interval,
    pub register: Register,
    pub turn: u16,
}

/// Encodes decisions, and shows each to `observe` with its prediction and the mantissa before it.
struct Encoding<'a, E, F> {
    estimator: E,
    at: Progress,
    code: &'a mut CodeWriter,
    observe: F,
}

impl<E: Estimate, F: FnMut(Question, Prediction, u32, bool)> Decide for Encoding<'_, E, F> {
    const DECODES: bool = false;

    #[inline(always)]
    fn decide(&mut self, question: Question, bit: bool) -> bool {
        let Progress { interval, register, turn } = &mut self.at;
        self.estimator.code(
            question.context,
            replace(turn, turn.wrapping_add(1)),
            #[inline(always)]
            |Prediction { mps, skew }| {
                let skew = interval.limit(skew);
                (self.observe)(question, Prediction { mps, skew }, interval.mantissa, bit);
                *register = self.code.apply(*register, interval.take(skew, bit != mps));
                bit
            },
        )
    }

    /// Most decisions are an MPS that teaches the estimator nothing.
    #[inline(always)]
    fn decide_quickly(&mut self, question: Question, bit: bool) -> bool {
        let Progress { interval, register, turn } = self.at;
        if let Some(Prediction { mps, skew }) = self.estimator.settled(question.context, turn)
            && bit == mps
        {
            let mut interval = interval.full();
            let register = self.code.apply(register, interval.take(skew, false));
            self.at = Progress { interval, register, turn: turn.wrapping_add(1) };
            return bit;
        }
        cold_path();
        self.decide(question, bit)
    }

    #[inline(always)]
    fn decide_span(&mut self, span: &Span) -> u64 {
        match self.estimator.states() {
            Some(states) if span.busy => span.encode(states, &mut self.at, self.code),
            _ => span.walk(self),
        }
    }
}

struct Decoding<'a, E> {
    estimator: E,
    at: Progress,
    code: &'a mut CodeReader,
    input: &'a mut Input,
}

impl<E: Estimate> Decide for Decoding<'_, E> {
    const DECODES: bool = true;

    #[inline(always)]
    fn decide(&mut self, question: Question, _: bool) -> bool {
        let Progress { interval, register, turn } = &mut self.at;
        self.estimator.code(
            question.context,
            replace(turn, turn.wrapping_add(1)),
            #[inline(always)]
            |Prediction { mps, skew }| {
                let skew = interval.limit(skew);
                let lps = register.fraction() >= interval.mps_size(skew);
                *register = register.less(interval.take(skew, lps));
                if !register.lies_in(*interval) {
                    *register = self.code.settle(*register, *interval, self.input);
                }
                mps != lps
            },
        )
    }

    #[inline(always)]
    fn decide_quickly(&mut self, question: Question, known: bool) -> bool {
        let Progress { interval, register, turn } = self.at;
        if let Some(Prediction { mps, skew }) = self.estimator.settled(question.context, turn) {
            let mut interval = interval.full();
            let register = register.less(interval.take(skew, false));
            if register.lies_in(interval) {
                self.at = Progress { interval, register, turn: turn.wrapping_add(1) };
                return mps;
            }
        }
        cold_path();
        self.decide(question, known)
    }

    #[inline(always)]
    fn decide_span(&mut self, span: &Span) -> u64 {
        match self.estimator.states() {
            Some(states) if span.busy && span.left[1] == 1 => {
                span.decode(states, &mut self.at, self.code, self.input)
            }
            _ => span.walk(self),
        }
    }
}

/// What an encoder and a decoder both keep, around their end of the payload.
pub(super) struct Rows<C> {
    walker: Walker,
    estimator: Estimator,
    at: Progress,
    code: C,
}

impl<C> Rows<C> {
    pub fn new(
        code: fn(u32, u32) -> (C, Register),
        walker: Walker,
        config: &Config,
        table: Option<&Table>,
    ) -> Self {
        let (code, register) = code(config.precision(), config.guard_bits());
        let at = Progress { interval: Interval::new(config.precision()), register, turn: 0 };
        Self { walker, estimator: Estimator::new(config, table), at, code }
    }
}

pub(crate) struct RowEncoder(pub(super) Rows<CodeWriter>);

impl RowEncoder {
    pub fn new(config: &Config, width: u32, table: Option<&Table>) -> Self {
        Self(Rows::new(CodeWriter::new, Walker::new(config, width), config, table))
    }

    pub fn write_row(&mut self, row: &[u8]) {
        self.write_observed(row, |_, _, _, _| ());
    }

    pub(super) fn write_observed(
        &mut self,
        row: &[u8],
        observe: impl FnMut(Question, Prediction, u32, bool),
    ) {
        let Rows { walker, estimator, at, code } = &mut self.0;
        with_estimator!(estimator, estimator => {
                   let mut encoding = Encoding { estimator, at: *at, code, observe };
        walker.walk(Some(row), &mut encoding);
        *at = encoding.at;
               });
    }

    pub fn bytes(&mut self) -> &mut Vec<u8> {
        self.0.code.bytes()
    }

    pub fn finish(self) -> Vec<u8> {
        self.0.code.finish(self.0.at.register, self.0.at.interval)
    }
}

pub(crate) struct RowDecoder(pub(super) Rows<CodeReader>);

impl RowDecoder {
    pub fn new(config: &Config, width: u32, table: Option<&Table>) -> Self {
        Self(Rows::new(CodeReader::new, Walker::new(config, width), config, table))
    }

    pub fn read_row(&mut self, input: &mut Input, row: &mut [u8]) -> Result<()> {
        let Rows { walker, estimator, at, code } = &mut self.0;
        at.register = code.settle(at.register, at.interval, input);
        with_estimator!(estimator, estimator => {
                   let mut decoding = Decoding { estimator, at: *at, code, input };
        let decoded = walker.walk(None, &mut decoding);
                   *at = decoding.at;
                   row.copy_from_slice(decoded);
               });
        code.check(at.register, input)
    }
}
