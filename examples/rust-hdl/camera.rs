//! A design of your own around a core: a counter stands in for a sensor, and feeds the encoder.
//!
//! It simulates the design, compares the payload with the model's, and prints the design's Verilog.

use std::error::Error;

use rust_hdl::prelude::*;
use skewbit_hdl::{Design, Role};
use skewbit_model::{Bitmap, Preset};
use skewbit_synth::{CoreBlock, Cores};

/// Sends one image of 64 x 32 pixels, whose bytes count from 0 to 255.
#[derive(LogicBlock)]
struct Camera {
    clock: Signal<In, Clock>,
    reset: Signal<In, Bit>,
    byte: Signal<Out, Bits<8>>,
    valid: Signal<Out, Bit>,
    last: Signal<Out, Bit>,
    sent: DFF<Bits<9>>,
    encoder: CoreBlock<8, 8>,
}

impl Logic for Camera {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sent);
        clock!(self, clock, encoder);
        self.encoder.rst.next = self.reset.val();
        self.encoder.cfg_width.next = 64.into();
        self.encoder.s_axis_tdata.next = self.sent.q.val().get_bits::<8>(0);
        self.encoder.s_axis_tvalid.next = !self.sent.q.val().get_bit(8);
        self.encoder.s_axis_tlast.next = self.sent.q.val() == 255;
        self.encoder.m_axis_tready.next = true;
        self.byte.next = self.encoder.m_axis_tdata.val();
        self.valid.next = self.encoder.m_axis_tvalid.val();
        self.last.next = self.encoder.m_axis_tlast.val();
        if self.reset.val() {
            self.sent.d.next = 0.into();
        } else if self.encoder.s_axis_tready.val() && !self.sent.q.val().get_bit(8) {
            self.sent.d.next = self.sent.q.val() + 1;
        }

        // This core has none of these ports.
        self.encoder.cfg_height.next = 0.into();
        self.encoder.s_axis_tkeep.next = 0.into();
        self.encoder.table_write.next = false;
        self.encoder.table_address.next = 0.into();
        self.encoder.table_data.next = 0.into();
    }
}

fn simulate_and_generate() -> Result<String, Box<dyn Error>> {
    let coder = Preset::SkewSmall.coder();
    let encoder = CoreBlock::new(&Cores::new(Design::new(coder.clone(), 64)?, "camera")?, Role::Encoder)?;
    let (clock, reset, byte, valid, last, sent) = Default::default();
    let mut camera = Camera { clock, reset, byte, valid, last, sent, encoder };
    camera.clock.connect();
    camera.reset.connect();
    camera.connect_all();

    let mut payload = Vec::new();
    for cycle in 0..5000 {
        camera.reset.next = cycle == 0;
        for level in [false, true] {
            camera.clock.next = level.into();
            simulate(&mut camera, 20);
        }
        payload.extend(camera.valid.val().then(|| camera.byte.val().to_u8()));
    }
    if payload != coder.encode(&Bitmap::from_raster(64, 32, (0..=255).collect())?)?.bytes {
        return Err("the payload differs from the model's".into());
    }
    eprintln!("PASS: 256 bytes became {}, as in the model", payload.len());
    Ok(generate_verilog(&camera))
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("{}", simulate_and_generate()?);
    Ok(())
}

#[test]
fn the_design_matches_the_model_and_its_verilog_elaborates() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("top.v"), simulate_and_generate().unwrap()).unwrap();
    skewbit_synth::tool::Tool::IVERILOG.run(folder.path(), "log", &["-s", "top", "top.v"]).unwrap();
}
