//! Finding the cores among a dump's variables.

use std::collections::{BTreeMap, HashSet};

use crate::layout::Layout;
use crate::sample::Signal::{self, *};
use crate::{Error, Result};

/// A variable with the name of a port or a probe. It may be one part of a bus.
pub struct Variable<Id> {
    /// In lower case.
    name: String,
    /// Whether the name is in lower case, as in our Verilog. VHDL tools may change it.
    exact: bool,
    pub low: i64,
    pub width: u32,
    pub id: Id,
}

pub struct Scope<Id> {
    is_interface: bool,
    variables: Vec<Variable<Id>>,
}

impl<Id> Scope<Id> {
    /// The variables that make up a signal. Beside a port `error`, a parameter `ERROR` is something else.
    pub fn parts(&self, name: &str) -> Vec<&Variable<Id>> {
        let named = || self.variables.iter().filter(|variable| variable.name == name);
        let exact = named().any(|variable| variable.exact);
        named().filter(|variable| variable.exact == exact).collect()
    }

    fn has(&self, signals: &[Signal]) -> bool {
        signals.iter().map(|signal| signal.name()).chain(["clk"]).all(|name| !self.parts(name).is_empty())
    }

    /// An interface or a monitor may carry the same names as the core that it is wired to.
    fn is_whole_core(&self) -> bool {
        !self.is_interface
            && self.has(&[Reset, InData, InReady, InLast, OutData, OutReady, OutLast, OutUser, Signal::Error])
    }
}

/// Takes a dump's declarations in order, and keeps those that may belong to a core. `Id` is the format's
/// name for a variable's changes.
pub struct Scopes<Id> {
    names: HashSet<String>,
    path: Vec<(String, bool)>,
    scopes: BTreeMap<String, Scope<Id>>,
}

/// The lowest index in `7]` or `7 : 0]`. An element of an array, as in `2][7:0]`, has none.
fn lowest_index(range: &str) -> Option<i64> {
    let ends = range.trim_end().strip_suffix(']')?.split(':').map(|end| end.trim().parse::<i32>().ok());
    ends.min()?.map(i64::from)
}

impl<Id> Scopes<Id> {
    pub fn new(layouts: &[Layout]) -> Self {
        let wires = layouts.iter().flat_map(|layout| &layout.wires).map(|wire| wire.name.as_str());
        let ports = Signal::ALL.iter().map(|signal| signal.name()).chain(["clk"]);
        Self {
            names: wires.chain(ports).map(String::from).collect(),
            path: Vec::new(),
            scopes: BTreeMap::new(),
        }
    }

    pub fn enter(&mut self, name: String, is_interface: bool) {
        self.path.push((name, is_interface));
    }

    pub fn leave(&mut self) {
        self.path.pop();
    }

    /// `reference` is the name with its range, if it has one. Some tools dump a bus bit by bit.
    pub fn declare(&mut self, reference: &str, width: u32, id: Id) {
        let (name, low) = match reference.split_once('[') {
            Some((name, range)) => (name, lowest_index(range)),
            None => (reference, Some(0)),
        };
        let name = name.trim().trim_matches('\\');
        let lower = name.to_ascii_lowercase();
        let Some(low) = low.filter(|_| width > 0 && self.names.contains(&lower)) else { return };
        let named = self.path.iter().map(|(name, _)| name.as_str()).filter(|name| !name.is_empty());
        let is_interface = self.path.last().is_some_and(|scope| scope.1);
        let scope = self.scopes.entry(named.collect::<Vec<_>>().join("."));
        let scope = scope.or_insert(Scope { is_interface, variables: Vec::new() });
        scope.variables.push(Variable { exact: name == lower, name: lower, low, width, id });
    }

    /// The scopes whose paths end in `wanted`, or else every innermost scope that has a core's ports.
    pub fn cores(self, wanted: Option<&str>) -> Result<Vec<(String, Scope<Id>)>> {
        let mut scopes = self.scopes;
        scopes.retain(|_, scope| scope.has(&[Width, InValid, OutValid]));
        if scopes.is_empty() {
            let message = "no scope has a core's ports (clk, cfg_width, s_axis_*, m_axis_*)";
            return Err(Error::Input(message.into()));
        }
        if wanted.is_none() && scopes.values().any(Scope::is_whole_core) {
            scopes.retain(|_, scope| scope.is_whole_core());
        }
        let names: Vec<_> = scopes.keys().cloned().collect();
        let Some(wanted) = wanted else {
            let holds_one = |name: &str| {
                let inside = format!("{name}.");
                names
                    .get(names.partition_point(|other| *other < inside))
                    .is_some_and(|next| next.starts_with(&inside))
            };
            return Ok(scopes.into_iter().filter(|(name, _)| !holds_one(name)).collect());
        };
        let ends_in = |name: &str, end: &str| format!(".{name}").ends_with(&format!(".{end}"));
        match names.iter().any(|name| ends_in(name, wanted)) {
            true => scopes.retain(|name, _| ends_in(name, wanted)),
            false => scopes.retain(|name, _| ends_in(&name.to_lowercase(), &wanted.to_lowercase())),
        }
        if scopes.is_empty() {
            let names =
                names.iter().map(|name| name.escape_debug().to_string()).collect::<Vec<_>>().join(", ");
            return Err(Error::Input(format!("no core is at the scope {wanted:?}; there are: {names}")));
        }
        Ok(scopes.into_iter().collect())
    }
}
