//! The writer's choice of format version, and its conduct when the sink fails.

use std::io::{self, ErrorKind, Write};
use std::num::NonZeroU32;

use skewbit_model::container::{Options, Reader, Resolution, Unit, Writer};
use skewbit_model::patterns::Pattern;
use skewbit_model::{Error, Preset};

use super::{bilevel, on_threads, read, write};

#[test]
fn a_file_takes_the_lowest_version_that_holds_it() {
    let (coder, plain) = (Preset::Skew.coder(), bilevel(&Pattern::Strokes.draw(8, 1, 1).unwrap()));
    let version = |file: &[u8]| Reader::new(file).unwrap().version();
    assert_eq!(version(&write(&coder, &vec![plain.clone()], Options::default())), 1);
    for unit in [Unit::Relative, Unit::Inch, Unit::Centimetre, Unit::Metre] {
        let sized = plain.0.with_resolution(Some(Resolution::new((u32::MAX, 7), (98, 1), unit).unwrap()));
        let pages = vec![(sized, plain.1.clone()), plain.clone()];
        let file = write(&coder, &pages, Options::default());
        assert_eq!((version(&file), read(&file).unwrap()), (2, pages));

        for announced in [false, true] {
            let mut writer = Writer::new(Vec::new(), &coder, Options::default()).unwrap();
            if announced {
                writer.expect_resolution().unwrap();
            }
            writer.start_page(plain.0).and_then(|()| writer.write_row(&plain.1)).unwrap();
            assert_eq!(writer.start_page(sized).is_ok(), announced);
        }
    }
}

/// Fails once, after this many writes.
struct Hiccup(i32);

impl Write for Hiccup {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 -= 1;
        if self.0 == -1 { Err(ErrorKind::StorageFull.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_error_of_the_sink_stays() {
    let (page, rows) = bilevel(&Pattern::Noise.draw(16, 4, 1).unwrap());
    let mut options = Options::default();
    options.stripe_rows = NonZeroU32::new(2);
    let is_full = |result: &Result<(), Error>| matches!(result, Err(Error::Io(io)) if io.kind() == ErrorKind::StorageFull);
    for (threads, writes) in (1..=2).flat_map(|threads| (0..24).map(move |writes| (threads, writes))) {
        let results = on_threads(threads, || {
            let mut writer = Writer::new(Hiccup(writes), &Preset::Transition.coder(), options).unwrap();
            let mut results = Vec::new();
            for _ in 0..2 {
                results.push(writer.start_page(page));
                results.extend(rows.chunks(2).map(|row| writer.write_row(row)));
            }
            results.push(writer.finish().map(drop));
            results
        });
        let first = results.iter().position(Result::is_err).unwrap();
        assert!(results[first..].iter().all(is_full), "{writes}: {results:?}");
    }
}
