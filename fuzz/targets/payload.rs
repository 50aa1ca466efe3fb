//! Bare payloads, under any coder. The fast decoder and the reference must agree.
#![no_main]

use skewbit_model::skew::{self, Model, Template};
use skewbit_model::{Bitmap, Coder, Payload, Preset, trace, transition};

fn coder(kind: u8, a: u32, b: u32) -> skewbit_model::Result<Coder> {
    let skew = |model| {
        skew::Config::new(Template::jbig(), model)?.with_precision(4 + a % 13)?.with_guard_bits(2 + b % 15)
    };
    Ok(match kind % 10 {
        6 => Coder::Transition(transition::Config::new(2 + a % 63)?),
        7 => Coder::Transition(transition::Config::plain(2 + a % 63)?),
        8 => Coder::Skew(skew(Model::Counts)?),
        9 => Coder::Skew(skew(Model::Inheriting(4))?.with_skip_rows(b / 15 % 9)?),
        preset => Preset::ALL[usize::from(preset)].coder(),
    })
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [kind, a, b, width, height, bytes @ ..] = data else { return };
    let (coder, width, height) =
        (coder(*kind, (*a).into(), (*b).into()).unwrap(), 1 + u32::from(*width), 1 + u32::from(height % 8));
    let table = coder.fit(&Bitmap::from_fn(20, 20, |x, y| x * y % (2 + u32::from(*a)) == 0).unwrap());
    let payload = Payload { bytes: bytes.to_vec(), table };
    let image = coder.decode(&payload, width, height).ok();
    assert_eq!(image, trace::decode(&coder, &payload, width, height).ok());
    if let Some(image) = image {
        assert_eq!(
            coder.decode(&coder.encode_with(&image, payload.table).unwrap(), width, height).unwrap(),
            image
        );
    }
});
