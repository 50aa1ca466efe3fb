//! Rasters with no header, as in frame buffers and masks.

use std::io::{BufRead, Seek, SeekFrom};

use skewbit_model::container::Page;
use skewbit_model::planes::Depth;
use skewbit_model::{check_size, strided_bytes};

use super::{Result, Sink, read_exact};

/// Passes on one page's rows as they stand in the source.
pub fn copy_page(source: &mut dyn BufRead, page: Page, sink: &mut dyn Sink) -> Result<()> {
    sink.page(page)?;
    let mut row = vec![0; page.row_bytes()];
    (0..page.height()).try_for_each(|_| read_exact(source, &mut row).and_then(|()| sink.row(&row)))
}

/// With a `height`, the file may hold several pages. It may end without the gap after its last row.
pub fn read(
    mut source: impl BufRead + Seek,
    width: u64,
    height: Option<u64>,
    stride: Option<u32>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let bytes = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    ensure!(bytes > 0, "the file is empty");
    let mut row = vec![0; skewbit_model::stride(check_size(width, height.unwrap_or(1))?.0)];
    let flags = if stride.is_some() { "--width, --height and --stride" } else { "--width and --height" };
    let stride = stride.map_or(row.len(), |stride| stride as usize);
    strided_bytes(row.len(), 1, stride)?;
    let (gap, stride) = ((stride - row.len()) as u64, stride as u64);
    let (unit, what) = height.map_or((stride, "rows"), |height| (stride * height, "pages"));
    ensure!(
        bytes.is_multiple_of(unit) || (bytes + gap).is_multiple_of(unit),
        "{bytes} bytes are not whole {what} of {unit} bytes; check {flags}"
    );
    let rows = bytes.div_ceil(stride);
    let (width, height) = check_size(width, height.unwrap_or(rows))?;
    let page = Page::new(width, height, Depth::Bilevel)?;
    for index in 0..rows {
        if index.is_multiple_of(height.into()) {
            sink.page(page)?;
        }
        read_exact(&mut source, &mut row)?;
        sink.row(&row)?;
        if gap > 0 {
            source.seek_relative(gap as i64)?;
        }
    }
    Ok(())
}
