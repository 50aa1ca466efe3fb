//! One decision through the estimator, the interval and the code register.

use std::hint::cold_path;
use std::mem::replace;

use super::Prediction;
use super::carry::{CodeReader, CodeWriter, Register};
use super::context::{Decide, Question};
use super::estimator::Estimate;
use super::interval::Interval;
use super::span::Span;
use crate::rows::Input;

/// What changes at each decision.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    pub interval: Interval,
    pub register: Register,
    pub turn: u16,
}

/// Encodes decisions, and shows each to `observe` with its prediction and the mantissa before it.
pub(super) struct Encoding<'a, E, F> {
    pub estimator: E,
    pub at: Progress,
    pub code: &'a mut CodeWriter,
    pub observe: F,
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

pub(super) struct Decoding<'a, E> {
    pub estimator: E,
    pub at: Progress,
    pub code: &'a mut CodeReader,
    pub input: &'a mut Input,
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
