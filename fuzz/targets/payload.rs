//! Bare payloads, under any coder. The fast decoder and the reference must agree. The run `context` has
//! `transition-context` alone.
#![no_main]

use skewbit_model::skew::{self, Model, Template};
use skewbit_model::{Bitmap, Coder, Payload, Preset, jbig2, trace, transition};

fn coder(kind: u8, a: u32, b: u32) -> skewbit_model::Result<Coder> {
    let skew = |model| {
        skew::Config::new(Template::jbig(), model)?.with_precision(4 + a % 13)?.with_guard_bits(2 + b % 15)
    };
    let jbig2 = || {
        let config = jbig2::Config::new(u32::from(kind) / 64)?;
        let (dx, dy) = (a as i8, -((b % 8) as i8));
        let pixels = [(dx, dy - 1), (dx | i8::MIN, dy), (dx / 16, dy - 1), (dx / 16 - 8, 0)];
        let first = b as usize / 8 % (5 - config.adaptive_pixels().len());
        config.clone().with_adaptive_pixels(&pixels[first..][..config.adaptive_pixels().len()])
    };
    if std::env::var("SKEWBIT_FUZZ").is_ok_and(|run| run == "context") {
        let built_in = Coder::TransitionContext(transition::context::Config::built_in());
        return Ok(if kind % 2 == 1 { built_in } else { Preset::TransitionContext.coder() });
    }
    Ok(match usize::from(kind) % (6 + Preset::ALL.len()) {
        0 => Coder::Transition(transition::Config::new(2 + a % 63)?),
        1 => Coder::Transition(transition::Config::plain(2 + a % 63)?),
        2 => Coder::Skew(skew(Model::Counts)?),
        3 => Coder::Skew(skew(Model::Inheriting(4))?.with_skip_rows(b / 15 % 9)?),
        4 => Coder::Jbig2(jbig2()?),
        5 => Coder::from_toml(&format!("coder = 'lanes'\nlanes = {}\nframe_words = 64", 2 + a % 6))?,
        other => Preset::ALL[other - 6].coder(),
    })
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [kind, a, b, width, height, bytes @ ..] = data else { return };
    let (coder, width, height) =
        (coder(*kind, (*a).into(), (*b).into()).unwrap(), 1 + u32::from(*width), 1 + u32::from(height % 8));
    let table = coder.fit(&Bitmap::from_fn(20, 20, |x, y| x * y % (2 + u32::from(*a)) == 0).unwrap());
    // Without a header that fits the size, a JBIG decoder would refuse nearly every input at once.
    let header =
        [0x100, width, height + u32::from(a % 2), 1 + u32::from(a / 64), 0x7f00_0000 | u32::from(*b)];
    let header = header
        .iter()
        .flat_map(|word| word.to_be_bytes())
        .filter(|_| matches!(coder, Coder::Jbig(_)) && *a > 1);
    let payload = Payload { bytes: header.chain(bytes.iter().copied()).collect(), table };
    let image = coder.decode(&payload, width, height).ok();
    assert_eq!(image, trace::decode(&coder, &payload, width, height).ok());
    if let Some(image) = image {
        assert_eq!(
            coder.decode(&coder.encode_with(&image, payload.table).unwrap(), width, height).unwrap(),
            image
        );
    }
});
