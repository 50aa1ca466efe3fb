//! What a block can have as a field, and how each kind is clocked, described and read.

use std::ops::{Deref, DerefMut};

use super::*;

/// Values on their way into a block's input ports: a word for every 128 bits of each.
pub type Loading<'a> = std::slice::Iter<'a, u128>;

/// A block that describes itself. `#[derive(Circuit)]` writes this.
pub trait Circuit: Block + Part + Send {
    fn describe(&self) -> Description;
    /// Gives the clock to the block's parts, and makes its registers hold. `#[logic]` calls it first.
    fn start(&mut self);
    /// Sets the input ports, in the order of the description.
    fn load(&mut self, words: &mut Loading);
    /// Appends the output ports likewise.
    fn store(&self, words: &mut Vec<u128>);
}

/// A field of a block.
pub trait Part {
    /// Takes the clock of the block that it is in.
    fn prepare(&mut self, _clock: Clock) {}
    fn list(&self, name: &str, doc: &'static str, fields: &mut Vec<Field>);
    /// See `Circuit::load`.
    fn load(&mut self, _words: &mut Loading) {}
    /// See `Circuit::store`.
    fn store(&self, _words: &mut Vec<u128>) {}
    /// Appends the value of every probe and invariant.
    fn watch(&self, _words: &mut Vec<u128>) {}
}

/// What a port can carry.
pub trait Value: Synth + Send {
    fn load(words: &mut Loading) -> Self;
    fn store(self, words: &mut Vec<u128>);

    /// The first word that `store` gives.
    fn low_bits(self) -> u128 {
        let mut words = Vec::new();
        self.store(&mut words);
        words[0]
    }
}

impl Value for bool {
    fn load(words: &mut Loading) -> Self {
        words.next().is_some_and(|word| word & 1 == 1)
    }

    fn store(self, words: &mut Vec<u128>) {
        words.push(self.into());
    }

    fn low_bits(self) -> u128 {
        self.into()
    }
}

#[inline]
pub fn drive<T: Synth>(input: &mut Input<T>, value: T) {
    input.next = value;
    input.connect();
}

/// Declares a kind of field around one of rust-hdl's, which it is to the simulator.
macro_rules! wrapper {
    ($(#[$meta:meta])* $name:ident $(<$t:ident>)? ($inner:ty)) => {
        $(#[$meta])*
        pub struct $name $(<$t: Synth = bool>)? ($inner);

        impl $(<$t: Synth>)? Deref for $name $(<$t>)? {
            type Target = $inner;

            fn deref(&self) -> &$inner {
                &self.0
            }
        }

        impl $(<$t: Synth>)? DerefMut for $name $(<$t>)? {
            fn deref_mut(&mut self) -> &mut $inner {
                &mut self.0
            }
        }

        impl $(<$t: Synth>)? Logic for $name $(<$t>)? {
            fn update(&mut self) {}

            fn connect(&mut self) {
                self.0.connect();
            }
        }

        // Nothing waits for these to settle, so the simulator need not look at them.
        impl $(<$t: Synth>)? Block for $name $(<$t>)? {
            fn connect_all(&mut self) {}

            fn update_all(&mut self) {}

            fn has_changed(&self) -> bool {
                false
            }

            fn accept(&self, name: &str, probe: &mut dyn probe::Probe) {
                self.0.accept(name, probe);
            }
        }
    };
}

wrapper! {
    /// A constant that is chosen when its block is built.
    Fixed<T>(Constant<T>)
}

wrapper! {
    /// A wire for the testbench, which drives nothing. Its name is unique among a core's probes.
    #[derive(Default)]
    Probe<T>(Wire<T>)
}

wrapper! {
    /// What a block promises, as its doc comment says it: true from the clock after `idle` or `reset` was first
    /// high. Every simulation checks it, and the Verilog asserts it under `FORMAL`.
    #[derive(Default)]
    Invariant(Wire)
}

impl<T: Synth> Fixed<T> {
    /// Fixes a value.
    pub fn new(value: impl Into<T>) -> Self {
        Self(Constant::new(value.into()))
    }
}

impl<T: Synth> Default for Fixed<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// Implements `Part`, with this kind in a description and these methods.
macro_rules! part {
    ([$($generics:tt)*] $type:ty, |$this:ident| $kind:expr; $($method:item)*) => {
        impl<$($generics)*> Part for $type {
            fn list(&$this, name: &str, doc: &'static str, fields: &mut Vec<Field>) {
                fields.push(Field { name: name.into(), doc, kind: $kind });
            }

            $(#[inline] $method)*
        }
    };
}

part!([] Input<Clock>, |self| Kind::Clock;);
part!([T: Synth] Wire<T>, |self| Kind::Wire(Type::of::<T>()););
part!([T: Value] Input<T>, |self| Kind::Input(Type::of::<T>());
    fn load(&mut self, words: &mut Loading) { self.next = T::load(words) }
);
part!([T: Value] Output<T>, |self| Kind::Output(Type::of::<T>());
    fn store(&self, words: &mut Vec<u128>) { self.val().store(words) }
);
part!([T: Synth] Reg<T>, |self| Kind::Register(Type::of::<T>());
    fn prepare(&mut self, clock: Clock) {
        drive(&mut self.clock, clock);
        drive(&mut self.d, self.q.val());
    }
);
part!([T: Value] Fixed<T>, |self| Kind::Constant(Type::of::<T>(), self.val().low_bits()););
part!([T: Value] Probe<T>, |self| Kind::Probe(Type::of::<T>());
    fn watch(&self, words: &mut Vec<u128>) { self.val().store(words) }
);
part!([] Invariant, |self| Kind::Invariant;
    fn watch(&self, words: &mut Vec<u128>) { self.val().store(words) }
);

macro_rules! several {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<$($generics)*> Part for $type {
            #[inline]
            fn prepare(&mut self, clock: Clock) {
                self.iter_mut().for_each(|part| part.prepare(clock));
            }

            fn list(&self, name: &str, doc: &'static str, fields: &mut Vec<Field>) {
                self.iter().enumerate().for_each(|(index, part)| part.list(&format!("{name}${index}"), doc, fields));
            }

            fn load(&mut self, words: &mut Loading) {
                self.iter_mut().for_each(|part| part.load(words));
            }

            fn store(&self, words: &mut Vec<u128>) {
                self.iter().for_each(|part| part.store(words));
            }

            fn watch(&self, words: &mut Vec<u128>) {
                self.iter().for_each(|part| part.watch(words));
            }
        }
    )*};
}

several! {
    [P: Part] Vec<P>;
    [P: Part, const N: usize] [P; N];
}
