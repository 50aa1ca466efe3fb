//! Functional coverage, in the bins that each core names. A step counts only once the core has made it.

use std::collections::BTreeMap;

use skewbit_hdl::family::STALLS;
use skewbit_hdl::{Design, Role};

/// The counts of one run, in the order of the core's events and of its bins for steps.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    pub(super) events: Vec<u64>,
    pub(super) steps: Vec<u64>,
    /// What a wrapped core's peers have seen, by name.
    pub(crate) seen: BTreeMap<&'static str, u64>,
}

impl Coverage {
    /// Every bin of this kind of core by name, with its count.
    pub fn bins(&self, design: &Design, role: Role) -> BTreeMap<String, u64> {
        if !design.wrappers().is_bare() {
            let count = |name| self.seen.get(name).copied().unwrap_or(0);
            let bins = crate::system::bins(design.wrappers(), role).into_iter();
            return bins.map(|name| (format!("wrapped {role}: {name}"), count(name))).collect();
        }
        let (checks, family) = (design.family().checks(role), design.coder().family());
        let events = STALLS.iter().chain(checks.events).map(|(_, name)| name.to_string());
        let [event_counts, step_counts] =
            [&self.events, &self.steps].map(|counts| counts.iter().copied().chain(std::iter::repeat(0)));
        let bins = events.zip(event_counts).chain(checks.step_bins.into_iter().zip(step_counts));
        bins.map(|(name, count)| (format!("{family} {role}: {name}"), count)).collect()
    }
}
