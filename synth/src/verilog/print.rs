//! The text of a module: declarations, then each block's logic and registers under its name.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use rust_hdl::core::atom::AtomKind;

use super::graph::{Id, Node, Op, ones};
use super::resolve::Resolver;
use super::{Direction, Module, Port};

/// An expression longer than this gets a wire of its own.
const LONGEST_INLINE: usize = 90;

#[derive(Default)]
struct Section {
    logic: String,
    registers: String,
}

struct Printer<'a> {
    resolver: Resolver<'a>,
    top: &'a str,
    /// How often each expression that matters is an operand.
    uses: HashMap<Id, usize>,
    /// The signal after which an expression is called, if it needs a wire.
    signals: HashMap<Id, usize>,
    names: HashMap<Id, String>,
    /// Every declared name with its width and the bits of it that something reads.
    declared: BTreeMap<String, (usize, u128)>,
    paths: BTreeMap<String, String>,
    declarations: BTreeMap<usize, String>,
    sections: BTreeMap<usize, Section>,
    /// The bodies and port lists of the inner modules.
    inner: Vec<String>,
}

fn range(width: usize) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

fn part(name: &str, low: usize, width: usize) -> String {
    if width == 1 { format!("{name}[{low}]") } else { format!("{name}[{}:{low}]", low + width - 1) }
}

impl Printer<'_> {
    fn declare(&mut self, keyword: &str, path: &str, width: usize, block: usize) -> String {
        // The prefix keeps the top block's own names apart from ports and keywords.
        let stem = format!("{}{}", if block == 0 { "core_" } else { "" }, path.replace('.', "_"));
        let mut candidates =
            std::iter::once(stem.clone()).chain((1..).map(|count| format!("{stem}_{count}")));
        let name = candidates.find(|name| !self.declared.contains_key(name)).unwrap_or_default();
        self.declared.insert(name.clone(), (width, 0));
        self.paths.insert(name.clone(), path.into());
        let _ =
            writeln!(self.declarations.entry(block).or_default(), "    {keyword} {}{name};", range(width));
        name
    }

    fn mark(&mut self, name: &str, bits: u128) {
        self.declared.entry(name.into()).and_modify(|(_, read)| *read |= bits);
    }

    /// The name of a wire with this value. One that is no signal becomes a temporary of the block `near`.
    fn wire(&mut self, id: Id, near: usize, text: Option<String>) -> String {
        if let Some(name) = self.names.get(&id) {
            return name.clone();
        }
        let netlist = &self.resolver.netlist;
        let (path, block) = match self.signals.get(&id) {
            Some(&net) => (netlist.nets[net].path.clone(), netlist.nets[net].block),
            None => (format!("{}.t", netlist.blocks[near]).trim_start_matches('.').into(), near),
        };
        let text = text.unwrap_or_else(|| self.operation(id, block));
        let name = self.declare("wire", &path, self.resolver.netlist.graph.width(id), block);
        let _ = writeln!(self.sections.entry(block).or_default().logic, "    assign {name} = {text};");
        self.names.insert(id, name.clone());
        name
    }

    /// An expression as an operand, in parentheses if `nested` and it needs them.
    fn text(&mut self, id: Id, near: usize, nested: bool) -> String {
        let node = self.resolver.netlist.graph.node(id).clone();
        let trivial = matches!(node, Node::Const(_) | Node::Slice(..));
        let shared = self.names.contains_key(&id) || self.signals.contains_key(&id) || self.uses[&id] > 1;
        let text = (trivial || !shared).then(|| self.operation(id, near));
        match text {
            Some(text) if trivial => text,
            Some(text) if text.len() <= LONGEST_INLINE => {
                if nested && !matches!(node, Node::Concat(_)) {
                    format!("({text})")
                } else {
                    text
                }
            }
            text => {
                let name = self.wire(id, near, text);
                self.mark(&name, u128::MAX);
                name
            }
        }
    }

    fn operation(&mut self, id: Id, near: usize) -> String {
        let width = self.resolver.netlist.graph.width(id);
        let node = self.resolver.netlist.graph.node(id).clone();
        if let Node::Slice(whole, low) = node {
            let name = self.wire(whole, near, None);
            self.mark(&name, ones(width) << low);
            return part(&name, low, width);
        }
        let mut operands: Vec<_> =
            node.operands().into_iter().map(|operand| self.text(operand, near, true)).collect();
        match node {
            Node::Const(value) if width == 1 => format!("1'b{value}"),
            Node::Const(value) => format!("{width}'h{value:x}"),
            Node::Net(_) | Node::Slice(..) => unreachable!("every net in use has been named"),
            Node::Not(_) => format!("~{}", operands[0]),
            Node::Any(_) => format!("|{}", operands[0]),
            Node::All(_) => format!("&{}", operands[0]),
            Node::Mux(..) => format!("{} ? {} : {}", operands[0], operands[1], operands[2]),
            Node::Concat(_) => {
                operands.reverse();
                format!(
                    "{{{}}}",
                    operands.chunks(4).map(|some| some.join(", ")).collect::<Vec<_>>().join(",\n        ")
                )
            }
            Node::Binary(op, ..) => operands.join(match op {
                Op::Add => " + ",
                Op::Sub => " - ",
                Op::And => " & ",
                Op::Or => " | ",
                Op::Xor => " ^ ",
                Op::Shl => " << ",
                Op::Shr => " >> ",
                Op::Equal => " == ",
                Op::Less => " < ",
            }),
        }
    }

    /// Counts uses from `roots` back, and returns the registers and primitives that they depend on.
    fn survey(&mut self, mut roots: Vec<Id>) -> Result<(Vec<usize>, Vec<usize>), String> {
        let netlist = &self.resolver.netlist;
        let by_q: HashMap<_, _> =
            netlist.registers.iter().enumerate().map(|(index, r)| (r.q, index)).collect();
        let ports = netlist.primitives.iter().enumerate();
        let by_port: HashMap<_, _> =
            ports.flat_map(|(index, p)| p.ports.iter().map(move |port| (port.1, index))).collect();
        let (mut registers, mut primitives) = (Vec::new(), Vec::new());
        while let Some(id) = roots.pop() {
            let uses = self.uses.entry(id).or_default();
            *uses += 1;
            if *uses > 1 {
                continue;
            }
            let netlist = &self.resolver.netlist;
            let sources = match *netlist.graph.node(id) {
                Node::Net(_) if self.names.contains_key(&id) => vec![],
                Node::Net(net) if by_q.contains_key(&net) => {
                    registers.push(by_q[&net]);
                    vec![netlist.registers[by_q[&net]].d]
                }
                Node::Net(net)
                    if netlist.nets[net].kind == AtomKind::OutputParameter && by_port.contains_key(&net) =>
                {
                    primitives.push(by_port[&net]);
                    netlist.primitives[by_port[&net]].ports.iter().map(|port| port.1).collect()
                }
                Node::Net(net) => return Err(format!("nothing drives `{}`", netlist.nets[net].path)),
                ref node => {
                    roots.extend(node.operands());
                    vec![]
                }
            };
            for net in sources {
                roots.push(self.resolver.net(net)?);
            }
        }
        registers.sort_unstable();
        primitives.sort_unstable();
        Ok((registers, primitives))
    }

    fn instance(&mut self, index: usize) -> Result<(), String> {
        let primitive = &self.resolver.netlist.primitives[index];
        let (path, block, body) = (primitive.path.clone(), primitive.block, primitive.body.clone());
        let (mut list, mut connections) = (Vec::new(), Vec::new());
        for (port, net) in primitive.ports.clone() {
            let id = self.resolver.net(net)?;
            let net = &self.resolver.netlist.nets[net];
            let output = net.kind == AtomKind::OutputParameter;
            list.push(format!(
                "    {} wire {}{port}",
                if output { "output" } else { "input " },
                range(net.width)
            ));
            let text = if output { self.names[&id].clone() } else { self.text(id, block, false) };
            connections.push(format!("        .{port}({text})"));
        }
        let text = format!("(\n{}\n);\n{body}endmodule\n", list.join(",\n"));
        let number = self.inner.iter().position(|known| *known == text).unwrap_or_else(|| {
            self.inner.push(text);
            self.inner.len() - 1
        });
        let (module, name) =
            (inner_name(self.top, &self.inner, number), format!("u_{}", path.replace('.', "_")));
        let logic = &mut self.sections.entry(block).or_default().logic;
        let _ = writeln!(logic, "    {module} {name} (\n{}\n    );", connections.join(",\n"));
        self.paths.insert(name, path);
        Ok(())
    }

    /// Whatever nothing reads goes here, which tells lint tools that it is meant.
    fn unused(&self) -> Vec<String> {
        let mut parts = Vec::new();
        for (name, &(width, read)) in &self.declared {
            let mut unread = !read & ones(width);
            while unread != 0 {
                let low = unread.trailing_zeros() as usize;
                let count = (unread >> low).trailing_ones() as usize;
                parts.push(if count == width { name.clone() } else { part(name, low, count) });
                unread &= !(ones(count) << low);
            }
        }
        parts
    }
}

fn inner_name(top: &str, inner: &[String], number: usize) -> String {
    let kind =
        [("write_data", "ram"), ("clock", "rom")].into_iter().find(|(port, _)| inner[number].contains(port));
    format!("{top}_{}{number}", kind.map_or("table", |(_, kind)| kind))
}

pub fn module(resolver: Resolver, top: &str, ports: &[Port]) -> Result<Module, String> {
    let (uses, signals, names, declared, paths, declarations, sections, inner) = Default::default();
    let mut printer =
        Printer { resolver, top, uses, signals, names, declared, paths, declarations, sections, inner };
    let mut results = Vec::new();
    for port in ports {
        let net = printer
            .resolver
            .netlist
            .find(&port.path)
            .ok_or_else(|| format!("`{}` is no signal", port.path))?;
        let whole = printer.resolver.net(net)?;
        let read = if port.direction == Direction::Output { u128::MAX } else { 0 };
        printer.declared.insert(port.name.clone(), (port.width, read));
        match (port.direction, printer.resolver.netlist.graph.node(whole)) {
            (Direction::Input, Node::Concat(parts)) => {
                drop(printer.names.insert(parts[0], port.name.clone()))
            }
            (Direction::Input, _) => drop(printer.names.insert(whole, port.name.clone())),
            _ => results.push((port, printer.resolver.netlist.graph.slice(whole, 0, port.width))),
        }
    }
    let (registers, primitives) = printer.survey(results.iter().map(|result| result.1).collect())?;

    for &index in &registers {
        let register = &printer.resolver.netlist.registers[index];
        let (path, block, q) = (register.path.clone(), register.block, register.q);
        let name = printer.declare("reg ", &path, printer.resolver.netlist.nets[q].width, block);
        printer.names.insert(printer.resolver.net(q)?, name);
    }
    for &index in &primitives {
        let primitive = &printer.resolver.netlist.primitives[index];
        let (block, Some(&(_, net))) = (primitive.block, primitive.ports.last()) else { continue };
        let (path, width) =
            (printer.resolver.netlist.nets[net].path.clone(), printer.resolver.netlist.nets[net].width);
        let name = printer.declare("wire", &path, width, block);
        printer.names.insert(printer.resolver.net(net)?, name);
    }
    // A value is called after the deepest block that has it as a wire or an output.
    let mut own: Vec<_> = (0..printer.resolver.netlist.nets.len()).collect();
    own.retain(|&net| printer.resolver.netlist.nets[net].kind != AtomKind::InputParameter);
    own.sort_by_key(|&net| {
        let netlist = &printer.resolver.netlist;
        let path = &netlist.blocks[netlist.nets[net].block];
        std::cmp::Reverse(path.split_terminator('.').count())
    });
    for net in own {
        if let Some(id) = printer.resolver.if_used(net) {
            printer.signals.entry(id).or_insert(net);
        }
    }

    for index in registers {
        let register = &printer.resolver.netlist.registers[index];
        let (block, d, q) = (register.block, register.d, register.q);
        let (d, q) = (printer.resolver.net(d)?, printer.resolver.net(q)?);
        let next = printer.text(d, block, false);
        let _ = writeln!(
            printer.sections.entry(block).or_default().registers,
            "        {} <= {next};",
            printer.names[&q]
        );
    }
    printer.mark("clk", 1);
    primitives.into_iter().try_for_each(|index| printer.instance(index))?;
    let mut tail = String::new();
    for (port, id) in results {
        let start = if port.direction == Direction::Probe {
            format!("wire {}", range(port.width))
        } else {
            "assign ".into()
        };
        let _ = writeln!(tail, "    {start}{} = {};", port.name, printer.text(id, 0, false));
    }
    Ok(Module { text: assemble(&printer, ports, &tail), paths: printer.paths, watched: Vec::new() })
}

fn assemble(printer: &Printer, ports: &[Port], tail: &str) -> String {
    let list = ports.iter().filter_map(|port| {
        let direction = match port.direction {
            Direction::Input => "input ",
            Direction::Output => "output",
            Direction::Probe => return None,
        };
        Some(format!("    {direction} wire {}{}", range(port.width), port.name))
    });
    let mut text = format!("module {} (\n{}\n);\n", printer.top, list.collect::<Vec<_>>().join(",\n"));
    text.extend(printer.declarations.values().cloned());
    for (&block, section) in &printer.sections {
        let title = if block == 0 { "core" } else { &printer.resolver.netlist.blocks[block] };
        let _ = write!(text, "\n    // ---- {title} ----\n{}", section.logic);
        if !section.registers.is_empty() {
            let _ = write!(text, "    always @(posedge clk) begin\n{}    end\n", section.registers);
        }
    }
    let unused: String = printer.unused().iter().map(|part| format!(",\n        {part}")).collect();
    let _ = write!(
        text,
        "\n    // ---- outputs ----\n{tail}\n    // Bits that this configuration has no use for.\n"
    );
    let _ = write!(text, "    wire unused = &{{1'b0{unused}}};\nendmodule\n");
    if !printer.inner.is_empty() {
        text += "\n// A core is one file, so these modules cannot have files of their own names.\n";
        text += "/* verilator lint_off DECLFILENAME */\n";
        for (number, inner) in printer.inner.iter().enumerate() {
            let _ = write!(text, "\nmodule {} {inner}", inner_name(printer.top, &printer.inner, number));
        }
        text += "/* verilator lint_on DECLFILENAME */\n";
    }
    text
}
