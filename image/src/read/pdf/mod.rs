//! PDF whose pages are plain scans in Group 4 or JBIG2. Anything else that a page shows is refused by name.
//! The PDF libraries hold a whole file in memory, so this reads what it needs in place.

mod file;
mod image;
mod page;
mod syntax;

use std::collections::HashSet;
use std::io::{BufRead, Seek};

use super::payloads::CodedPage;
use crate::error::on_page;
use crate::{Error, Result};
use file::File;
use syntax::Value;

/// The entries that a page takes from the tree above it, unless it has its own.
const INHERITED: [&str; 4] = ["Resources", "MediaBox", "CropBox", "Rotate"];
type Inherited = [Value; INHERITED.len()];

fn refusal(feature: &str) -> Error {
    error!("this PDF uses {feature}, which skewbit does not read; it reads plain G4 and JBIG2 scans")
}

fn damage(fault: &str) -> Error {
    error!("damaged PDF: {fault}")
}

/// Lists the pages, in their order.
pub fn list(source: impl BufRead + Seek) -> Result<Vec<CodedPage>> {
    let (mut file, catalogue) = File::open(source)?;
    let root = file.get(&catalogue, "Pages")?;
    let count = file.get(&root, "Count")?.whole()?;
    let (mut waiting, mut seen, mut pages) =
        (vec![(root, INHERITED.map(|_| Value::Null))], HashSet::new(), Vec::new());
    while let Some((node, mut inherited)) = waiting.pop() {
        if matches!(node, Value::Reference(number) if !seen.insert(number)) {
            return Err(damage("its tree of pages loops"));
        }
        let node = file.resolve(&node)?;
        for (key, value) in INHERITED.iter().zip(&mut inherited) {
            match file.get(&node, key)? {
                Value::Null => {}
                own => *value = own,
            }
        }
        let kind = file.get(&node, "Type")?;
        if kind.is_name("Page") {
            pages.push(on_page(pages.len() + 1, page::read(&mut file, &node, &inherited))?);
        } else if kind.is_name("Pages") {
            waiting.extend(
                file.get(&node, "Kids")?.items().iter().rev().map(|kid| (kid.clone(), inherited.clone())),
            );
        } else {
            return Err(damage("its tree of pages holds something else"));
        }
    }
    if count == pages.len() as u64 {
        Ok(pages)
    } else {
        Err(damage("it does not have the pages that it counts"))
    }
}
