//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// A temporary file beside the place that it will take. Dropping this removes the file.
pub struct Pending {
    /// Where the bytes go meanwhile.
    pub temporary: tempfile::TempPath,
    /// The name that they take at the end.
    pub place: PathBuf,
}

impl Pending {
    /// Puts the file in its place.
    pub fn finish(self) -> io::Result<()> {
        Ok(self.temporary.persist(self.place)?)
    }
}

/// Opens a file that will replace the one at `path`, keeping its mode and any symbolic link to it. A device
/// or a pipe cannot be replaced, so it is written directly.
pub fn create(path: &Path) -> io::Result<(File, Option<Pending>)> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return Ok((File::options().write(true).open(path)?, None));
    }
    let place = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let folder = place.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let new = |path: &Path| File::create_new(path);
    let (file, temporary) = tempfile::Builder::new().prefix(".skewbit-").make_in(folder, new)?.into_parts();
    existing.into_iter().try_for_each(|existing| file.set_permissions(existing.permissions()))?;
    Ok((file, Some(Pending { temporary, place })))
}
