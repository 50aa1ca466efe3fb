//! An engine, and the wrappers that make it a core.

mod engine;
mod session;
mod shell;

pub use engine::{Data, Engine, EnginePorts, TableWrite};
pub use shell::Shell;
