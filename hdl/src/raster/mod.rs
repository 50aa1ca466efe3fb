//! Where a word lies in an image, and the rows above it: for every coder that looks upward.

mod line;
mod marks;
mod position;
mod row;
mod window;

pub use line::Line;
pub use marks::Marks;
pub use position::{Position, Size, Swizzle};
pub use row::Moves;
pub use window::{Place, Stored, Window};
