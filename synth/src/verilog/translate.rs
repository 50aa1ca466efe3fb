//! From one block's statements, as `#[hdl_gen]` records them, to an expression for each net it drives.
//!
//! The statements are run once with symbols for values. Loops unroll, branches become multiplexers, and
//! a net that some path leaves unassigned is an error, so there can be no latch.

use std::collections::BTreeMap;

use rust_hdl::core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogExpression as Expression, VerilogOp, VerilogOpUnary,
    VerilogStatement as Statement,
};
use rust_hdl::core::atom::AtomKind;

use super::graph::{Id, Op};
use super::netlist::{Names, Netlist, literal_value};

type Result<T> = std::result::Result<T, String>;
/// What each net holds so far; `None` if only some paths have assigned it.
type Assigned = BTreeMap<usize, Option<Id>>;

#[derive(Clone, Copy)]
enum Value {
    /// A literal or a loop index, which takes the width of what it meets.
    Number(u128),
    Bits(Id),
}

struct Translator<'a> {
    netlist: &'a mut Netlist,
    block: usize,
    names: &'a Names,
    indices: Vec<(String, u128)>,
    assigned: Assigned,
}

pub fn block(
    netlist: &mut Netlist,
    block: usize,
    names: &Names,
    statements: &[Statement],
    holds: Vec<(usize, Id)>,
) -> Result<()> {
    let assigned = holds.into_iter().map(|(net, value)| (net, Some(value))).collect();
    let mut translator = Translator { netlist, block, names, indices: Vec::new(), assigned };
    translator.run(statements)?;
    for (net, value) in translator.assigned {
        let net = &mut netlist.nets[net];
        net.driver = Some(value.ok_or_else(|| format!("`{}` is not assigned on every path", net.path))?);
    }
    Ok(())
}

impl Translator<'_> {
    fn run(&mut self, statements: &[Statement]) -> Result<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Assignment(target, value) => self.assign(target, None, value),
            Statement::SliceAssignment { base, offset: Expression::Literal(offset), replacement, .. } => {
                self.assign(base, Some(offset.as_usize()), replacement)
            }
            Statement::If(branch) => {
                let condition = self.bits(&branch.test)?;
                let otherwise = match &branch.otherwise {
                    Otherwise::Block(statements) => statements.as_slice(),
                    Otherwise::Conditional(statement) => std::slice::from_ref(&**statement),
                    Otherwise::None => &[],
                };
                self.branch(condition, &branch.then, &mut |this| this.run(otherwise))
            }
            Statement::Match(choice) => {
                let test = self.bits(&choice.test)?;
                self.cases(test, &choice.cases)
            }
            // The macro drops `self.`, so the two could not be told apart.
            Statement::Loop(repeat) if self.names.contains_key(&repeat.index) => {
                Err(format!("the loop index `{}` has the name of a signal", repeat.index))
            }
            Statement::Loop(repeat) => {
                (literal_value(&repeat.from)..literal_value(&repeat.to)).try_for_each(|index| {
                    self.indices.push((repeat.index.clone(), index));
                    self.run(&repeat.block).map(|()| drop(self.indices.pop()))
                })
            }
            Statement::Macro(statements) => self.run(statements),
            Statement::Comment(_) => Ok(()),
            other => Err(format!("cannot translate {other:?}")),
        }
    }

    /// Rust's `match` is exhaustive, so the last case takes whatever is left.
    fn cases(&mut self, test: Id, cases: &[rust_hdl::core::ast::VerilogCase]) -> Result<()> {
        match cases {
            [] => Ok(()),
            [last] => self.run(&last.block),
            [first, rest @ ..] => {
                let label = self.read(&first.condition)?;
                let equal = self.binary(Op::Equal, Value::Bits(test), label);
                let equal = self.sized(equal, 1);
                self.branch(equal, &first.block, &mut |this| this.cases(test, rest))
            }
        }
    }

    fn branch(
        &mut self,
        condition: Id,
        then: &[Statement],
        otherwise: &mut dyn FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if let Some(value) = self.netlist.graph.value(condition) {
            return if value == 0 { otherwise(self) } else { self.run(then) };
        }
        let before = self.assigned.clone();
        self.run(then)?;
        let taken = std::mem::replace(&mut self.assigned, before);
        otherwise(self)?;
        taken.keys().for_each(|&net| _ = self.assigned.entry(net).or_insert(None));
        for (net, value) in &mut self.assigned {
            let both = taken.get(net).copied().flatten().zip(*value);
            *value = both.map(|(then, otherwise)| self.netlist.graph.mux(condition, then, otherwise));
        }
        Ok(())
    }

    /// Assigns a whole signal, or the one field at `offset`.
    fn assign(&mut self, target: &Expression, offset: Option<usize>, value: &Expression) -> Result<()> {
        let Expression::Signal(name) = target else { return Err(format!("cannot assign to {target:?}")) };
        let (value, mut start) = (self.expression(value)?, 0);
        for net in self.nets(name)? {
            let width = self.netlist.nets[net].width;
            match (offset, value) {
                (None, Value::Bits(all)) => {
                    self.assigned.insert(net, Some(self.netlist.graph.slice(all, start, width)));
                }
                _ if offset.is_none_or(|offset| offset == start) => {
                    let value = self.sized(value, width);
                    self.assigned.insert(net, Some(value));
                }
                _ => {}
            }
            start += width;
        }
        Ok(())
    }

    /// An index: sums of products of numbers and loop indices.
    fn index(&self, text: &str) -> Option<u128> {
        let factor = |text: &str| {
            let variable = self.indices.iter().rev().find(|(name, _)| name == text);
            variable.map(|&(_, value)| value).or_else(|| text.parse().ok())
        };
        text.split('+').map(|term| term.split('*').map(factor).product::<Option<u128>>()).sum()
    }

    fn nets(&self, name: &str) -> Result<Vec<usize>> {
        let name: String = name.split_whitespace().collect();
        let mut pieces = name.strip_suffix("$next").unwrap_or(&name).split('[');
        let mut plain = pieces.next().unwrap_or_default().to_string();
        for piece in pieces {
            let indexed = piece.split_once(']').and_then(|(index, rest)| Some((self.index(index)?, rest)));
            let (index, rest) = indexed.ok_or_else(|| format!("cannot work out the index in `{name}`"))?;
            plain += &format!("${index}{rest}");
        }
        self.names.get(&plain).cloned().ok_or_else(|| format!("`{plain}` is no signal"))
    }

    fn read(&mut self, name: &str) -> Result<Value> {
        if let Some(number) = self.index(name).or_else(|| self.netlist.variants.get(name).copied()) {
            return Ok(Value::Number(number));
        }
        let mut fields = Vec::new();
        for net in self.nets(name)? {
            let signal = &self.netlist.nets[net];
            // As in the simulator, a block sees its own wires as they stand, and all else once settled.
            let own = signal.block == self.block && signal.kind != AtomKind::InputParameter;
            fields.push(match self.assigned.get(&net).copied().flatten().or(signal.driver) {
                Some(value) if own => value,
                None if own => return Err(format!("`{}` is read before it is assigned", signal.path)),
                _ => self.netlist.read(net),
            });
        }
        Ok(Value::Bits(self.netlist.graph.concat(&fields)))
    }

    fn sized(&mut self, value: Value, width: usize) -> Id {
        match value {
            Value::Number(number) => self.netlist.graph.constant(number, width),
            Value::Bits(bits) => self.netlist.graph.slice(bits, 0, width),
        }
    }

    fn width(&self, value: Value) -> usize {
        if let Value::Bits(bits) = value { self.netlist.graph.width(bits) } else { 0 }
    }

    fn bits(&mut self, expression: &Expression) -> Result<Id> {
        match self.expression(expression)? {
            Value::Bits(bits) => Ok(bits),
            Value::Number(number) => Ok(self.netlist.graph.constant(number, 32)),
        }
    }

    fn binary(&mut self, op: Op, a: Value, b: Value) -> Value {
        let (left, right) = (self.width(a), self.width(b));
        let too_large = |number: u128| number.unbounded_shr(left.max(right) as u32) != 0;
        let (left, right) = match (op, a, b) {
            (Op::Equal | Op::Less, Value::Number(a), Value::Number(b)) => {
                return Value::Bits(self.netlist.graph.constant(op.apply(a, b), 1));
            }
            (_, Value::Number(a), Value::Number(b)) => return Value::Number(op.apply(a, b)),
            // As in the simulator, a comparison sees the whole of a number, while arithmetic wraps it.
            (Op::Equal | Op::Less, Value::Number(number), _) if too_large(number) => {
                return Value::Bits(self.netlist.graph.constant(0, 1));
            }
            (Op::Equal | Op::Less, _, Value::Number(number)) if too_large(number) => {
                return Value::Bits(self.netlist.graph.constant(op.apply(0, number), 1));
            }
            (Op::Shl | Op::Shr, _, Value::Number(_)) => (left, 32),
            (Op::Shl | Op::Shr, ..) => (left, right),
            _ => (left.max(right), left.max(right)),
        };
        let (a, b) = (self.sized(a, left), self.sized(b, right));
        Value::Bits(self.netlist.graph.binary(op, a, b))
    }

    fn operator(&mut self, a: Value, op: &VerilogOp, b: Value) -> Result<Value> {
        let (op, a, b, negated) = match (op, a, b) {
            (VerilogOp::Mul, Value::Number(a), Value::Number(b)) => return Ok(Value::Number(a * b)),
            (VerilogOp::Mul, ..) => return Err("the cores have no multiplier".into()),
            (VerilogOp::Add, ..) => (Op::Add, a, b, false),
            (VerilogOp::Sub, ..) => (Op::Sub, a, b, false),
            (VerilogOp::LogicalAnd | VerilogOp::BitAnd, ..) => (Op::And, a, b, false),
            (VerilogOp::LogicalOr | VerilogOp::BitOr, ..) => (Op::Or, a, b, false),
            (VerilogOp::BitXor, ..) => (Op::Xor, a, b, false),
            (VerilogOp::Shl, ..) => (Op::Shl, a, b, false),
            (VerilogOp::Shr, ..) => (Op::Shr, a, b, false),
            (VerilogOp::Eq, ..) => (Op::Equal, a, b, false),
            (VerilogOp::Ne, ..) => (Op::Equal, a, b, true),
            (VerilogOp::Lt, ..) => (Op::Less, a, b, false),
            (VerilogOp::Ge, ..) => (Op::Less, a, b, true),
            (VerilogOp::Gt, ..) => (Op::Less, b, a, false),
            (VerilogOp::Le, ..) => (Op::Less, b, a, true),
        };
        Ok(match self.binary(op, a, b) {
            Value::Bits(bit) if negated => Value::Bits(self.netlist.graph.not(bit)),
            value => value,
        })
    }

    fn select(&mut self, from: &Expression, width: usize, place: &Expression) -> Result<Id> {
        let (from, place, graph) = (self.bits(from)?, self.bits(place)?, &mut self.netlist.graph);
        Ok(match graph.value(place) {
            Some(low) => graph.slice(from, low as usize, width),
            None => {
                let shifted = graph.binary(Op::Shr, from, place);
                graph.slice(shifted, 0, width)
            }
        })
    }

    fn expression(&mut self, expression: &Expression) -> Result<Value> {
        Ok(Value::Bits(match expression {
            Expression::Signal(name) => return self.read(name),
            Expression::Literal(literal) if format!("{literal:x}").starts_with("1'") => {
                self.netlist.graph.constant(literal_value(literal), 1)
            }
            Expression::Literal(literal) => return Ok(Value::Number(literal_value(literal))),
            Expression::Paren(inner) => return self.expression(inner),
            Expression::Binary(a, op, b) => {
                let (a, b) = (self.expression(a)?, self.expression(b)?);
                return self.operator(a, op, b);
            }
            Expression::Unary(
                op @ (VerilogOpUnary::Not | VerilogOpUnary::Any | VerilogOpUnary::All),
                inner,
            ) => {
                let (inner, graph) = (self.bits(inner)?, &mut self.netlist.graph);
                match op {
                    VerilogOpUnary::Not => graph.not(inner),
                    _ => graph.reduce(inner, matches!(op, VerilogOpUnary::All)),
                }
            }
            Expression::Index(from, place) => self.select(from, 1, place)?,
            Expression::Slice(from, width, place) => self.select(from, *width, place)?,
            Expression::IndexReplace(all, place, bit) => {
                let (all, place, bit) = (self.bits(all)?, self.bits(place)?, self.bits(bit)?);
                let graph = &mut self.netlist.graph;
                let place = graph.value(place).ok_or("replace_bit needs a constant place")? as usize;
                let parts = [
                    graph.slice(all, 0, place),
                    bit,
                    graph.slice(all, place + 1, graph.width(all) - place - 1),
                ];
                graph.concat(&parts)
            }
            other => return Err(format!("cannot translate {other:?}")),
        }))
    }
}
