//! One module for each command.

mod bounds;
mod check_vcd;
mod compare;
mod compress;
mod decompress;
mod flow;
mod generate;
mod info;
mod pack;
mod regress;
mod sim;
mod synth;
mod train;
mod unpack;
mod vectors;

use anyhow::Result;
use clap::{CommandFactory, Subcommand};

#[derive(Subcommand)]
pub enum Command {
    /// The main job: code an image, simulate both cores on it, compare, and write Verilog and vectors
    #[command(after_help = "Example:\n  skewbit flow page.pbm --out out/")]
    Flow(flow::Args),
    /// Compress an image with the model, into a .skb, TIFF, PDF or JBIG2 file
    #[command(after_help = "Examples:\n  skewbit compress scan.tif -o scan.skb --preset skew-max\n  \
        skewbit compress scan.pbm -o scan.pdf --dpi 200")]
    Compress(compress::Args),
    /// Decompress a file, or a bare payload from an encoder core
    #[command(after_help = "Examples:\n  skewbit decompress scan.skb -o scan.png\n  \
        skewbit decompress dma.bin --payload-only --width 1728 --height 2376 -o page.pbm")]
    Decompress(decompress::Args),
    /// Put an encoder core's payloads into a .skb, TIFF, PDF or JBIG2 file, as they are
    #[command(after_help = "Examples:\n  skewbit pack dma.bin --width 1728 --height 2376 -o page.skb\n  \
        skewbit pack 1.bin 2.bin --preset g4 --width 1728 --height 2376,1100 --dpi 200 -o scan.pdf\n  \
        skewbit pack --manifest payloads/manifest.json -o scan.skb")]
    Pack(pack::Args),
    /// Take the payloads out of a compressed file, for a decoder core
    #[command(after_help = "Example:\n  skewbit unpack fax.tif --out payloads/")]
    Unpack(unpack::Args),
    /// Check a compressed file, and say what it holds
    #[command(after_help = "Example:\n  skewbit info scan.skb")]
    Info(info::Args),
    /// Run images through both cores, and compare every clock with the model
    #[command(after_help = "Example:\n  skewbit sim page.pbm --simulator verilator --stall 0.3")]
    Sim(sim::Args),
    /// Write both cores as Verilog, with a FuseSoC core file
    #[command(after_help = "Example:\n  skewbit generate --preset transition --name line --out rtl/")]
    Generate(generate::Args),
    /// Write golden vectors, with the cores, a plain-Verilog bench and a Makefile
    #[command(after_help = "Example:\n  skewbit vectors page.pbm --out kit/ && make -C kit/")]
    Vectors(vectors::Args),
    /// Check a waveform from any simulator against the model and the stream rules
    #[command(after_help = "Example:\n  skewbit check-vcd dump.vcd --preset skew-small --scope tb.dut")]
    CheckVcd(check_vcd::Args),
    /// Run seeded random cases on all cores, and report the coverage
    #[command(after_help = "Example:\n  skewbit regress --cases 20000 --shard 3/8 --junit shard-3.xml")]
    Regress(regress::Args),
    /// Measure both cores' speed and area with Yosys and nextpnr
    #[command(after_help = "Example:\n  skewbit synth --preset skew-small --target ice40-hx8k")]
    Synth(synth::Args),
    /// Give both cores' worst cases: clocks, payload size and FIFO depth. It can also search for bad images
    #[command(
        after_help = "Example:\n  skewbit bounds --preset skew-small --width 1728 --height 2376 --rate 0.9"
    )]
    Bounds(bounds::Args),
    /// Compare the presets and the textbook codes on your images
    #[command(after_help = "Example:\n  skewbit compare pages/*.tif --plot sizes.svg")]
    Compare(compare::Args),
    /// Fit a coder to your images, for use as --config
    #[command(after_help = "Example:\n  skewbit train pages/*.tif -o mine.toml --context-bits 12")]
    Train(train::Args),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(skewbit completions bash)")]
    Completions { shell: clap_complete::Shell },
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Flow(args) => flow::run(&args),
            Self::Compress(args) => compress::run(&args),
            Self::Decompress(args) => decompress::run(&args),
            Self::Pack(args) => pack::run(&args),
            Self::Unpack(args) => unpack::run(&args),
            Self::Info(args) => info::run(&args),
            Self::Sim(args) => sim::run(&args),
            Self::Generate(args) => generate::run(&args),
            Self::Vectors(args) => vectors::run(&args),
            Self::CheckVcd(args) => check_vcd::run(&args),
            Self::Regress(args) => regress::run(&args),
            Self::Synth(args) => synth::run(&args),
            Self::Bounds(args) => bounds::run(&args),
            Self::Compare(args) => compare::run(&args),
            Self::Train(args) => train::run(&args),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut crate::Cli::command(), "skewbit", &mut script);
                crate::terminal::print(String::from_utf8_lossy(&script))
            }
        }
    }
}
