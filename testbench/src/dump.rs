//! Checking a waveform that somebody else's bench has written.

use std::io::BufRead;

use serde::Serialize;
use skewbit_synth::Cores;

use crate::check::{Monitor, Source};
use crate::sample::Signal;
use crate::waveform::{Found, WaveReader};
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
    /// Whether the waveform ends inside an image.
    pub unfinished: bool,
    /// The first disagreement.
    pub failure: Option<Failure>,
    /// The waveform's time, in its own units, at which that was found.
    pub failure_time: Option<u64>,
}

/// Rebuilds the packets at the ports of each core in a VCD, and checks them against the model and the stream
/// rules. It holds one image at a time, however long the file.
///
/// `scope` names one core, by its whole path or the end of it; without it every core is checked. What comes
/// before the first reset is ignored. A dump with no reset must start between images.
pub fn check_vcd(source: impl BufRead, cores: &Cores, scope: Option<&str>) -> Result<Vec<ScopeReport>> {
    let (design, mut reader) = (cores.design(), WaveReader::new(source, cores, scope)?);
    let start = |found: &Found| (Monitor::new(design, found.role, Source::ports(design), false), None, false);
    let mut watches: Vec<_> = reader.found.iter().map(start).collect();
    loop {
        let edges = reader.next_edge()?;
        if edges.is_empty() {
            break;
        }
        for core in edges {
            let (sample, (monitor, failure, was_reset)) = (reader.sample(core), &mut watches[core]);
            if sample.high(Signal::Reset)
                && !std::mem::replace(was_reset, true)
                && monitor.tally.finished == 0
            {
                (*failure, monitor.tally.started) = (None, 0);
            }
            match failure {
                None => *failure = monitor.check(sample).err().map(|failure| (*failure, reader.time)),
                Some(_) => monitor.tally.cycle += 1,
            }
        }
    }
    let report = |(found, (monitor, failure, _)): (&Found, (Monitor, Option<_>, _))| {
        let (failure, failure_time) = failure.unzip();
        let (scope, core, unfinished) = (found.scope.clone(), found.role.to_string(), monitor.busy());
        ScopeReport {
            scope,
            core,
            cycles: monitor.tally.cycle,
            images: monitor.tally.finished,
            unfinished,
            failure,
            failure_time,
        }
    };
    Ok(reader.found.iter().zip(watches).map(report).collect())
}
