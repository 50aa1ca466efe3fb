//! The JBIG encoder.
//!
//! ```text
//! pixels ─► row buffer ─► contexts ─► decision coder ─► code register ─► carries ─► framer ─► payload
//!                            │  ▲                                                     │ ▲
//!                            │  └────────────── the adaptive pixel's offset ──────────┘ │
//!                            └─► survey ────────────────────────────────────────────────┘
//! ```

mod carries;
mod code;
mod contexts;
mod displace;
mod framer;
mod judge;
mod misses;
mod rows;
mod survey;

use skewbit_model::jbig::Config;

pub use self::carries::Carries;
pub use self::code::{CodeByte, CodeRegister};
use self::contexts::StripeContexts;
pub use self::displace::Displace;
use self::framer::Framer;
use self::rows::RowBuffer;
use self::survey::Survey;
pub(super) use self::survey::surveyed_words;
use crate::jbig2::{Arithmetic, DecisionCoder};
use crate::kit::*;
use crate::system::EnginePorts;

/// Encodes an image of unknown height as a whole JBIG stream of ITU-T T.82.
///
/// The encoder takes one clock for each pixel, but only a few clocks for a blank run within a row, and one clock for each
/// word of a row that is the same as the row above. A row is coded when all of it has arrived. Between two stripes, the
/// pipeline drains and the adaptive pixel may move.
#[derive(Circuit, Default)]
pub struct Encoder {
    #[ports]
    ports: EnginePorts<U<32>, U<8>>,

    rows: RowBuffer,
    contexts: StripeContexts,
    survey: Optional<Survey>,
    coder: DecisionCoder<7>,
    code: CodeRegister,
    carries: Carries,
    framer: Framer,
}

impl Encoder {
    pub fn new(config: &Config, max_width: usize) -> Self {
        Self {
            rows: RowBuffer::new(config, max_width),
            contexts: StripeContexts::new(config, max_width),
            survey: Optional::new(surveyed_words(config, 1..=max_width as u32) > 0, || {
                Survey::new(config, max_width)
            }),
            coder: DecisionCoder::new(Arithmetic::Qm, 1024, StripeContexts::LATENCY),
            carries: Carries::new(config, max_width),
            framer: Framer::new(config),
            ..Self::default()
        }
    }
}

impl Logic for Encoder {
    #[logic]
    fn update(&mut self) {
        self.bad.next = false;
        self.abort.next = self.rows.misplaced.val();
        self.cleared.next = self.coder.cleared.val();

        self.rows.idle.next = self.idle.val();
        self.rows.size.next = self.size.val();
        self.rows.sink.valid.next = self.sink.valid.val();
        self.rows.sink.data.next = self.sink.data.val().bytes;
        self.rows.sink.last.next = self.sink.last.val();
        self.sink.ready.next = self.rows.sink.ready.val();
        self.contexts.idle.next = self.idle.val();
        self.contexts.size.next = self.size.val();
        self.contexts.offset.next = self.framer.offset.val();
        self.contexts.resume.next = self.framer.resume.val();
        connect!(self.rows.source, self.contexts.sink);
        self.rows.row_end.next = self.contexts.fetches_row_end.val();

        self.framer.surveyed.next = true;
        self.framer.wanted_offset.next = 0.into();
        for _fitted in 0..self.survey.count() {
            self.survey.idle.next = self.idle.val();
            self.survey.size.next = self.size.val();
            self.survey.restart.next = self.framer.resume.val();
            self.survey.word.next = self.contexts.coded_word.val();
            self.survey.offset.next = self.framer.offset.val();
            self.framer.surveyed.next = self.survey.done.val();
            self.framer.wanted_offset.next = self.survey.verdict.val();
        }

        self.coder.idle.next = self.idle.val();
        self.coder.restart.next = self.restart.val();
        connect!(self.contexts.source, self.coder.sink);
        self.code.idle.next = self.idle.val();
        connect!(self.coder.source, self.code.sink);
        self.carries.idle.next = self.idle.val();
        connect!(self.code.source, self.carries.sink);

        self.framer.idle.next = self.idle.val();
        self.framer.size.next = self.size.val();
        self.framer.height.next = self.rows.height.val();
        self.framer.ends_image.next = self.rows.ended.val();
        self.framer.drained.next = self.contexts.drained.val();
        self.framer.flushed.next = self.carries.flushed.val();
        connect!(self.carries.source, self.framer.sink);
        connect!(self.framer.source, self.source);
    }
}
