//! The inside of a core: its invariants, and its probes against the model's trace, step by step.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};

use skewbit_hdl::Design;
use skewbit_hdl::family::{Checks, STALLS, Stage};
use skewbit_model::skew::Table;
use skewbit_model::trace::{self, Step};
use skewbit_model::{Bitmap, Coder};

use super::{Coverage, Failure, Verdict};
use crate::layout::{Layout, Place};
use crate::sample::Sample;
use crate::{Error, Result};

/// A stage's name, its strobe's slot, and for each probe its slot and its column's number and name.
type Joint = (&'static str, usize, Vec<(usize, usize, &'static str)>);

/// A core's `Checks`, with each name looked up.
pub struct Inside {
    checks: Checks,
    joints: Vec<Joint>,
    events: Vec<usize>,
    /// Each one's slot, and what it promises.
    invariants: Vec<(usize, String)>,
}

impl Inside {
    pub fn new(design: &Design, layout: &Layout) -> Result<Self> {
        let (checks, columns) = (design.family().checks(layout.role), design.coder().trace_columns());
        let probe = |&(probe, name): &(&str, &'static str)| {
            let column = columns.iter().position(|column| *column == name);
            let column = column.ok_or_else(|| Error::Input(format!("the trace has no column `{name}`")))?;
            Ok((layout.probe(probe)?, column, name))
        };
        let joint = |stage: &Stage| {
            Ok((
                stage.name,
                layout.probe(stage.strobe)?,
                stage.probes.iter().map(probe).collect::<Result<_>>()?,
            ))
        };
        let invariants = layout.wires.iter().filter_map(|wire| match &wire.place {
            Place::Invariant(path, promise) => {
                Some((wire.slot, format!("{path} (\"{}\")", promise.replace("\n ", " "))))
            }
            _ => None,
        });
        Ok(Self {
            joints: checks.stages.iter().map(joint).collect::<Result<_>>()?,
            events: STALLS
                .iter()
                .chain(checks.events)
                .map(|(name, _)| layout.probe(name))
                .collect::<Result<_>>()?,
            invariants: invariants.collect(),
            checks,
        })
    }

    /// An invariant may be unknown where it does not matter, as over a register that holds no beat.
    pub fn check_invariants(&self, sample: &Sample) -> Verdict {
        let broken =
            self.invariants.iter().find(|&&(slot, _)| !sample.high(slot) && !sample.value(slot).unknown);
        broken
            .map_or(Ok(()), |(_, promise)| Err(Failure::new("invariant", promise, "a clock that breaks it")))
    }
}

fn pixel(step: &Step) -> Option<(u32, u32)> {
    Some((step.column(0) as u32, step.column(1) as u32))
}

/// The check of one image.
pub struct Stages<'a> {
    inside: &'a Inside,
    /// The model runs in a thread, a little ahead, so that a page's trace is never held whole.
    model: Receiver<Vec<Step>>,
    /// From the oldest step that some stage has not reached, and the step before those.
    steps: VecDeque<Step>,
    before: Option<Step>,
    /// Each stage's next step in `steps`.
    cursors: Vec<usize>,
    /// The pixel that the last stage has reached.
    pub place: Option<(u32, u32)>,
}

impl<'a> Stages<'a> {
    pub fn new(inside: &'a Inside, coder: &Coder, image: Arc<Bitmap>, table: Option<Table>) -> Self {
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
        Self {
            inside,
            model,
            steps: VecDeque::new(),
            before: None,
            cursors: vec![0; inside.joints.len()],
            place: None,
        }
    }

    fn step(&mut self, index: usize) -> Option<Step> {
        while self.steps.len() <= index {
            self.steps.extend(self.model.recv().ok()?);
        }
        Some(self.steps[index])
    }

    pub fn check(&mut self, sample: &Sample, coverage: &mut Coverage) -> Verdict {
        let Inside { checks, joints, events, .. } = self.inside;
        coverage.events.resize(events.len(), 0);
        coverage.steps.resize(checks.step_bins.len(), 0);
        coverage
            .events
            .iter_mut()
            .zip(events)
            .for_each(|(count, &slot)| *count += u64::from(sample.high(slot)));
        for (index, (stage, strobe, probes)) in joints.iter().enumerate() {
            if sample.value(*strobe).unknown {
                return Err(Failure::new(
                    "protocol",
                    format!("a known strobe in the stage {stage}"),
                    "X or Z",
                ));
            } else if !sample.high(*strobe) {
                continue;
            }
            let step = self.step(self.cursors[index]);
            let step = step.ok_or_else(|| Failure::new(stage, "the image to end", "one more step"))?;
            for &(slot, column, name) in probes {
                let (value, expected) = (sample.value(slot), step.column(column));
                if value.unknown || sample[slot] != expected.into() {
                    let actual = if value.unknown { "X".into() } else { format!("{value:x}") };
                    return Err(
                        Failure::new(stage, format!("{name} = {expected:#x}"), actual).at(pixel(&step))
                    );
                }
            }
            self.place = pixel(&step);
            self.cursors[index] += 1;
            if self.cursors.iter().all(|&cursor| cursor > 0) {
                self.cursors.iter_mut().for_each(|cursor| *cursor -= 1);
                (checks.sort)(self.before.as_ref(), &step, &mut |bin| coverage.steps[bin] += 1);
                self.before = self.steps.pop_front();
            }
        }
        Ok(())
    }

    /// Fails if some stage has not seen every step.
    pub fn finish(mut self) -> Verdict {
        let behind = self.cursors.iter().position(|&cursor| cursor == 0);
        let Some((behind, step)) = behind.zip(self.step(0)) else { return Ok(()) };
        Err(Failure::new(self.inside.joints[behind].0, "one more step", "the end of the output")
            .at(pixel(&step)))
    }
}
