//! Rasters with no header, as in frame buffers and masks.

use std::io::{BufRead, Seek, SeekFrom};

use skewbit_model::container::Page;
use skewbit_model::planes::Depth;
use skewbit_model::{check_size, stride};

use super::{Result, Sink, read_exact};

/// Passes on one page's rows as they stand in the source.
pub fn copy_page(source: &mut dyn BufRead, page: Page, sink: &mut dyn Sink) -> Result<()> {
    sink.page(page)?;
    let mut row = vec![0; page.row_bytes()];
    (0..page.height()).try_for_each(|_| read_exact(source, &mut row).and_then(|()| sink.row(&row)))
}

/// With a `height`, the file may hold several pages.
pub fn read(
    mut source: impl BufRead + Seek,
    width: u64,
    height: Option<u64>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let bytes = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    ensure!(bytes > 0, "the file is empty");
    let stride = stride(check_size(width, height.unwrap_or(1))?.0) as u64;
    let (unit, what) = height.map_or((stride, "rows"), |height| (stride * height, "pages"));
    ensure!(
        bytes.is_multiple_of(unit),
        "{bytes} bytes are not whole {what} of {unit} bytes; check --width and --height"
    );
    let (width, height) = check_size(width, height.unwrap_or(bytes / stride))?;
    let page = Page::new(width, height, Depth::Bilevel)?;
    (0..bytes / stride / u64::from(height)).try_for_each(|_| copy_page(&mut source, page, sink))
}
