//! FST, GTKWave's format, through `fst-reader`, which the Surfer viewer also uses.

use std::cell::Cell;
use std::collections::HashMap;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use flate2::bufread::GzDecoder;
use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstScopeType, FstSignalHandle, FstSignalValue, ReadSignalsError,
    ReaderError,
};

use super::read::Gunzip;
use super::scopes::Scopes;
use super::{Event, fst_layout};
use crate::layout::Layout;
use crate::{Error, Result};

/// The type and the length of the header block.
const HEADER: [u8; 9] = [0, 0, 0, 0, 0, 0, 0, 1, 73];
/// The type of a block that holds a whole FST in gzip, after two lengths.
const WRAPPER: u8 = 254;
const WRAPPER_BYTES: usize = 17;
/// The header's free text: the writer's version, and the date.
const HEADER_TEXT: std::ops::Range<usize> = 74..321;

/// Whether a file with these first bytes is an FST.
pub fn starts(head: &[u8]) -> bool {
    head.starts_with(&HEADER) || head.starts_with(&[WRAPPER, 0])
}

fn unreadable(why: impl Display) -> Error {
    Error::Input(format!("not a readable FST: {}", why.to_string().escape_debug()))
}

thread_local! {
    /// Whether this thread is running the library's code.
    static IN_LIBRARY: Cell<bool> = const { Cell::new(false) };
}

/// Runs the library, which panics on some damaged files. Such a panic becomes an error and is not printed.
/// Any other goes on as it would have.
fn guarded<T>(read: impl FnOnce() -> T) -> Result<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IN_LIBRARY.get() {
                earlier(info);
            }
        }));
    });
    IN_LIBRARY.set(true);
    match (panic::catch_unwind(AssertUnwindSafe(read)), IN_LIBRARY.replace(false)) {
        (Ok(result), _) => Ok(result),
        (Err(_), true) => Err(unreadable("it is damaged, or has a part that only fst2vcd reads")),
        (Err(ours), false) => panic::resume_unwind(ours),
    }
}

pub struct FstFile {
    reader: FstReader<BufReader<File>>,
    /// The times of `$dumpoff`, in order.
    offs: Vec<u64>,
}

/// An FST has its declarations at the end, so it goes to a temporary file. That also undoes the wrapper,
/// which the library would do in memory.
fn spool(mut source: Box<dyn BufRead + '_>) -> io::Result<File> {
    let mut head = [0; HEADER_TEXT.end];
    source.read_exact(&mut head[..WRAPPER_BYTES])?;
    if head[0] == WRAPPER {
        source = Box::new(BufReader::new(Gunzip(GzDecoder::new(source))));
        source.read_exact(&mut head[..WRAPPER_BYTES])?;
    }
    source.read_exact(&mut head[WRAPPER_BYTES..])?;
    // The library refuses text that is not UTF-8.
    head[HEADER_TEXT].fill(0);
    let mut file = tempfile::tempfile()?;
    file.write_all(&head)?;
    io::copy(&mut source, &mut file)?;
    Ok(file)
}

impl FstFile {
    pub fn new(source: Box<dyn BufRead + '_>) -> Result<Self> {
        const UNCLOSED: &str = "it is cut short, or its simulator did not close it";
        let explain = |error: io::Error| match error.kind() {
            io::ErrorKind::UnexpectedEof => unreadable(UNCLOSED),
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => unreadable(error),
            _ => Error::Input(format!("cannot copy the FST to a temporary file: {error}")),
        };
        let mut file = BufReader::new(spool(source).map_err(explain)?);
        let offs = fst_layout::check(&mut file).map_err(explain)?;
        file.rewind()?;
        match guarded(|| FstReader::open(file))? {
            Ok(reader) => Ok(Self { reader, offs }),
            Err(ReaderError::MissingGeometry() | ReaderError::MissingHierarchy()) => {
                Err(unreadable(UNCLOSED))
            }
            Err(error) => Err(unreadable(error)),
        }
    }

    /// Reads the declarations.
    pub fn scopes(&mut self, layouts: &[Layout]) -> Result<Scopes<usize>> {
        let mut scopes = Scopes::new(layouts);
        let declare = |entry| match entry {
            FstHierarchyEntry::Scope { tpe, name, .. } => scopes.enter(name, tpe == FstScopeType::Interface),
            FstHierarchyEntry::UpScope => scopes.leave(),
            FstHierarchyEntry::Var { name, length, handle, .. } => {
                scopes.declare(&name, length, handle.get_index())
            }
            _ => {}
        };
        guarded(|| self.reader.read_hierarchy(declare))?.map_err(unreadable)?;
        Ok(scopes)
    }

    /// Gives each event of these channels in order. One block of their changes is in memory at a time.
    pub fn read(
        self,
        channels: &HashMap<usize, usize>,
        mut apply: impl FnMut(Event) -> Result<()>,
    ) -> Result<()> {
        let (mut reader, mut offs, mut now) = (self.reader, self.offs.into_iter().peekable(), None);
        let mut step = |time: u64, change: Option<Event>| {
            // A `$dumpoff` comes after the other changes of its time step, one of which may be a clock edge.
            while let Some(off) = offs.next_if(|&off| off < time) {
                [Event::Time(off), Event::Off].into_iter().try_for_each(&mut apply)?;
            }
            if now.replace(time) != Some(time) {
                apply(Event::Time(time))?;
            }
            change.map_or(Ok(()), &mut apply)
        };
        let change = |time, handle: FstSignalHandle, value: FstSignalValue| {
            let digits = if let FstSignalValue::String(digits) = value { digits } else { b"real" };
            IN_LIBRARY.set(false);
            let result = step(time, channels.get(&handle.get_index()).map(|&at| Event::Change(at, digits)));
            IN_LIBRARY.set(true);
            result
        };
        let handles = || channels.keys().map(|&index| FstSignalHandle::from_index(index)).collect();
        match guarded(|| reader.read_signals(&FstFilter::new(0, u64::MAX, handles()), change))? {
            Ok(()) => step(u64::MAX, None),
            Err(ReadSignalsError::CallbackError(error)) => Err(error),
            Err(ReadSignalsError::ReadError(error)) => Err(unreadable(error)),
        }
    }
}
