//! Checking a waveform that somebody else's bench has written.

use std::io::BufRead;
use std::path::PathBuf;

use serde::Serialize;
use skewbit_hdl::{Design, Role};
use skewbit_synth::Cores;

use crate::check::{Monitor, Source};
use crate::sample::{Sample, Signal};
use crate::system::observer::Observer;
use crate::waveform::{Found, Ports, Wanted, follow};
use crate::{Failure, Result};

/// How to find the cores in a waveform.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DumpOptions {
    /// One core's place in the hierarchy, or the end of it. Without it, every core is checked.
    pub scope: Option<String>,
    /// The cores' role. Without it, their ports or their paths tell.
    pub role: Option<Role>,
    /// Pairs of one of our ports and its name in the waveform. A name after `!` is inverted, as an active-low reset is.
    /// A decimal number is the constant value of a port that the waveform lacks.
    pub ports: Vec<(String, String)>,
    /// The `.hier` file that a killed simulator has left beside an FST. With it, the FST is read as far as it goes.
    pub fst_hierarchy: Option<PathBuf>,
}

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
    /// A wrapped core's images that cannot be compared with the model, as after an abort, a bus error or an overflow.
    pub skipped_images: usize,
    /// Whether the waveform is an FST that its simulator did not close.
    pub cut_short: bool,
}

/// The check of one core.
trait Check {
    /// Takes a rising edge of `clk`, or of `pixel_clk`.
    fn edge(&mut self, sample: &Sample, ports: &Ports, is_pixel_clock: bool);
    fn report(self: Box<Self>, found: &Found, ports: &Ports) -> ScopeReport;
}

/// The check of a wrapped core. It cannot go on after a `$dumpoff`, which may hide a register's value.
struct WrappedWatch<'a> {
    observer: Observer<'a>,
    failure: Option<(Failure, u64)>,
    gap: Option<u64>,
    /// The latest `$dumpoff` before the first reset, or none.
    early_off: Option<u64>,
    was_reset: bool,
}

impl Check for WrappedWatch<'_> {
    fn edge(&mut self, sample: &Sample, ports: &Ports, is_pixel_clock: bool) {
        if sample.high(Signal::Reset)
            && !std::mem::replace(&mut self.was_reset, true)
            && self.observer.images() == 0
        {
            (self.failure, self.gap, self.early_off) = (None, None, ports.last_off);
        }
        self.gap = self
            .gap
            .or(ports.last_off.filter(|_| ports.last_off != self.early_off && self.failure.is_none()));
        if self.failure.is_none() && self.gap.is_none() {
            self.failure =
                self.observer.edge(sample, is_pixel_clock).err().map(|failure| (*failure, ports.time));
        }
    }

    fn report(mut self: Box<Self>, found: &Found, ports: &Ports) -> ScopeReport {
        let at_the_end = self.failure.is_none().then(|| self.observer.finish().err()).flatten();
        let (failure, failure_time) =
            self.failure.or(at_the_end.map(|failure| (*failure, ports.time))).unzip();
        ScopeReport {
            scope: found.scope.clone(),
            core: found.role.to_string(),
            cycles: self.observer.cycle,
            images: self.observer.images(),
            unfinished: self.observer.is_busy() || self.gap.is_some(),
            failure,
            failure_time,
            dumpoff_time: self.gap,
            unjudged: self.gap.is_some(),
            skipped_images: self.observer.skipped_images(),
            cut_short: ports.is_cut_short,
        }
    }
}

/// The check of a bare core.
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
}

impl Check for Watch<'_> {
    fn edge(&mut self, sample: &Sample, ports: &Ports, _: bool) {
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

    fn report(self: Box<Self>, found: &Found, ports: &Ports) -> ScopeReport {
        let (images, busy, last_off) = (self.monitor.tally.finished, self.monitor.busy(), ports.last_off);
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
            skipped_images: 0,
            cut_short: ports.is_cut_short,
        }
    }
}

/// Rebuilds the packets at the ports of each core in a waveform, and checks them against the model and the
/// stream rules. The waveform is a VCD or an FST, plain or gzipped. One image is held at a time, however long
/// the file; an FST is first copied to a temporary file.
///
/// `scope` names one core, by its whole path or the end of it; without it every core is checked. What comes
/// before the first reset is ignored. A dump with no reset must start between images.
pub fn check_vcd(source: impl BufRead, cores: &Cores, scope: Option<&str>) -> Result<Vec<ScopeReport>> {
    check_dump(source, cores, &DumpOptions { scope: scope.map(String::from), ..DumpOptions::default() })
}

/// As [`check_vcd`], with all options.
pub fn check_dump(
    mut source: impl BufRead,
    cores: &Cores,
    options: &DumpOptions,
) -> Result<Vec<ScopeReport>> {
    dump_checker(cores, options)?(&mut source)
}

/// As [`check_dump`], for many waveforms. Finding the cores' ports takes far longer than checking a short one.
#[doc(hidden)]
pub fn dump_checker<'a>(
    cores: &'a Cores,
    options: &'a DumpOptions,
) -> Result<impl Fn(&mut dyn BufRead) -> Result<Vec<ScopeReport>> + 'a> {
    let wanted = Wanted::new(cores, options)?;
    Ok(move |source: &mut dyn BufRead| check(source, &wanted))
}

/// This is not generic, so that the readers are compiled once, in this crate.
fn check(source: &mut dyn BufRead, wanted: &Wanted) -> Result<Vec<ScopeReport>> {
    let design = wanted.cores.design();
    let watch = |found: &Found| -> Box<dyn Check + '_> {
        let layout = wanted.layouts.iter().find(|layout| layout.role == found.role);
        match layout.filter(|_| !design.wrappers().is_bare()) {
            Some(layout) => {
                let observer = Observer::new(design, layout);
                Box::new(WrappedWatch {
                    observer,
                    failure: None,
                    gap: None,
                    early_off: None,
                    was_reset: false,
                })
            }
            None => Box::new(Watch::new(design, found)),
        }
    };
    let start = |ports: &Ports| ports.found.iter().map(watch).collect();
    let edge = |watches: &mut Vec<Box<dyn Check + '_>>, ports: &Ports| {
        for &(core, is_pixel_clock) in &ports.edges {
            watches[core].edge(&ports.found[core].sample, ports, is_pixel_clock);
        }
    };
    let (watches, ports) = follow(source, wanted, start, edge)?;
    Ok(watches.into_iter().zip(&ports.found).map(|(watch, found)| watch.report(found, &ports)).collect())
}
