//! The mixing coder's presets.

use super::Config;
use crate::Result;

pub fn standard() -> Result<Config> {
    crate::train::first_guess(270, 8)
}

pub fn max() -> Result<Config> {
    crate::train::first_guess(1620, 8)?.with_skip_rows(2)
}
