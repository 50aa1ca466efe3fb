//! A design under a name, and its files.

use skewbit_hdl::{Design, Role};
use skewbit_model::{Coder, Preset};

use crate::verilog::{self, Direction, Module, Port};
use crate::{Error, Result, header};

/// An encoder and a decoder, ready to be written. The same design and name always give the same text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cores {
    design: Design,
    name: String,
}

impl Cores {
    /// The name of the cores unless the user gives one.
    pub const DEFAULT_NAME: &str = "skewbit";

    /// The top modules will be `name_encoder` and `name_decoder`.
    pub fn new(design: Design, name: &str) -> Result<Self> {
        let allowed = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        if !(1..=100).contains(&name.len())
            || !name.bytes().all(allowed)
            || name.as_bytes()[0].is_ascii_digit()
        {
            return Err(Error::Name(name.into()));
        }
        Ok(Self { design, name: name.into() })
    }

    /// The design.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of a core's top module, and of its file without `.v`.
    pub fn top(&self, role: Role) -> String {
        format!("{}_{role}", self.name)
    }

    /// A core's ports in order, then its probes.
    #[doc(hidden)]
    pub fn ports(&self, role: Role) -> Vec<Port> {
        let (input, output) = self.design.data_bits(role);
        let only = |present: bool, width: usize| if present { width } else { 0 };
        let keep =
            |side: Role| only(role == side && self.design.payload_bits() > 8, self.design.payload_bits() / 8);
        let table = self.design.table_address_bits();
        let skew = matches!(self.design.coder(), Coder::Skew(_));
        let inputs = |list: &[(&str, usize)]| section(list, "inputs", Direction::Input);
        let outputs = |list: &[(&str, usize)]| section(list, "outputs", Direction::Output);
        let probes = |list: &[(&str, usize)]| section(list, "probe", Direction::Probe);
        let sections = [
            vec![Port { name: "clk".into(), path: "clock".into(), width: 1, direction: Direction::Input }],
            inputs(&[("rst", 1), ("cfg_width", 16), ("cfg_height", only(role == Role::Decoder, 24))]),
            inputs(&[("s_axis_tdata", input), ("s_axis_tkeep", keep(Role::Decoder)), ("s_axis_tvalid", 1)]),
            outputs(&[("s_axis_tready", 1)]),
            inputs(&[("s_axis_tlast", 1)]),
            outputs(&[("m_axis_tdata", output), ("m_axis_tkeep", keep(Role::Encoder)), ("m_axis_tvalid", 1)]),
            inputs(&[("m_axis_tready", 1)]),
            outputs(&[("m_axis_tlast", 1), ("m_axis_tuser", 1), ("error", 1)]),
            table.map_or(vec![], |bits| {
                inputs(&[("table_write", 1), ("table_address", bits), ("table_data", 5)])
            }),
            probes(match skew {
                true => &[("context_valid", 1), ("context", 16), ("estimator_valid", 1), ("mps", 1)],
                false => &[("rank_valid", 1), ("raw", 1), ("transitions", 7), ("rank", 64)],
            }),
            probes(if skew { &[("skew", 4), ("interval_valid", 1), ("mantissa", 16)] } else { &[] }),
            probes(&[("events", 8)]),
        ];
        sections.concat()
    }

    pub(crate) fn module(&self, role: Role, name: &str) -> Result<Module> {
        verilog::emit(&*self.design.build(role), name, &self.ports(role))
    }

    /// One core as a self-contained Verilog-2005 file.
    pub fn verilog(&self, role: Role) -> Result<String> {
        let module = self.module(role, &self.top(role))?.text;
        let (before, after) =
            include_str!("../templates/core.v").split_once("@MODULES@").expect("it has one");
        Ok([&header::header(self, role, &module), before, &module, after].concat())
    }

    /// The options with which any `skewbit` command gets this design. A coder that is no preset is taken
    /// from the file that [`Cores::files`] gives.
    pub fn options(&self) -> String {
        let coder = match Preset::of(self.design.coder()) {
            Some(preset) => format!("--preset {preset}"),
            None => format!("--config {}_coder.toml", self.name),
        };
        format!("{coder} --max-width {}", self.design.max_width())
    }

    /// The names and contents of both cores, the FuseSoC core file, a clock constraint, and the coder's
    /// configuration. The core file's `sim` target also needs the files that `skewbit-testbench` adds.
    pub fn files(&self) -> Result<Vec<(String, String)>> {
        let name = &self.name;
        let (encoder, decoder) = rayon::join(|| self.verilog(Role::Encoder), || self.verilog(Role::Decoder));
        let fill = |text: &str| text.replace("@VERSION@", env!("CARGO_PKG_VERSION")).replace("@NAME@", name);
        let wanted = |line: &&str| self.design.coder().is_static() || !line.contains("table.hex");
        let core_file: String =
            include_str!("../templates/fusesoc.core").split_inclusive('\n').filter(wanted).collect();
        Ok(vec![
            (format!("{name}_encoder.v"), encoder?),
            (format!("{name}_decoder.v"), decoder?),
            (format!("{name}.core"), fill(&core_file)),
            (format!("{name}_sim/synth.sh"), fill(include_str!("../templates/fusesoc-synth.sh"))),
            (format!("{name}.sdc"), fill(include_str!("../templates/clock.sdc"))),
            (format!("{name}_coder.toml"), self.design.coder().to_toml()),
        ])
    }
}

fn section(list: &[(&str, usize)], record: &str, direction: Direction) -> Vec<Port> {
    let port = |&(field, width): &(&str, usize)| {
        let name = if direction == Direction::Probe { format!("probe_{field}") } else { field.into() };
        Port { name, path: format!("{record}.{field}"), width, direction }
    };
    list.iter().filter(|port| port.1 > 0).map(port).collect()
}
