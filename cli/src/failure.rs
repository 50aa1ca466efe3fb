//! The first write that failed. Its error passes through libraries that would reword it or blame the input,
//! so it is noted here at its source, for `main` to report.

use std::io;
use std::sync::OnceLock;

pub static FAILED_WRITE: OnceLock<(io::ErrorKind, String)> = OnceLock::new();

/// Notes that `what` could not be written, and passes the error on.
pub fn blame(what: &str, error: io::Error) -> io::Error {
    FAILED_WRITE.get_or_init(|| (error.kind(), format!("cannot write {what}: {error}")));
    error
}
