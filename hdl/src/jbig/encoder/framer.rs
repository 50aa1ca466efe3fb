//! Puts the header and the markers around the stripes.

use skewbit_model::jbig::Config;
use skewbit_model::jbig::stream::{ATMOVE, ESCAPE, SDNORM, header, trailer};

use super::misses::offset_mask;
use crate::kit::*;
use crate::raster::Size;
use crate::stream::{Beat, Sink, Source};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    /// Sends bytes of the header or of a marker.
    Send,
    /// Passes a stripe's coded data.
    Data,
    /// Waits until the next stripe's offset is known.
    Wait,
}

/// Sends the header, and after each stripe the marker SDNORM. The marker ATMOVE follows if the adaptive pixel moves. After
/// the last stripe, the marker NEWLEN gives the height. The output is combinational, and the rate is one byte per clock.
#[derive(Circuit, Default)]
pub struct Framer {
    pub clock: Input<Clock>,
    /// No image is being processed. This input resets the block.
    pub idle: Input,
    /// The image's size.
    pub size: Input<Size>,
    /// The number of rows in the image, once `ends_image` is high.
    pub height: Input<U<32>>,
    /// The current stripe is the last.
    pub ends_image: Input,
    /// The stripes' coded data.
    pub sink: Sink<U<8>>,
    /// A pulse when all of a stripe's data has passed.
    pub flushed: Input,
    /// The stripe's last word has left the window, so the offset may change.
    pub drained: Input,
    /// `wanted_offset` is valid.
    pub surveyed: Input,
    /// The adaptive pixel's offset for the next stripe.
    pub wanted_offset: Input<U<7>>,
    /// The adaptive pixel's offset, or 0 for its default place.
    pub offset: Output<U<7>>,
    /// A pulse that starts the next stripe.
    pub resume: Output,
    /// The payload.
    pub source: Source<Beat<U<8>>>,

    /// The bits that an offset needs.
    offset_mask: Fixed<U<7>>,
    /// The state of the control logic.
    phase: Reg<Phase>,
    /// The address in `fixed_bytes` of the next byte to send.
    place: Reg<U<6>>,
    /// The output register for `offset`.
    present_offset: Reg<U<7>>,
    /// The output register for `resume`.
    resumes: Reg,
    /// The image's width.
    width: Reg<U<16>>,
    /// The part of the next byte that depends on the image.
    variable_byte: Wire<U<8>>,
    /// The header is at address 0, SDNORM at 20, NEWLEN and an empty stripe at 22, and ATMOVE at 32. The width, the height
    /// and the offset are zero here.
    fixed_bytes: Lookup<6, 8>,
    /// The adaptive pixel moves.
    adaptive_move: Probe,
    /// A stripe waits for its survey.
    survey_stall: Probe,
}

impl Framer {
    pub fn new(config: &Config) -> Self {
        let bytes =
            [&header(config, 0)[..], &[ESCAPE, SDNORM], &trailer(0), &[0, 0, ESCAPE, ATMOVE]].concat();
        Self {
            offset_mask: Fixed::new(offset_mask(config)),
            fixed_bytes: Lookup::new(|place| bytes.get(place).copied().unwrap_or(0).into()),
            ..Self::default()
        }
    }
}

impl Logic for Framer {
    #[logic]
    fn update(&mut self) {
        self.offset.next = self.present_offset.q.val();
        self.resume.next = self.resumes.q.val();
        self.resumes.d.next = false;
        self.width.d.next = self.size.val().last_column + 1;
        self.fixed_bytes.address.next = self.place.q.val();
        match self.place.q.val().index() {
            6 => self.variable_byte.next = self.width.q.val().get_bits::<8>(8),
            7 => self.variable_byte.next = self.width.q.val().get_bits::<8>(0),
            24 => self.variable_byte.next = self.height.val().get_bits::<8>(24),
            25 => self.variable_byte.next = self.height.val().get_bits::<8>(16),
            26 => self.variable_byte.next = self.height.val().get_bits::<8>(8),
            27 => self.variable_byte.next = self.height.val().get_bits::<8>(0),
            38 => self.variable_byte.next = self.present_offset.q.val().get_bits::<8>(0),
            _ => self.variable_byte.next = 0.into(),
        }

        self.sink.ready.next = self.phase.q.val() == Phase::Data && self.source.ready.val();
        self.source.valid.next =
            self.phase.q.val() == Phase::Send || (self.phase.q.val() == Phase::Data && self.sink.valid.val());
        self.source.data.next.keep = 1.into();
        self.source.data.next.bytes = self.sink.data.val();
        self.source.last.next = self.place.q.val() == 29;
        self.adaptive_move.next = self.place.q.val() == 38;
        self.survey_stall.next = self.phase.q.val() == Phase::Wait && !self.surveyed.val();
        match self.phase.q.val() {
            Phase::Send => {
                self.source.data.next.bytes = self.fixed_bytes.value.val() | self.variable_byte.val();
                if self.source.ready.val() {
                    self.place.d.next = self.place.q.val() + 1;
                    if self.place.q.val() == 19 || self.place.q.val() == 39 {
                        self.phase.d.next = Phase::Data;
                    } else if self.place.q.val() == 21 && !self.ends_image.val() {
                        self.phase.d.next = Phase::Wait;
                    }
                }
            }
            Phase::Data => {
                self.place.d.next = 20.into();
                if self.flushed.val() {
                    self.phase.d.next = Phase::Send;
                }
            }
            Phase::Wait => {
                self.place.d.next = 32.into();
                if self.drained.val() && self.surveyed.val() {
                    self.resumes.d.next = true;
                    self.present_offset.d.next = self.wanted_offset.val() & self.offset_mask.val();
                    self.phase.d.next = Phase::Data;
                    if self.wanted_offset.val() != self.present_offset.q.val() {
                        self.phase.d.next = Phase::Send;
                    }
                }
            }
        }

        if self.idle.val() {
            self.phase.d.next = Phase::Send;
            self.place.d.next = 0.into();
            self.present_offset.d.next = 0.into();
            self.resumes.d.next = false;
        }
    }
}
