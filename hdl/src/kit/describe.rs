//! A circuit as plain data: its blocks, signals and comments. The Verilog writer and the testbench read this.

use rust_hdl::core::ast::{VerilogBlockOrConditional as Otherwise, VerilogStatement as Statement};
use rust_hdl::core::prelude::{Synth, TypeDescriptor, TypeKind, Verilog};

pub use super::part::Circuit;

/// One block.
#[derive(Clone, Debug)]
pub struct Description {
    /// Its Rust type.
    pub name: &'static str,
    /// Its contract.
    pub doc: &'static str,
    pub fields: Vec<Field>,
    /// Its statements, or a primitive's own Verilog. The clock is implicit, and a register holds unless it is
    /// assigned. A comment has its plain text, and an empty one stands for a blank line.
    pub logic: Verilog,
}

/// A signal or an inner block.
#[derive(Clone, Debug)]
pub struct Field {
    /// As the statements spell it: `rows$1`, `sink$valid`.
    pub name: String,
    pub doc: &'static str,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Clock,
    Input(Type),
    Output(Type),
    Wire(Type),
    /// The statements assign `name$d` and read `name$q`.
    Register(Type),
    Constant(Type, u128),
    /// A wire that the testbench reads.
    Probe(Type),
    /// A bit that is true from the clock after the block's `idle` or `reset` was first high.
    Invariant,
    Block(Description),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Bits(usize),
    /// The variants count from 0.
    State {
        name: String,
        variants: Vec<String>,
    },
    /// The first member is in the lowest bits.
    Record(Vec<Member>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    pub name: String,
    pub doc: String,
    pub kind: Type,
}

impl Type {
    pub fn of<T: Synth>() -> Self {
        Self::from(&T::descriptor())
    }

    fn from(descriptor: &TypeDescriptor) -> Self {
        let last_word = |path: &String| path.rsplit(':').next().unwrap_or_default().trim().to_string();
        match &descriptor.kind {
            TypeKind::Bits(bits) | TypeKind::Signed(bits) => Self::Bits(*bits),
            TypeKind::Enum(names) => {
                Self::State { name: descriptor.name.clone(), variants: names.iter().map(last_word).collect() }
            }
            // rust-hdl has no place for a member's comment, so `record!` puts it in place of the type's name.
            TypeKind::Composite(members) => Self::Record(
                members
                    .iter()
                    .map(|m| Member {
                        name: m.fieldname.clone(),
                        doc: m.kind.name.clone(),
                        kind: Self::from(&m.kind),
                    })
                    .collect(),
            ),
        }
    }

    pub fn width(&self) -> usize {
        match self {
            Self::Bits(bits) => *bits,
            Self::State { variants, .. } => super::address_bits(variants.len()),
            Self::Record(members) => members.iter().map(|member| member.kind.width()).sum(),
        }
    }
}

/// `#[hdl_gen]` records a comment as the text of its macro call, up to the closing quote. The call that starts a
/// block has no string.
fn unquote(statements: &mut Vec<Statement>) {
    statements.retain_mut(|statement| {
        let mut branch = Some(&mut *statement);
        while let Some(Statement::If(choice)) = branch.take() {
            unquote(&mut choice.then);
            match &mut choice.otherwise {
                Otherwise::Block(statements) => unquote(statements),
                Otherwise::Conditional(next) => branch = Some(next),
                Otherwise::None => {}
            }
        }
        match statement {
            Statement::Match(choice) => choice.cases.iter_mut().for_each(|case| unquote(&mut case.block)),
            Statement::Loop(repeat) => unquote(&mut repeat.block),
            Statement::Comment(call) => {
                let Some((_, text)) = call.split_once('"') else { return false };
                *call = text.replace('\\', "");
            }
            _ => {}
        }
        true
    });
}

impl Description {
    pub fn new(name: &'static str, doc: &'static str, fields: Vec<Field>, mut logic: Verilog) -> Self {
        if let Verilog::Combinatorial(statements) = &mut logic {
            unquote(statements);
        }
        Self { name, doc, fields, logic }
    }

    /// Every probe and invariant here and in inner blocks, with its path, in the order of `Part::watch`.
    pub fn watched(&self) -> Vec<(String, &Field)> {
        let mut watched = Vec::new();
        for field in &self.fields {
            let name = field.name.replace('$', "_");
            match &field.kind {
                Kind::Probe(_) | Kind::Invariant => watched.push((name, field)),
                Kind::Block(inner) => {
                    watched.extend(
                        inner.watched().into_iter().map(|(path, field)| (format!("{name}.{path}"), field)),
                    );
                }
                _ => {}
            }
        }
        watched
    }
}
