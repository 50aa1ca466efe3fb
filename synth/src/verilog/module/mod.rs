//! The module of one block: its ports, declarations, logic, instances and invariants.

mod declare;
mod logic;

use std::collections::{BTreeMap, BTreeSet};

use super::code::Code;
use super::design::{Design, Net, Role};
use super::steps::walk;
use super::storage;
use super::text::Text;

/// A module with more lines than this has several of an instance's connections on each.
const LINES: usize = 380;

/// Stands before and after a number in the place of a module's name, which is chosen once all are known.
pub const MARK: char = '\u{1}';

/// For a block and a net, the net's name in the block's module.
pub type Names = BTreeMap<(usize, usize), String>;

/// What a parent needs to know of its children.
#[derive(Default)]
pub struct Written {
    pub names: Names,
    /// The number of each live block's module.
    pub modules: BTreeMap<usize, usize>,
}

/// Whether only invariants need a block.
pub fn is_formal(design: &Design, block: usize) -> bool {
    block > 0 && live(design, block).all(|net| design.nets[net].formal)
}

pub fn live(design: &Design, block: usize) -> impl Iterator<Item = usize> {
    design.blocks[block].nets.iter().copied().filter(|&net| design.nets[net].is_live())
}

fn is_port(net: &Net) -> bool {
    matches!(net.role, Role::Input | Role::Output)
}

struct Module<'a> {
    design: &'a Design,
    block: usize,
    written: &'a Written,
    code: Code<'a>,
    children: Vec<usize>,
    /// The outputs that an instance drives directly, and its ports that do so.
    direct: BTreeSet<usize>,
    is_packed: bool,
}

/// The text of a block's module after its name. The names of the block's nets are added to `written`.
pub fn write(design: &Design, block: usize, written: &mut Written) -> String {
    let attempt = |is_packed| {
        let mut module = Module::new(design, block, written, is_packed);
        (module.text(), module.code.names)
    };
    let roomy = attempt(false);
    let (text, names) = if roomy.0.lines().count() > LINES { attempt(true) } else { roomy };
    written.names.extend(names.into_iter().map(|(net, name)| ((block, net), name)));
    text
}

impl<'a> Module<'a> {
    fn new(design: &'a Design, block: usize, written: &'a Written, is_packed: bool) -> Self {
        let mut children = design.blocks[block].children.clone();
        children.retain(|child| written.modules.contains_key(child));
        let (names, read, constants, comments, direct) = Default::default();
        let code = Code { design, names, read, constants, comments };
        let mut module = Self { design, block, written, code, children, direct, is_packed };
        module.choose_names();

        // A comment inside a loop is written once.
        let mut firsts = BTreeMap::new();
        let nets = module
            .nets()
            .into_iter()
            .filter(|net| design.home(*net) == block && !module.direct.contains(net));
        for place in nets.flat_map(|net| walk(&design.nets[net].steps)).map(|step| step.place()) {
            let first = firsts.entry(&design.paragraphs[place.paragraph]).or_insert(place);
            *first = std::cmp::min_by_key(*first, place, |place| place.order);
        }
        firsts.retain(|comment, _| !comment.is_empty());
        module.code.comments = firsts.values().map(|place| (place.paragraph, place.order)).collect();
        module
    }

    fn ports(&self, block: usize) -> Vec<usize> {
        live(self.design, block).filter(|&net| is_port(&self.design.nets[net])).collect()
    }

    /// The block's own nets, then its children's ports.
    fn nets(&self) -> Vec<usize> {
        live(self.design, self.block)
            .chain(self.children.iter().flat_map(|&child| self.ports(child)))
            .collect()
    }

    /// Whether a net stands under `ifdef FORMAL` within a module that does not.
    fn is_guarded(&self, net: usize) -> bool {
        self.design.nets[net].formal && !is_formal(self.design, self.block)
    }

    fn text(&mut self) -> String {
        let mut text = Text(" (\n".into());
        let (guarded, plain): (Vec<_>, Vec<_>) =
            self.ports(self.block).into_iter().partition(|&port| self.is_guarded(port));
        let port = |&port: &usize| self.declaration(port, if Some(&port) == plain.last() { "" } else { "," });
        text.declarations(&plain.iter().map(port).collect::<Vec<_>>());
        if !guarded.is_empty() {
            let mut rows: Vec<_> = guarded.iter().map(|&port| self.declaration(port, "")).collect();
            rows.iter_mut()
                .skip(usize::from(plain.is_empty()))
                .for_each(|row| row.keywords.insert_str(0, ", "));
            text.code(0, "`ifdef FORMAL");
            text.declarations(&rows);
            text.code(0, "`endif");
        }
        text.code(0, ");");
        if let Some(storage) = &self.design.blocks[self.block].storage {
            return text.0 + &storage::body(self.design, self.block, storage) + "endmodule\n";
        }

        // An instance outside the guard may have connections inside it, whose wires must be declared first.
        let (logic, constants) = (self.logic(false), self.code.constants.len());
        let unused = self.unused();
        let formal = self.logic(true);
        self.declare(&mut text, false, 0..constants);
        let mut declared = Text::default();
        self.declare(&mut declared, true, constants..self.code.constants.len());
        let guard = |text: &mut Text, inside: &str| {
            text.blank();
            text.0.extend(
                (!inside.is_empty()).then(|| format!("`ifdef FORMAL\n{}\n`endif\n\n", inside.trim_end())),
            );
        };
        let is_needed_early = logic.contains("`ifdef");
        guard(&mut text, if is_needed_early { &declared.0 } else { "" });
        text.0 += &logic;
        text.blank();
        if !unused.is_empty() {
            text.comment(
                1,
                "Nothing reads these bits. The name of this wire tells lint tools that this is meant.",
            );
            text.code(1, &format!("wire unused = &{{1'b0, {}}};", unused.join(", ")));
        }
        guard(&mut text, &(if is_needed_early { String::new() } else { declared.0 } + &formal));
        text.0.trim_end().to_string() + "\nendmodule\n"
    }

    /// The runs of bits that the logic so far has not read.
    fn unused(&mut self) -> Vec<String> {
        let mut parts = Vec::new();
        for index in self.nets() {
            let net = &self.design.nets[index];
            let is_output =
                (net.role, net.block) == (Role::Output, self.block) || self.direct.contains(&index);
            if self.code.names.contains_key(&index) && !is_output && !self.is_guarded(index) {
                let unread: Vec<_> =
                    net.bits.clone().filter(|&bit| !self.code.read.contains(&(index, bit))).collect();
                let runs = unread.chunk_by(|below, above| below + 1 == *above);
                parts.extend(runs.map(|run| self.code.bits(index, run[0]..run[0] + run.len())));
            }
        }
        parts
    }
}
