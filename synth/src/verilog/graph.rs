//! Expressions with exact widths, shared where they are equal and folded where they are constant.

use std::collections::HashMap;

/// An expression in a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Add,
    Sub,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Equal,
    Less,
}

impl Op {
    pub fn apply(self, a: u128, b: u128) -> u128 {
        match self {
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Shl => a.unbounded_shl(b as u32),
            Self::Shr => a.unbounded_shr(b as u32),
            Self::Equal => (a == b).into(),
            Self::Less => (a < b).into(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Const(u128),
    /// A signal, by its number in the netlist.
    Net(usize),
    Not(Id),
    Any(Id),
    All(Id),
    /// The operands have one width, unless the second is a shift's distance.
    Binary(Op, Id, Id),
    /// Condition, then, else.
    Mux(Id, Id, Id),
    /// From this bit up.
    Slice(Id, usize),
    /// The lowest part first. Only this node can be wider than 128 bits.
    Concat(Vec<Id>),
}

impl Node {
    pub fn operands(&self) -> Vec<Id> {
        match self {
            Self::Const(_) | Self::Net(_) => vec![],
            Self::Not(a) | Self::Any(a) | Self::All(a) | Self::Slice(a, _) => vec![*a],
            Self::Binary(_, a, b) => vec![*a, *b],
            Self::Mux(a, b, c) => vec![*a, *b, *c],
            Self::Concat(parts) => parts.clone(),
        }
    }
}

pub fn ones(width: usize) -> u128 {
    !u128::MAX.unbounded_shl(width as u32)
}

#[derive(Default)]
pub struct Graph {
    nodes: Vec<(Node, usize)>,
    known: HashMap<(Node, usize), Id>,
}

impl Graph {
    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id.0].0
    }

    pub fn width(&self, id: Id) -> usize {
        self.nodes[id.0].1
    }

    pub fn value(&self, id: Id) -> Option<u128> {
        if let Node::Const(value) = self.node(id) { Some(*value) } else { None }
    }

    pub fn add(&mut self, node: Node, width: usize) -> Id {
        *self.known.entry((node, width)).or_insert_with_key(|key| {
            self.nodes.push(key.clone());
            Id(self.nodes.len() - 1)
        })
    }

    pub fn constant(&mut self, value: u128, width: usize) -> Id {
        self.add(Node::Const(value & ones(width)), width)
    }

    /// The same operation on other operands.
    pub fn rebuild(&mut self, id: Id, operands: &[Id]) -> Id {
        match *self.node(id) {
            Node::Const(_) | Node::Net(_) => id,
            Node::Not(_) => self.not(operands[0]),
            Node::Any(_) => self.reduce(operands[0], false),
            Node::All(_) => self.reduce(operands[0], true),
            Node::Binary(op, ..) => self.binary(op, operands[0], operands[1]),
            Node::Mux(..) => self.mux(operands[0], operands[1], operands[2]),
            Node::Slice(_, low) => self.slice(operands[0], low, self.width(id)),
            Node::Concat(_) => self.concat(operands),
        }
    }

    pub fn not(&mut self, a: Id) -> Id {
        match *self.node(a) {
            Node::Const(value) => self.constant(!value, self.width(a)),
            Node::Not(inner) => inner,
            _ => self.add(Node::Not(a), self.width(a)),
        }
    }

    pub fn reduce(&mut self, a: Id, all: bool) -> Id {
        match self.value(a) {
            Some(value) => {
                self.constant(if all { value == ones(self.width(a)) } else { value != 0 }.into(), 1)
            }
            None if self.width(a) == 1 => a,
            None => self.add(if all { Node::All(a) } else { Node::Any(a) }, 1),
        }
    }

    pub fn mux(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        match (self.value(condition), self.node(condition)) {
            (Some(0), _) => otherwise,
            (Some(_), _) => then,
            _ if then == otherwise => then,
            (_, &Node::Not(opposite)) => self.mux(opposite, otherwise, then),
            _ => self.add(Node::Mux(condition, then, otherwise), self.width(then)),
        }
    }

    pub fn binary(&mut self, op: Op, a: Id, b: Id) -> Id {
        let (width, full) = (self.width(a), ones(self.width(a)));
        let result_width = if matches!(op, Op::Equal | Op::Less) { 1 } else { width };
        match (op, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.constant(op.apply(a, b), result_width),
            (Op::Add | Op::And | Op::Or | Op::Xor | Op::Equal, Some(_), None) => self.binary(op, b, a),
            (Op::Add | Op::Sub | Op::Or | Op::Xor, _, Some(0)) | (Op::Shl | Op::Shr, Some(0), _) => a,
            (Op::Shr, _, Some(distance)) => self.slice(a, distance as usize, width),
            (Op::Shl, _, Some(distance)) => {
                let parts = [self.constant(0, width.min(distance as usize)), a];
                let shifted = self.concat(&parts);
                self.slice(shifted, 0, width)
            }
            // A mask of the low bits shows synthesis which bits are constant.
            (Op::And, _, Some(mask)) if mask & mask.wrapping_add(1) == 0 => {
                let kept = self.slice(a, 0, mask.count_ones() as usize);
                self.slice(kept, 0, width)
            }
            (Op::Or, _, Some(value)) if value == full => b,
            (Op::Equal, _, Some(1)) if width == 1 => a,
            (Op::Equal, _, Some(0)) if width == 1 => self.not(a),
            (Op::Less, _, Some(0)) => self.constant(0, 1),
            (Op::Less, Some(value), _) if value == full => self.constant(0, 1),
            _ => self.add(Node::Binary(op, a, b), result_width),
        }
    }

    /// `width` bits from `low` up, with zeros above the top.
    pub fn slice(&mut self, a: Id, low: usize, width: usize) -> Id {
        let inside = self.width(a).saturating_sub(low).min(width);
        if inside == 0 {
            return self.constant(0, width);
        }
        if inside < width {
            let parts = [self.slice(a, low, inside), self.constant(0, width - inside)];
            return self.concat(&parts);
        }
        match self.node(a).clone() {
            _ if width == self.width(a) => a,
            Node::Const(value) => self.constant(value >> low, width),
            Node::Slice(inner, offset) => self.slice(inner, offset + low, width),
            Node::Concat(parts) => {
                let (mut start, mut pieces) = (0, Vec::new());
                for part in parts {
                    let (from, to) = (low.max(start), (low + width).min(start + self.width(part)));
                    if from < to {
                        pieces.push(self.slice(part, from - start, to - from));
                    }
                    start += self.width(part);
                }
                self.concat(&pieces)
            }
            _ => self.add(Node::Slice(a, low), width),
        }
    }

    pub fn concat(&mut self, parts: &[Id]) -> Id {
        let flat =
            |&part: &Id| if let Node::Concat(inner) = self.node(part) { inner.clone() } else { vec![part] };
        let flat: Vec<_> = parts.iter().flat_map(flat).filter(|&part| self.width(part) > 0).collect();
        let mut merged: Vec<Id> = Vec::new();
        for part in flat {
            let joined = merged.last().and_then(|&below| {
                let (low_width, width) = (self.width(below), self.width(below) + self.width(part));
                match (self.node(below), self.node(part)) {
                    (&Node::Const(low), &Node::Const(high)) if width <= 128 => {
                        Some(self.constant(high << low_width | low, width))
                    }
                    (&Node::Slice(a, low), &Node::Slice(b, high)) if a == b && low + low_width == high => {
                        Some(self.slice(a, low, width))
                    }
                    _ => None,
                }
            });
            merged.truncate(merged.len() - usize::from(joined.is_some()));
            merged.push(joined.unwrap_or(part));
        }
        match merged[..] {
            [] => self.constant(0, 0),
            [only] => only,
            _ => {
                let width = merged.iter().map(|&part| self.width(part)).sum();
                self.add(Node::Concat(merged), width)
            }
        }
    }
}
