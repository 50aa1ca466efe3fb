//! The module of one block: its ports, declarations, logic, instances and invariants.

use std::collections::{BTreeMap, BTreeSet};

use super::code::Code;
use super::design::{Design, Net, Role};
use super::expr::Node;
use super::steps::walk;
use super::storage;
use super::text::{Declaration, Text, is_keyword, literal, range};

/// A module with more lines than this has several of an instance's connections on each.
const LINES: usize = 380;

/// Stands before and after a number in the place of a module's name, which is chosen once all are known.
pub const MARK: char = '\u{1}';

/// What a parent needs to know of its children.
#[derive(Default)]
pub struct Written {
    /// The name of each live net in its own block.
    pub names: BTreeMap<usize, String>,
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

enum Item {
    Wires(Vec<usize>),
    Instance(usize),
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
    written.names.extend(names.into_iter().filter(|(net, _)| design.nets[*net].block == block));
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

    fn choose_names(&mut self) {
        let (design, mut nets) = (self.design, self.nets());
        nets.sort_by_key(|&net| {
            let net = &design.nets[net];
            (net.block != self.block, !is_port(net), net.role == Role::MadeUp)
        });
        let at_home = nets.iter().filter(|&&net| design.home(net) == self.block);
        let read: BTreeSet<_> = at_home.flat_map(|&net| design.nets[net].reads()).collect();
        let mut taken = BTreeSet::new();
        for index in nets {
            let net = &design.nets[index];
            let mut stem = net.name.replace('.', "_");
            if net.block != self.block {
                // A child's input needs no name if its value fits in the connection.
                if self.direct.contains(&index)
                    || (net.role == Role::Input && net.only_value().is_some() && !read.contains(&index))
                {
                    continue;
                }
                stem =
                    format!("{}_{stem}", design.blocks[net.block].path[design.blocks[self.block].path.len()]);
            }
            let suffix = match net.role {
                Role::Input => "in",
                Role::Output => "out",
                Role::Register => "reg",
                _ => "wire",
            };
            match net.role {
                Role::Probe => stem.insert_str(0, "probe_"),
                Role::Invariant => stem.insert_str(0, "invariant_"),
                _ => {}
            }
            let plain = [stem.clone(), format!("{stem}_{suffix}")]
                .into_iter()
                .take(if net.role == Role::MadeUp { 1 } else { 2 });
            let mut candidates = plain.chain((2..).map(|count| format!("{stem}_{count}")));
            let name =
                candidates.find(|name| !is_keyword(name) && taken.insert(name.clone())).unwrap_or_default();
            if let (Role::Output, true, Some(value)) = (net.role, net.block == self.block, net.only_value())
                && let Node::Net(port, low) = *value.node
                && let source = &design.nets[port]
                && (source.role, source.formal, &source.bits, low)
                    == (Role::Output, net.formal, &net.bits, net.bits.start)
                && source.block != self.block
                && !self.direct.contains(&port)
            {
                self.direct.extend([index, port]);
                self.code.names.insert(port, name.clone());
            }
            self.code.names.insert(index, name);
        }
    }

    fn is_assigned_in_always(&self, index: usize) -> bool {
        let (net, nets) = (&self.design.nets[index], &self.design.nets);
        let is_here = self.design.home(index) == self.block && (net.clocked || !net.steps.is_empty());
        let has_company = || {
            self.design.blocks[self.block]
                .nets
                .iter()
                .any(|&other| other != index && nets[other].group == index)
        };
        is_here && (net.only_value().is_none() || net.group != index || has_company())
    }

    fn declaration(&self, index: usize, end: &str) -> Declaration {
        let (net, is_own) = (&self.design.nets[index], self.design.nets[index].block == self.block);
        let direction = match net.role {
            Role::Input if is_own => "input  ",
            Role::Output if is_own => "output ",
            _ => "",
        };
        Declaration {
            keywords: format!(
                "{direction}{}",
                if self.is_assigned_in_always(index) { "reg " } else { "wire" }
            ),
            range: range(&net.bits),
            rest: format!(
                "{}{}{end}",
                self.code.names[&index],
                if net.role == Role::Armed { " = 1'b0" } else { "" }
            ),
            docs: if is_own { net.docs.clone() } else { Default::default() },
        }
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

    /// Declares some of the constants, and the nets that are inside the guard or outside it.
    fn declare(&self, text: &mut Text, guarded: bool, constants: std::ops::Range<usize>) {
        let (design, mut constants) = (self.design, self.code.constants[constants].to_vec());
        let fields = &design.blocks[self.block].constants;
        constants.sort_by_key(|(name, width, value)| {
            (fields.iter().position(|field| field.0 == *name), *width, *value)
        });
        let constant = |(name, width, value): &(String, usize, u128)| Declaration {
            keywords: "localparam".into(),
            range: range(&(0..*width)),
            rest: format!("{name} = {};", literal(*value, *width)),
            docs: ["", fields.iter().find(|field| field.0 == *name).map_or("", |field| field.1)]
                .map(String::from),
        };
        text.declarations(&constants.iter().map(constant).collect::<Vec<_>>());

        let mut nets = self.nets();
        nets.retain(|net| {
            self.is_guarded(*net) == guarded
                && self.code.names.contains_key(net)
                && !self.direct.contains(net)
        });
        let (own, outer): (Vec<_>, Vec<_>) =
            nets.into_iter().partition(|&net| design.nets[net].block == self.block);
        for clocked in [true, false] {
            let nets =
                own.iter().filter(|&&net| design.nets[net].clocked == clocked && !is_port(&design.nets[net]));
            text.blank();
            text.declarations(&nets.map(|&net| self.declaration(net, ";")).collect::<Vec<_>>());
        }
        // The wires at the instances' ports have their comments in the instances' modules.
        let mut rows: Vec<(usize, Declaration)> = Vec::new();
        for net in outer {
            let (child, row) = (design.nets[net].block, self.declaration(net, ";"));
            let is_like = |(other, known): &&mut (usize, Declaration)| {
                (self.is_packed || *other == child)
                    && (&known.keywords, &known.range) == (&row.keywords, &row.range)
            };
            match rows.iter_mut().find(is_like) {
                Some((_, known)) => {
                    known.rest = format!("{}, {}", known.rest.trim_end_matches(';'), row.rest)
                }
                None => rows.push((child, row)),
            }
        }
        text.blank();
        text.declarations(&rows.into_iter().map(|row| row.1).collect::<Vec<_>>());
        text.blank();
    }

    /// Wires and instances in the order of the source, then the registers, then any assertions.
    fn logic(&mut self, guarded: bool) -> String {
        let (design, mut text, mut nets) = (self.design, Text::default(), self.nets());
        nets.retain(|&net| {
            let is_named = self.code.names.contains_key(&net) && !self.direct.contains(&net);
            is_named
                && design.home(net) == self.block
                && self.is_guarded(net) == guarded
                && !design.nets[net].steps.is_empty()
        });
        let (registers, wires): (Vec<_>, Vec<_>) = nets.iter().partition(|&&net| design.nets[net].clocked);
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        wires
            .into_iter()
            .for_each(|wire: usize| groups.entry(design.nets[wire].group).or_default().push(wire));
        let last = |nets: &[usize]| {
            let steps = nets
                .iter()
                .filter(|&&net| design.home(net) == self.block)
                .flat_map(|&net| walk(&design.nets[net].steps));
            steps.map(|step| step.place()).max_by_key(|place| place.order).unwrap_or_default()
        };
        let mut items: Vec<_> = groups.into_values().map(|nets| (last(&nets), Item::Wires(nets))).collect();
        let children = self
            .children
            .iter()
            .filter(|&&child| guarded == live(design, child).all(|net| self.is_guarded(net)));
        items.extend(children.map(|&child| (last(&self.ports(child)), Item::Instance(child))));
        items.sort_by_key(|item| item.0.order);

        let mut paragraph = 0;
        for (place, item) in items {
            if std::mem::replace(&mut paragraph, place.paragraph) != place.paragraph {
                text.blank();
            }
            match item {
                Item::Instance(child) => self.instance(&mut text, child),
                Item::Wires(nets) if self.is_assigned_in_always(nets[0]) => {
                    self.code.always(&mut text, "*", &nets)
                }
                Item::Wires(nets) => {
                    self.code.comment(&mut text, 1, place);
                    let value = self.code.expr(design.nets[nets[0]].steps[0].expr());
                    text.code(1, &format!("assign {} = {value};", self.code.names[&nets[0]]));
                }
            }
        }
        if !registers.is_empty() {
            self.code.bits(design.blocks[self.block].nets[0], 0..1);
            self.code.always(&mut text, "(posedge clk)", &registers);
        }
        let named = |role| {
            nets.iter().filter(move |&&net| design.nets[net].role == role).map(|net| &self.code.names[net])
        };
        let armed = live(design, self.block).find(|&net| design.nets[net].role == Role::Armed);
        let when = armed.map_or(String::new(), |armed| format!("if ({}) ", self.code.names[&armed]));
        text.blank();
        named(Role::Invariant).for_each(|name| text.code(1, &format!("always @* {when}assert ({name});")));
        text.0
    }

    fn instance(&mut self, text: &mut Text, child: usize) {
        let (design, ports) = (self.design, self.ports(child));
        text.blank();
        // The elements of an array of blocks share a comment.
        let doc = design.blocks[child].doc;
        if !self.children.iter().any(|&other| other < child && design.blocks[other].doc == doc) {
            text.comment(1, doc);
        }
        let column = ports
            .iter()
            .map(|port| self.written.names[port].len())
            .max()
            .filter(|_| !self.is_packed)
            .unwrap_or(0);
        let (guarded, plain): (Vec<_>, Vec<_>) =
            ports.iter().partition(|&&port| design.nets[port].formal && !is_formal(design, child));
        let plain: Vec<_> = plain.into_iter().map(|port| self.connection(text, port, column)).collect();
        // What only an invariant reads is unused to a lint tool.
        let read = self.code.read.clone();
        let guarded: Vec<_> = guarded.into_iter().map(|port| self.connection(text, port, 0)).collect();
        self.code.read = read;
        let name = &design.blocks[child].path[design.blocks[self.block].path.len()];
        text.code(1, &format!("{MARK}{}{MARK} u_{name} (", self.written.modules[&child]));
        plain.join(if self.is_packed { ", " } else { ",\n" }).lines().for_each(|line| text.code(2, line));
        if !guarded.is_empty() {
            text.code(0, "`ifdef FORMAL");
            text.code(2, &format!("{}{}", if plain.is_empty() { "" } else { ", " }, guarded.join(", ")));
            text.code(0, "`endif");
        }
        text.code(1, ");");
        text.blank();
    }

    /// A port of an instance with its value. Any comment on that value is written to `text`.
    fn connection(&mut self, text: &mut Text, port: usize, column: usize) -> String {
        let net = &self.design.nets[port];
        let value = match (self.code.names.get(&port), net.only_value()) {
            (None, Some(value)) => {
                self.code.comment(text, 1, net.steps[0].place());
                self.code.expr(value)
            }
            _ if net.role == Role::Input => self.code.bits(port, net.bits.clone()),
            _ => self.code.names[&port].clone(),
        };
        format!(".{:column$}({value})", self.written.names[&port])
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
