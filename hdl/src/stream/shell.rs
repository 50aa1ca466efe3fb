//! The ports' behaviour, which is the same for every core.

use super::Skid;
use super::session::Session;
use crate::kit::*;
use crate::{Inputs, Outputs};

record! {
    /// One transfer of a stream.
    pub struct Beat<const N: usize> {
        pub data: U<N>,
        pub keep: U<16>,
        pub last: bool,
        pub user: bool,
    }
}

record! {
    /// An image's size.
    pub struct Size {
        pub last_column: U<16>,
        pub height: U<24>,
    }
}

/// Registers both streams, and runs the coder inside for one valid image at a time. `I` and `O` are the
/// widths of the input and output data.
///
/// The coder is held in `idle` between images, which is all the reset it needs. `size` is steady from two
/// clocks before `idle` falls.
#[derive(LogicBlock, Default)]
pub struct Shell<const I: usize, const O: usize> {
    pub clock: Input<Clock>,
    pub inputs: Input<Inputs>,
    pub outputs: Output<Outputs>,

    pub idle: Output,
    /// A pulse after reset and after each image. The next image waits for `cleared`.
    pub restart: Output,
    pub cleared: Input,
    pub size: Output<Size>,
    /// Refuses the image. The coder must not have sent its last beat.
    pub abort: Input,
    /// Marks the image as bad. It must stay high, and rise no later than the coder's last beat.
    pub bad: Input,

    pub in_valid: Output,
    pub in_beat: Output<Beat<I>>,
    pub in_ready: Input,
    pub out_valid: Input,
    pub out_data: Input<U<O>>,
    pub out_keep: Input<U<16>>,
    pub out_last: Input,
    pub out_ready: Output,

    session: Session,
    source: Skid<Beat<I>>,
    sink: Skid<Beat<O>>,
    offered: Wire,
    last: Wire,
}

impl<const I: usize, const O: usize> Shell<I, O> {
    pub fn new(max_width: usize, has_height: bool) -> Self {
        Self { session: Session::new(max_width, has_height), ..Self::default() }
    }
}

impl<const I: usize, const O: usize> Logic for Shell<I, O> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, session, source, sink);
        self.idle.next = !self.session.running.val();
        self.restart.next = self.session.restart.val();
        self.size.next = self.session.size.val();

        self.source.reset.next = self.inputs.val().rst;
        self.source.close.next = self.session.close.val();
        self.source.in_valid.next = self.inputs.val().s_axis_tvalid;
        self.source.in_data.next.data = self.inputs.val().s_axis_tdata.get_bits::<I>(0);
        self.source.in_data.next.keep = self.inputs.val().s_axis_tkeep;
        self.source.in_data.next.last = self.inputs.val().s_axis_tlast;
        self.source.in_data.next.user = false;
        self.source.out_ready.next =
            (self.session.running.val() && self.in_ready.val()) || self.session.dropping.val();
        self.in_valid.next = self.source.out_valid.val();
        self.in_beat.next = self.source.out_data.val();

        self.offered.next =
            (self.session.running.val() && self.out_valid.val()) || self.session.refusal.val();
        self.last.next = self.out_last.val() || self.session.refusal.val();
        self.sink.reset.next = self.inputs.val().rst;
        self.sink.close.next = false;
        self.sink.in_valid.next = self.offered.val();
        self.sink.in_data.next.data = self.out_data.val();
        self.sink.in_data.next.keep = self.out_keep.val();
        self.sink.in_data.next.last = self.last.val();
        self.sink.in_data.next.user = self.session.refusal.val() || (self.out_last.val() && self.bad.val());
        if self.session.refusal.val() {
            // The coder's data may never have been written, and would be X in a simulator.
            self.sink.in_data.next.data = 0.into();
            self.sink.in_data.next.keep = 0xffff.into();
        }
        self.sink.out_ready.next = self.inputs.val().m_axis_tready;
        self.out_ready.next = self.sink.in_ready.val();

        self.session.reset.next = self.inputs.val().rst;
        self.session.width.next = self.inputs.val().cfg_width;
        self.session.height.next = self.inputs.val().cfg_height;
        self.session.taken.next = self.inputs.val().s_axis_tvalid && self.source.in_ready.val();
        self.session.taken_last.next = self.inputs.val().s_axis_tlast;
        self.session.ended.next = self.offered.val() && self.last.val() && self.sink.in_ready.val();
        self.session.empty.next = !self.source.out_valid.val() && !self.sink.out_valid.val();
        self.session.cleared.next = self.cleared.val();
        self.session.abort.next = self.abort.val();
        self.session.bad.next = self.bad.val();

        self.outputs.next.s_axis_tready = self.source.in_ready.val();
        self.outputs.next.m_axis_tvalid = self.sink.out_valid.val();
        self.outputs.next.m_axis_tdata = self.sink.out_data.val().data.get_bits::<128>(0);
        self.outputs.next.m_axis_tkeep = self.sink.out_data.val().keep;
        self.outputs.next.m_axis_tlast = self.sink.out_data.val().last;
        self.outputs.next.m_axis_tuser = self.sink.out_data.val().user;
        self.outputs.next.error = self.session.error.val();
    }
}
