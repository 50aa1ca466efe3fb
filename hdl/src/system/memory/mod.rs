//! The memory wrapper.

pub mod map;
