//! The stages joined into an encoder and a decoder.

use super::carry::{CodeReader, CodeWriter, Register};
use super::context::Question;
use super::decision::{Decoding, Encoding, Progress};
use super::estimator::Adaptive;
use super::interval::Interval;
use super::walker::Walker;
use super::{Config, Counts, Model, Prediction, Table};
use crate::Result;
use crate::rows::Input;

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
            row.copy_from_slice(walker.walk(None, &mut decoding));
            *at = decoding.at;
        });
        code.check(at.register, input)
    }
}
