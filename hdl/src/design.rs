//! From a coder's configuration to its cores.

use std::fmt;

use skewbit_model::{Coder, MAX_PIXELS, MAX_SIDE};

use crate::family::Family;
use crate::{Bounds, Core, Side, VideoFifo, Wrappers, family_of, wrappers};

/// Why a coder has no cores.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unsupported(String);

/// One of a coder's two cores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Role {
    /// Pixels in, payload out.
    Encoder,
    /// Payload in, pixels out.
    Decoder,
}

impl Role {
    /// The encoder, then the decoder.
    pub const BOTH: [Self; 2] = [Self::Encoder, Self::Decoder];
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Encoder { "encoder" } else { "decoder" })
    }
}

/// A coder that the hardware can take, the widest row that its cores hold, and what stands on their two sides.
/// Its widths, latencies and bounds are those of the bare cores.
#[derive(Clone, Debug, PartialEq)]
pub struct Design {
    coder: Coder,
    max_width: u32,
    wrappers: Wrappers,
    /// By role. They take long to work out.
    fifos: [Option<VideoFifo>; 2],
}

// `wrapped` refuses a rate that is no number.
impl Eq for Design {}

impl Design {
    /// The usual `max_width`.
    pub const DEFAULT_MAX_WIDTH: u32 = 8192;

    /// Checks the hardware's limits. `max_width` sizes the line buffers, and never changes the bits.
    pub fn new(coder: Coder, max_width: u32) -> Result<Self, Unsupported> {
        if let Some(reason) = family_of(&coder).map_or(Some("it has no cores"), Family::obstacle) {
            return Err(Unsupported(format!("this coder is software only: {reason}")));
        }
        if !(1..=65535).contains(&max_width) {
            return Err(Unsupported(format!(
                "the cores take a maximum width of 1 to 65535, not {max_width}"
            )));
        }
        Ok(Self { coder, max_width, wrappers: Wrappers::default(), fifos: [None; 2] })
    }

    /// The same cores inside other wrappers. Fails if a core cannot keep up with a peer that cannot wait.
    pub fn wrapped(self, wrappers: Wrappers) -> Result<Self, Unsupported> {
        wrappers.obstacle(self.max_width).map_or(Ok(()), |reason| Err(Unsupported(reason)))?;
        let mut design = Self { wrappers, fifos: [None; 2], ..self };
        if wrappers.sink_rate.is_some() {
            design.check_role(Role::Decoder)?;
        }
        for &role in design.roles().iter().filter(|_| wrappers.pixels == Side::Video) {
            design.fifos[role as usize] = Some(wrappers::video_fifo(&design, role).map_err(Unsupported)?);
        }
        Ok(design)
    }

    /// What stands on the cores' two sides.
    pub fn wrappers(&self) -> &Wrappers {
        &self.wrappers
    }

    /// A core's FIFO, if its pixels are video.
    pub fn video_fifo(&self, role: Role) -> Option<VideoFifo> {
        self.fifos[role as usize]
    }

    /// The most rows that a wrapped encoder puts in a page, since a `.skb` file takes no more at the widest row.
    pub fn max_rows(&self) -> u32 {
        (MAX_PIXELS / u64::from(self.max_width)).min(MAX_SIDE.into()) as u32
    }

    /// The coder.
    pub fn coder(&self) -> &Coder {
        &self.coder
    }

    /// The widest row.
    pub fn max_width(&self) -> u32 {
        self.max_width
    }

    #[doc(hidden)]
    pub fn family(&self) -> &dyn Family {
        family_of(&self.coder).expect("`new` refuses a coder with no cores")
    }

    /// The cores that there are, the encoder first. A coder may lack a decoder core.
    pub fn roles(&self) -> &'static [Role] {
        self.family().roles()
    }

    /// Fails if the coder lacks this core.
    pub fn check_role(&self, role: Role) -> Result<(), Unsupported> {
        let missing = || Unsupported(format!("this coder has no {role} core"));
        self.roles().contains(&role).then_some(()).ok_or_else(missing)
    }

    /// The width of `tdata` on the pixel side.
    pub fn pixel_bits(&self) -> usize {
        self.family().beat_bits().0
    }

    /// The width of `tdata` on the payload side.
    pub fn payload_bits(&self) -> usize {
        self.family().beat_bits().1
    }

    /// The widths of a core's `s_axis_tdata` and `m_axis_tdata`.
    pub fn data_bits(&self, role: Role) -> (usize, usize) {
        match role {
            Role::Encoder => (self.pixel_bits(), self.payload_bits()),
            Role::Decoder => (self.payload_bits(), self.pixel_bits()),
        }
    }

    /// The width of `table_address`, for a static coder.
    pub fn table_address_bits(&self) -> Option<usize> {
        self.coder.table_entries().checked_ilog2().map(|bits| bits.max(1) as usize)
    }

    /// The clocks with `s_axis_tready` low after an image's last output beat, in which a core clears its
    /// tables. After reset there is one fewer.
    pub fn gap_clocks(&self) -> usize {
        4 + self.family().clear_clocks()
    }

    /// The clocks from the only input beat of a one-pixel image to its last output beat.
    pub fn latency(&self, role: Role) -> usize {
        self.family().latency(role)
    }

    /// A core's worst cases.
    pub fn bounds(&self, role: Role) -> Bounds {
        let mut bounds = Bounds {
            ready_clocks: self.gap_clocks() as u64 - 1,
            clocks: Vec::new(),
            narrow_width: 0,
            narrow_clocks: 0,
            burst_per_column: 0.0,
            image_per_column: 0.0,
            bytes: Vec::new(),
            beat: self.pixel_bits() as u32,
        };
        // Images do not overlap, so each pays the latency and the gap. Its last bits may need three beats more
        // than a one-pixel image's.
        self.family().bounds(role, (self.latency(role) + self.gap_clocks() + 3) as f64, &mut bounds);
        bounds
    }

    /// Builds one of [`Design::roles`] for rust-hdl's simulator.
    #[doc(hidden)]
    pub fn build(&self, role: Role) -> Core {
        self.family().build(self, role)
    }
}
