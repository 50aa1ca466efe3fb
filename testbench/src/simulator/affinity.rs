//! Keeps a thread and its simulator on one processor.
//!
//! A wrapped core's peers and its simulator take turns, clock by clock. On two processors, each turn wakes one that
//! has gone to sleep, which takes several times as long as the turn's work.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

/// The number of this program's threads that are kept on each processor.
static KEPT: Mutex<BTreeMap<usize, usize>> = Mutex::new(BTreeMap::new());

/// While this lives, the thread that made it stays on one processor. So do the programs that the thread starts.
pub struct OneProcessor {
    number: usize,
    allowed: CpuSet,
}

impl OneProcessor {
    /// Takes the processor with the fewest such threads, or among equals the present one. It is `None` if the system
    /// refuses, which costs only time.
    pub fn take() -> Option<Self> {
        // Rayon makes its threads on first use, and they must not inherit the one processor.
        rayon::current_num_threads();
        let (allowed, present) = (sched_getaffinity(None).ok()?, sched_getcpu());
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        let load = |number: &usize| (kept.get(number).copied().unwrap_or(0), *number != present);
        let number = (0..CpuSet::MAX_CPU).filter(|&number| allowed.is_set(number)).min_by_key(load)?;
        let mut only = CpuSet::new();
        only.set(number);
        sched_setaffinity(None, &only).ok()?;
        *kept.entry(number).or_default() += 1;
        Some(Self { number, allowed })
    }
}

impl Drop for OneProcessor {
    fn drop(&mut self) {
        let _ = sched_setaffinity(None, &self.allowed);
        *KEPT.lock().unwrap_or_else(PoisonError::into_inner).entry(self.number).or_insert(1) -= 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_has_one_processor_and_then_all_of_them_again() {
        let allowed = || sched_getaffinity(None).unwrap();
        let (before, kept) = (allowed(), OneProcessor::take().unwrap());
        assert!(allowed().count() == 1 && before.is_set(sched_getcpu()));
        drop(kept);
        assert!(allowed() == before);
    }
}
