//! What was wrong with a page that could be read all the same.

use std::fmt;

/// The most rows that a repair names after its first.
const NAMED_ROWS: usize = 8;

/// All that was repaired in one page's rows, or in the list of pages. It prints as a warning that names
/// the fault and the first few bad rows, which count from 1 in the order that the file stores them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repair {
    /// The page, counted from 1.
    pub page: usize,
    /// The first fault, with its row if it has one.
    fault: String,
    /// The first few bad rows.
    rows: Vec<u32>,
    /// How many rows were bad. It is 0 if the fault was in the list of pages.
    pub bad_rows: u32,
}

impl Repair {
    pub(super) fn of_page(page: usize, fault: &str) -> Self {
        Self { page, fault: format!(": {fault}"), rows: Vec::new(), bad_rows: 0 }
    }

    /// `fault` ends a sentence that starts with "the row".
    pub(super) fn of_row(page: usize, row: u32, fault: &str) -> Self {
        Self { page, fault: format!(", row {row}: the row {fault}"), rows: vec![row], bad_rows: 1 }
    }

    pub(super) fn add_row(&mut self, row: u32) {
        self.bad_rows += 1;
        if self.rows.len() <= NAMED_ROWS {
            self.rows.push(row);
        }
    }

    /// The place and the first fault alone.
    pub(crate) fn fault(&self) -> String {
        format!("page {}{}", self.page, self.fault)
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.fault())?;
        let others: Vec<_> = self.rows.iter().skip(1).map(u32::to_string).collect();
        match (self.bad_rows, self.bad_rows - self.rows.len() as u32) {
            (0, _) => Ok(()),
            (1, _) => write!(f, ", and was repaired"),
            (2, _) => write!(f, ", and was repaired, as was row {}", others[0]),
            (_, 0) => write!(f, ", and was repaired, as were rows {}", others.join(", ")),
            (_, more) => write!(f, ", and was repaired, as were rows {} and {more} more", others.join(", ")),
        }
    }
}
