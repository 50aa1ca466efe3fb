//! Image files. Pages pass through row by row, in the form that the container takes.

mod read;
mod write;

use anyhow::Result;
use skewbit_model::container::Page;

pub use read::{Reading, read, read_pipe};
pub use write::{Format, ImageWriter};

/// Takes pages. Each is followed by all its rows.
pub trait Sink {
    fn page(&mut self, page: Page) -> Result<()>;
    fn row(&mut self, row: &[u8]) -> Result<()>;
}

/// Keeps each page with its rows.
impl Sink for Vec<(Page, Vec<u8>)> {
    fn page(&mut self, page: Page) -> Result<()> {
        self.push((page, Vec::new()));
        Ok(())
    }

    fn row(&mut self, row: &[u8]) -> Result<()> {
        self.last_mut().into_iter().try_for_each(|(_, rows)| grow(rows, row))
    }
}

impl<W: std::io::Write> Sink for skewbit_model::container::Writer<W> {
    fn page(&mut self, page: Page) -> Result<()> {
        Ok(self.start_page(page)?)
    }

    fn row(&mut self, row: &[u8]) -> Result<()> {
        Ok(self.write_row(row)?)
    }
}

/// Appends to a buffer that holds a page, with an error and not an abort if memory runs out.
fn grow<T: Copy>(buffer: &mut Vec<T>, more: &[T]) -> Result<()> {
    anyhow::ensure!(buffer.try_reserve(more.len()).is_ok(), "there is not enough memory for this page");
    buffer.extend_from_slice(more);
    Ok(())
}
