//! An engine only codes. Whatever is the same for every coder is a wrapper around it.

use std::ops::{Deref, DerefMut};

use crate::kit::*;
use crate::raster::Size;
use crate::stream::{Beat, Sink, Source};

/// The bytes of a beat: a `U`, or a `Wide`.
pub trait Data: Value + From<usize> + 'static {}

impl<T: Value + From<usize> + 'static> Data for T {}

record! {
    /// A write to a static coder's table.
    pub struct TableWrite {
        /// The table is written in this clock.
        pub write: bool,
        /// The context.
        pub address: U<16>,
        /// m in bit 4, and Q below it.
        pub data: U<5>,
    }
}

/// What every engine has, as a field marked `#[ports]`. `I` and `O` are its input and output data.
#[derive(LogicInterface, Bundle, Default)]
pub struct EnginePorts<I: Data, O: Data> {
    pub clock: Input<Clock>,
    /// High for at least three clocks before each image, and from the clock after its last beat. The engine
    /// needs no other reset, and its streams mean nothing meanwhile.
    pub idle: Input,
    /// A pulse after reset and after each image, on which the engine clears its tables.
    pub restart: Input,
    /// The tables are clear. The next image waits for this.
    pub cleared: Output,
    /// A valid size, steady from two clocks before `idle` falls.
    pub size: Input<Size>,
    pub table: Input<TableWrite>,
    pub sink: Sink<Beat<I>>,
    pub source: Source<Beat<O>>,
    /// Refuses the image. The engine must not have given its last beat.
    pub abort: Output,
    /// Marks the image as bad. It stays high, and rises no later than the engine's last beat.
    pub bad: Output,
}

trait Any<I: Data, O: Data>: Circuit + DerefMut<Target = EnginePorts<I, O>> {}

impl<I: Data, O: Data, E: Circuit + DerefMut<Target = EnginePorts<I, O>>> Any<I, O> for E {}

/// Any engine, as an inner block of a wrapper. A wrapper that has an engine's ports is an engine itself.
pub struct Engine<I: Data, O: Data>(Option<Box<dyn Any<I, O>>>);

impl<I: Data, O: Data> Engine<I, O> {
    pub fn new(engine: impl Circuit + DerefMut<Target = EnginePorts<I, O>> + 'static) -> Self {
        Self(Some(Box::new(engine)))
    }

    fn inner(&self) -> &dyn Any<I, O> {
        self.0.as_deref().expect("a wrapper is built with its engine")
    }

    fn inner_mut(&mut self) -> &mut dyn Any<I, O> {
        self.0.as_deref_mut().expect("a wrapper is built with its engine")
    }
}

/// Only so that a wrapper can derive `Default`.
impl<I: Data, O: Data> Default for Engine<I, O> {
    fn default() -> Self {
        Self(None)
    }
}

impl<I: Data, O: Data> Deref for Engine<I, O> {
    type Target = EnginePorts<I, O>;

    fn deref(&self) -> &Self::Target {
        self.inner()
    }
}

impl<I: Data, O: Data> DerefMut for Engine<I, O> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.inner_mut()
    }
}

impl<I: Data, O: Data> Logic for Engine<I, O> {
    fn update(&mut self) {}
}

impl<I: Data, O: Data> Block for Engine<I, O> {
    fn connect_all(&mut self) {
        self.inner_mut().connect_all();
    }

    fn update_all(&mut self) {
        self.inner_mut().update_all();
    }

    fn has_changed(&self) -> bool {
        self.inner().has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn probe::Probe) {
        self.inner().accept(name, probe);
    }
}

impl<I: Data, O: Data> Part for Engine<I, O> {
    fn prepare(&mut self, clock: Clock) {
        self.inner_mut().prepare(clock);
    }

    fn list(&self, name: &str, doc: &'static str, fields: &mut Vec<Field>) {
        self.inner().list(name, doc, fields);
    }

    fn watch(&self, words: &mut Vec<u128>) {
        self.inner().watch(words);
    }
}
