//! A block that only some configurations have.

use std::ops::{Deref, DerefMut};

use super::*;

/// A block or none, used in `for _fitted in 0..self.block.count()`. Unlike with a `Vec`, the statements in that loop
/// may name the members of its records.
#[derive(Default)]
pub struct Optional<B> {
    /// `#[hdl_gen]` asks even a block that is not there for the widths of its records.
    block: B,
    fitted: bool,
}

impl<B: Default> Optional<B> {
    pub fn new(fitted: bool, build: impl FnOnce() -> B) -> Self {
        Self { block: if fitted { build() } else { B::default() }, fitted }
    }

    pub fn count(&self) -> usize {
        self.fitted.into()
    }
}

impl<B> Deref for Optional<B> {
    type Target = B;

    fn deref(&self) -> &B {
        &self.block
    }
}

impl<B> DerefMut for Optional<B> {
    fn deref_mut(&mut self) -> &mut B {
        &mut self.block
    }
}

impl<B> Logic for Optional<B> {
    fn update(&mut self) {}
}

impl<B: Block> Block for Optional<B> {
    fn connect_all(&mut self) {
        if self.fitted {
            self.block.connect_all();
        }
    }

    fn update_all(&mut self) {
        if self.fitted {
            self.block.update_all();
        }
    }

    fn has_changed(&self) -> bool {
        self.fitted && self.block.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn probe::Probe) {
        if self.fitted {
            self.block.accept(name, probe);
        }
    }
}

impl<B: Part> Part for Optional<B> {
    fn prepare(&mut self, clock: Clock) {
        self.block.prepare(clock);
    }

    fn list(&self, name: &str, doc: &'static str, fields: &mut Vec<Field>) {
        if self.fitted {
            self.block.list(name, doc, fields);
        }
    }

    fn watch(&self, words: &mut Vec<u128>) {
        if self.fitted {
            self.block.watch(words);
        }
    }
}
