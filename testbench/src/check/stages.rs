//! A core's probes against the model's trace, decision by decision or word by word.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};

use skewbit_model::skew::Table;
use skewbit_model::trace::{self, Step};
use skewbit_model::{Bitmap, Coder};

use super::rules::known;
use super::{Coverage, Failure, Verdict};
use crate::sample::Sample;
use crate::sample::Signal::{self, *};

/// A stage's name, its strobe, and its probes with their names in the papers.
type Stage = (&'static str, Signal, &'static [(Signal, &'static str)]);

const SKEW_STAGES: &[Stage] = &[
    ("context", ContextValid, &[(Context, "context")]),
    ("estimator", EstimatorValid, &[(Mps, "m"), (Skew, "Q")]),
    ("interval", IntervalValid, &[(Mantissa, "A")]),
];
const TRANSITION_STAGES: &[Stage] =
    &[("rank", RankValid, &[(Raw, "raw"), (Transitions, "S"), (Rank, "NUM")])];

/// A step's place, and its value for a probe.
fn modelled(step: Step, probe: Signal) -> ((u32, u32), u128) {
    match (step, probe) {
        (Step::Decision { x, y, context, .. }, Context) => ((x, y), context.into()),
        (Step::Decision { x, y, prediction, .. }, Mps) => ((x, y), prediction.mps.into()),
        (Step::Decision { x, y, prediction, .. }, Skew) => ((x, y), prediction.skew.get().into()),
        (Step::Decision { x, y, interval, .. }, _) => ((x, y), interval.into()),
        (Step::Word { x, y, raw, .. }, Raw) => ((x, y), raw.into()),
        (Step::Word { x, y, transitions, .. }, Transitions) => ((x, y), transitions.into()),
        (Step::Word { x, y, rank, .. }, _) => ((x, y), rank.into()),
        _ => unreachable!("the cores have two kinds of step"),
    }
}

pub struct Stages {
    stages: &'static [Stage],
    /// The model runs in a thread, a little ahead, so that a page's trace is never held whole.
    model: Receiver<Vec<Step>>,
    /// From the oldest step that the last stage has not reached.
    steps: VecDeque<Step>,
    /// Each stage's next step in `steps`.
    cursors: [usize; 3],
    /// The pixel that the last stage has reached.
    pub place: Option<(u32, u32)>,
}

impl Stages {
    pub fn new(coder: &Coder, image: Arc<Bitmap>, table: Option<Table>) -> Self {
        let stages = if matches!(coder, Coder::Skew(_)) { SKEW_STAGES } else { TRANSITION_STAGES };
        let (coder, (sender, model)) = (coder.clone(), sync_channel(4));
        std::thread::spawn(move || {
            let mut batch = Vec::new();
            // If this fails or nobody listens any more, the steps end early, which the check reports.
            let _ = trace::encode(&coder, &image, table.as_ref(), &mut |step| {
                batch.push(step);
                if batch.len() == 1 << 14 {
                    let _ = sender.send(std::mem::take(&mut batch));
                }
            });
            let _ = sender.send(batch);
        });
        Self { stages, model, steps: VecDeque::new(), cursors: [0; 3], place: None }
    }

    fn step(&mut self, index: usize) -> Option<Step> {
        while self.steps.len() <= index {
            self.steps.extend(self.model.recv().ok()?);
        }
        Some(self.steps[index])
    }

    pub fn check(&mut self, sample: &Sample, coverage: &mut Coverage) -> Verdict {
        for (index, &(stage, strobe, probes)) in self.stages.iter().enumerate() {
            known(sample, &[strobe])?;
            if !sample.high(strobe) {
                continue;
            }
            let step = self
                .step(self.cursors[index])
                .ok_or_else(|| Failure::new(stage, "the image to end", "one more step"))?;
            for &(probe, name) in probes {
                let (pixel, expected) = modelled(step, probe);
                if sample.is_unknown(probe) || sample[probe] != expected {
                    let actual =
                        if sample.is_unknown(probe) { "X".into() } else { format!("{:#x}", sample[probe]) };
                    return Err(
                        Failure::new(stage, format!("{name} = {expected:#x}"), actual).at(Some(pixel))
                    );
                }
                self.place = Some(pixel);
            }
            self.cursors[index] += 1;
            if self.cursors[..self.stages.len()].iter().all(|&cursor| cursor > 0) {
                self.cursors = self.cursors.map(|cursor| cursor.saturating_sub(1));
                self.steps.pop_front();
                coverage.step(step);
            }
        }
        Ok(())
    }

    /// Fails if some stage has not seen every step.
    pub fn finish(mut self) -> Verdict {
        let Some(step) = self.step(0) else { return Ok(()) };
        let behind = self
            .stages
            .iter()
            .zip(self.cursors)
            .find(|(_, cursor)| *cursor == 0)
            .map_or("rank", |(stage, _)| stage.0);
        Err(Failure::new(behind, "one more step", "the end of the output")
            .at(Some(modelled(step, Context).0)))
    }
}
