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
    /// For each lane.
    joints: Vec<Vec<Joint>>,
    /// For each event, its slot in each lane that has it.
    events: Vec<Vec<usize>>,
    /// Each one's slot, and what it promises.
    invariants: Vec<(usize, String)>,
}

impl Inside {
    pub fn new(design: &Design, layout: &Layout) -> Result<Self> {
        let (checks, columns) = (design.family().checks(layout.role), design.coder().trace_columns());
        let lanes = 0..design.family().lanes();
        let probe = |&(probe, name): &(&str, &'static str), lane| {
            let column = columns.iter().position(|column| *column == name);
            let column = column.ok_or_else(|| Error::Input(format!("the trace has no column `{name}`")))?;
            Ok((layout.probe(probe, lane)?, column, name))
        };
        let joint = |stage: &Stage, lane| {
            Ok((
                stage.name,
                layout.probe(stage.strobe, lane)?,
                stage.probes.iter().map(|pair| probe(pair, lane)).collect::<Result<_>>()?,
            ))
        };
        let joints = |lane| checks.stages.iter().map(|stage| joint(stage, lane)).collect();
        let event = |(name, _): &(&str, &str)| {
            layout.probe(name, 0)?;
            Ok(lanes.clone().map_while(|lane| layout.probe(name, lane).ok()).collect())
        };
        let invariants = layout.wires.iter().filter_map(|wire| match &wire.place {
            Place::Invariant(path, promise) => {
                Some((wire.slot, format!("{path} (\"{}\")", promise.replace("\n ", " "))))
            }
            _ => None,
        });
        Ok(Self {
            joints: lanes.clone().map(joints).collect::<Result<_>>()?,
            events: STALLS.iter().chain(checks.events).map(event).collect::<Result<_>>()?,
            invariants: invariants.collect(),
            checks,
        })
    }

    /// The clocks after the first reset in which a part of the core may not have seen it.
    pub fn settling_clocks(&self) -> u64 {
        if self.joints.len() == 1 { 1 } else { self.joints.len() as u64 + 4 }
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

/// A lane's part of the trace.
#[derive(Clone)]
struct Track {
    /// From the oldest step that some stage has not reached, and the step before those.
    steps: VecDeque<Step>,
    before: Option<Step>,
    /// Each stage's next step in `steps`.
    cursors: Vec<usize>,
}

/// The check of one image.
pub struct Stages<'a> {
    inside: &'a Inside,
    /// The model runs in a thread, a little ahead, so that a page's trace is never held whole.
    model: Receiver<Vec<Step>>,
    tracks: Vec<Track>,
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
        let track =
            Track { steps: VecDeque::new(), before: None, cursors: vec![0; inside.checks.stages.len()] };
        Self { inside, model, tracks: vec![track; inside.joints.len()], place: None }
    }

    fn step(&mut self, lane: usize, index: usize) -> Option<Step> {
        let lanes = self.tracks.len();
        while self.tracks[lane].steps.len() <= index {
            for step in self.model.recv().ok()? {
                self.tracks[step.column(1) as usize % lanes].steps.push_back(step);
            }
        }
        Some(self.tracks[lane].steps[index])
    }

    pub fn check(&mut self, sample: &Sample, coverage: &mut Coverage) -> Verdict {
        let Inside { checks, events, .. } = self.inside;
        coverage.events.resize(events.len(), 0);
        coverage.steps.resize(checks.step_bins.len(), 0);
        for (count, slots) in coverage.events.iter_mut().zip(events) {
            *count += u64::from(slots.iter().any(|&slot| sample.high(slot)));
        }
        (0..self.tracks.len()).try_for_each(|lane| self.check_lane(lane, sample, coverage))
    }

    fn check_lane(&mut self, lane: usize, sample: &Sample, coverage: &mut Coverage) -> Verdict {
        let Inside { checks, joints, .. } = self.inside;
        for (index, (stage, strobe, probes)) in joints[lane].iter().enumerate() {
            if sample.value(*strobe).unknown {
                return Err(Failure::new(
                    "protocol",
                    format!("a known strobe in the stage {stage}"),
                    "X or Z",
                ));
            } else if !sample.high(*strobe) {
                continue;
            }
            let step = self.step(lane, self.tracks[lane].cursors[index]);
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
            let Track { steps, before, cursors } = &mut self.tracks[lane];
            cursors[index] += 1;
            if cursors.iter().all(|&cursor| cursor > 0) {
                cursors.iter_mut().for_each(|cursor| *cursor -= 1);
                (checks.sort)(before.as_ref(), &step, &mut |bin| coverage.steps[bin] += 1);
                *before = steps.pop_front();
            }
        }
        Ok(())
    }

    /// Fails if some stage has not seen every step.
    pub fn finish(mut self) -> Verdict {
        for lane in 0..self.tracks.len() {
            let behind = self.tracks[lane].cursors.iter().position(|&cursor| cursor == 0);
            if let Some((behind, step)) = behind.zip(self.step(lane, 0)) {
                let stage = self.inside.checks.stages[behind].name;
                return Err(Failure::new(stage, "one more step", "the end of the output").at(pixel(&step)));
            }
        }
        Ok(())
    }
}
