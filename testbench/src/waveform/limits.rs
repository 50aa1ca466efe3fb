//! The limits on a dump. They bound the memory and the disk that a small file can ask for.
//! `docs/kit.md` states each one.

use crate::{Error, Result};

const MIB: u64 = 1 << 20;

/// The most that a dump may have of something.
pub struct Limit {
    pub most: u64,
    /// What is counted, as it follows the number in a message.
    what: &'static str,
}

impl Limit {
    pub fn check(&self, count: u64) -> Result<()> {
        if count <= self.most {
            return Ok(());
        }
        let most = match self.most % MIB {
            0 => format!("{} MiB", self.most / MIB),
            _ => self.most.to_string(),
        };
        Err(Error::Input(format!("the dump is past the limit of {most} {}", self.what)))
    }
}

pub const DEPTH: Limit = Limit { most: 1000, what: "scopes inside one another" };
pub const PATH: Limit = Limit { most: 16_000, what: "bytes in a scope's path" };
pub const KEPT_NAMES: Limit = Limit {
    most: 256 * MIB,
    what: "for the variables that are named like a core's ports; dump only the core's scope",
};
pub const CORES: Limit = Limit { most: 4000, what: "scopes with a core's ports; dump fewer cores" };
pub const CORE_VARIABLES: Limit = Limit { most: 2000, what: "variables for one core's ports" };

pub const FST_BYTES: Limit = Limit { most: 65_536 * MIB, what: "in an FST; a VCD may be of any length" };
pub const FST_BLOCKS: Limit = Limit { most: 2_000_000, what: "blocks in an FST; flush the dump less often" };
pub const FST_BLOCK_BYTES: Limit = Limit { most: 4096 * MIB, what: "in one block of an FST" };
pub const FST_DECLARATIONS: Limit =
    Limit { most: 256 * MIB, what: "of declarations in an FST; dump only the core's scope" };
pub const FST_SIGNALS: Limit =
    Limit { most: 10_000_000, what: "signals in an FST; dump only the core's scope" };
pub const FST_SWITCHES: Limit = Limit { most: 1_000_000, what: "$dumpoff and $dumpon in an FST" };
pub const FST_PORT_BITS: Limit = Limit { most: 4096, what: "bits in a core's port" };
pub const FST_BLOCK_MEMORY: Limit =
    Limit { most: 768 * MIB, what: "of memory for one block of an FST; dump a VCD, or use fst2vcd" };

/// An FST's blocks are compressed already, so gzip around them gains little. Checks that `packed` bytes of input
/// have not given far more than that.
pub fn check_gzip_gain(unpacked: u64, packed: u64) -> Result<()> {
    let what = "by which an FST may exceed 100 times its gzipped size; unpack it first";
    Limit { most: 32 * MIB, what }.check(unpacked.saturating_sub(packed.saturating_mul(100)))
}
