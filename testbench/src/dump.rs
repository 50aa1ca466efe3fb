//! Checking a waveform that somebody else's bench has written.

use std::io::BufRead;

use serde::Serialize;
use skewbit_hdl::Design;
use skewbit_synth::Cores;

use crate::check::{Monitor, Source};
use crate::layout::Layout;
use crate::sample::{Sample, Signal};
use crate::waveform::{Found, Ports, follow};
use crate::{Failure, Result};

/// What one core did in a waveform.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ScopeReport {
    /// The core's place in the hierarchy.
    pub scope: String,
    /// `encoder` or `decoder`.
    pub core: String,
    /// Rising clock edges checked.
    pub cycles: u64,
    /// Images that went in and came out whole.
    pub images: usize,
    /// Whether the waveform ends inside an image, or cannot be judged to its end.
    pub unfinished: bool,
    /// The first disagreement.
    pub failure: Option<Failure>,
    /// The waveform's time, in its own units, at which that was found.
    pub failure_time: Option<u64>,
    /// The time of a `$dumpoff` that hides part of an image, or every image. The core is not to blame for it.
    pub dumpoff_time: Option<u64>,
    /// Whether clocks follow that `$dumpoff` which cannot be judged.
    pub unjudged: bool,
}

/// The check of one core.
struct Watch<'a> {
    monitor: Monitor<'a>,
    failure: Option<(Failure, u64)>,
    /// The `$dumpoff` past which nothing can be judged.
    gap: Option<u64>,
    was_reset: bool,
    /// The latest `$dumpoff` before the latest edge.
    last_off: Option<u64>,
    /// A `$dumpoff` between images may still have hidden an image's start. It takes the blame for any
    /// mismatch until a reset or a whole image shows the core's state again.
    doubt: Option<u64>,
    /// A static table may have been written in any gap, so for such a core the doubt stays.
    has_table: bool,
}

impl<'a> Watch<'a> {
    fn new(design: &'a Design, found: &Found) -> Self {
        Self {
            monitor: Monitor::new(design, found.role, Source::ports(design), None),
            failure: None,
            gap: None,
            was_reset: false,
            last_off: None,
            doubt: None,
            has_table: design.coder().is_static(),
        }
    }

    fn stopped(&self) -> bool {
        self.failure.is_some() || self.gap.is_some()
    }

    /// Takes up the check after a `$dumpoff`.
    fn resume(&mut self, time: u64, sample: &Sample) {
        self.doubt = Some(time);
        if self.monitor.busy() {
            self.gap = Some(time);
        } else if !sample.high(Signal::Error) {
            // A beat that was on offer before the gap need not be there after it, just as after a reset.
            let (mut reset, cycle) = (Sample::new(0), self.monitor.tally.cycle);
            reset[Signal::Reset] = 1;
            let _ = self.monitor.check(&reset);
            self.monitor.tally.cycle = cycle;
        }
    }

    fn edge(&mut self, sample: &Sample, ports: &Ports) {
        if std::mem::replace(&mut self.last_off, ports.last_off) != ports.last_off
            && let (Some(time), false) = (ports.last_off, self.stopped())
        {
            self.resume(time, sample);
        }
        let (reset, finished) = (sample.high(Signal::Reset), self.monitor.tally.finished);
        if reset && !std::mem::replace(&mut self.was_reset, true) && finished == 0 {
            (self.failure, self.gap, self.monitor.tally.started) = (None, None, 0);
        }
        if self.stopped() {
            self.monitor.tally.cycle += 1;
            return;
        }
        match (self.monitor.check(sample), self.doubt) {
            (Err(_), Some(time)) => self.gap = Some(time),
            (Err(failure), None) => self.failure = Some((*failure, ports.time)),
            _ if !self.has_table && (reset || self.monitor.tally.finished > finished) => self.doubt = None,
            _ => {}
        }
    }

    fn report(self, found: &Found, last_off: Option<u64>) -> ScopeReport {
        let (images, busy) = (self.monitor.tally.finished, self.monitor.busy());
        let resumed = last_off == self.last_off;
        let hides = self.failure.is_none() && if busy { !resumed } else { images == 0 };
        let (failure, failure_time) = self.failure.unzip();
        ScopeReport {
            scope: found.scope.clone(),
            core: found.role.to_string(),
            cycles: self.monitor.tally.cycle,
            images,
            unfinished: busy || self.gap.is_some(),
            failure,
            failure_time,
            dumpoff_time: self.gap.or(last_off.filter(|_| hides)),
            unjudged: self.gap.is_some(),
        }
    }
}

/// Rebuilds the packets at the ports of each core in a waveform, and checks them against the model and the
/// stream rules. The waveform is a VCD or an FST, plain or gzipped. One image is held at a time, however long
/// the file; an FST is first copied to a temporary file.
///
/// `scope` names one core, by its whole path or the end of it; without it every core is checked. What comes
/// before the first reset is ignored. A dump with no reset must start between images.
pub fn check_vcd(mut source: impl BufRead, cores: &Cores, scope: Option<&str>) -> Result<Vec<ScopeReport>> {
    cores.check_bare("their waveforms checked")?;
    check(&mut source, cores, scope)
}

/// This is not generic, so that the readers are compiled once, in this crate.
fn check(source: &mut dyn BufRead, cores: &Cores, scope: Option<&str>) -> Result<Vec<ScopeReport>> {
    let start = |ports: &Ports| ports.found.iter().map(|found| Watch::new(cores.design(), found)).collect();
    let edge = |watches: &mut Vec<Watch>, ports: &Ports| {
        ports.edges.iter().for_each(|&core| watches[core].edge(&ports.found[core].sample, ports));
    };
    let layouts = cores.design().roles().iter().map(|&role| Layout::new(cores.design(), role, false));
    let (watches, ports) = follow(source, cores, &layouts.collect::<Result<Vec<_>>>()?, scope, start, edge)?;
    Ok(watches
        .into_iter()
        .zip(&ports.found)
        .map(|(watch, found)| watch.report(found, ports.last_off))
        .collect())
}
