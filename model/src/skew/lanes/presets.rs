//! The engine of `skew-wide`. `skewbit train` made its template and its starting table. Files name it by number, so
//! it never changes.

use super::Config;
use crate::Result;
use crate::skew::{self, Model, Table, Template};

const TAPS: [(i8, i8); 12] = [
    (-1, 0),
    (0, -1),
    (-1, -1),
    (1, -1),
    (0, -2),
    (2, -1),
    (-1, -2),
    (-3, -1),
    (1, -3),
    (3, -2),
    (-4, 0),
    (4, -4),
];

pub fn engine() -> Result<skew::Config> {
    let _ = Table::from_text;
    skew::Config::new(Template::new(&TAPS)?, Model::Adaptive)
}

/// `skew-wide`.
pub fn wide() -> Result<Config> {
    Config::new(16, &engine()?)
}
