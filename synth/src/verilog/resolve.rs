//! Joining the blocks: every expression in terms of inputs, registers and primitives alone.

use std::collections::{HashMap, HashSet};

use super::graph::{Id, Node};
use super::netlist::Netlist;

pub struct Resolver<'a> {
    pub netlist: &'a mut Netlist,
    /// The outputs of registers that never leave zero.
    zero: HashSet<usize>,
    /// `None` while an expression is being worked on.
    done: HashMap<Id, Option<Id>>,
}

impl<'a> Resolver<'a> {
    /// Finds the registers that this configuration never uses, so that their logic folds away. A core
    /// does the same from any power-up state, so one that stays zero from all zeros can be a constant.
    pub fn new(netlist: &'a mut Netlist) -> Result<Self, String> {
        let zero = netlist.registers.iter().map(|register| register.q).collect();
        let mut resolver = Self { netlist, zero, done: HashMap::new() };
        let mut suspects: Vec<_> =
            resolver.netlist.registers.iter().map(|register| (register.d, register.q)).collect();
        loop {
            let mut still = Vec::new();
            for &(d, q) in &suspects {
                let next = resolver.net(d)?;
                if resolver.netlist.graph.value(next) == Some(0) {
                    still.push((d, q));
                }
            }
            if still.len() == suspects.len() {
                return Ok(resolver);
            }
            resolver.zero = still.iter().map(|&(_, q)| q).collect();
            resolver.done.clear();
            suspects = still;
        }
    }

    pub fn net(&mut self, net: usize) -> Result<Id, String> {
        let id = self.netlist.read(net);
        self.expression(id)
    }

    /// A net's value, if some result has needed it.
    pub fn if_used(&mut self, net: usize) -> Option<Id> {
        let id = self.netlist.nets[net].driver?;
        self.done.get(&id).copied().flatten()
    }

    fn expression(&mut self, id: Id) -> Result<Id, String> {
        match self.done.insert(id, None) {
            Some(Some(known)) => return Ok(*self.done.entry(id).or_default().insert(known)),
            Some(None) => return Err("a combinational loop".into()),
            None => {}
        }
        let resolved = match self.netlist.graph.node(id).clone() {
            Node::Net(net) if self.zero.contains(&net) => {
                self.netlist.graph.constant(0, self.netlist.nets[net].width)
            }
            Node::Net(net) => match self.netlist.nets[net].driver {
                Some(driver) => {
                    self.expression(driver).map_err(|e| format!("{e}, {}", self.netlist.nets[net].path))?
                }
                None => id,
            },
            node => {
                let operands = node.operands().into_iter().map(|operand| self.expression(operand));
                let operands = operands.collect::<Result<Vec<_>, _>>()?;
                self.netlist.graph.rebuild(id, &operands)
            }
        };
        self.done.insert(id, Some(resolved));
        Ok(resolved)
    }
}
