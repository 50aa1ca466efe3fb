//! The circuits by themselves: each stage against the model's, and whole cores' wiring.

mod banks;
mod chain;
mod cores;
mod g4;
mod jbig;
mod jbig2;
mod lanes;
mod lanes_flow;
mod losses;
mod mix;
mod ring;
mod skew;
mod stream;
mod tiles;
mod tiles_buses;
mod transition;
mod transition_context;
mod video;

use std::ops::{Deref, DerefMut};

use skewbit_hdl::kit::{Circuit, Kind, Part, U};
use skewbit_model::trace::{self, Step};
use skewbit_model::{Bitmap, Coder};

/// One block in the simulator. Its first clock must reset it; its invariants are checked in every later one.
struct Rig<B> {
    block: B,
    /// The path of each probe and invariant, and whether it is an invariant.
    watched: Vec<(String, bool)>,
    clocks: usize,
}

impl<B: Circuit> Rig<B> {
    fn new(block: B) -> Self {
        let description = block.describe();
        let watched = description.watched().into_iter();
        let watched = watched.map(|(path, field)| (path, matches!(field.kind, Kind::Invariant))).collect();
        Self { block, watched, clocks: 0 }
    }

    /// A block after `reset(block, true)` has held for three clocks, and `reset(block, false)`.
    fn after_reset(block: B, reset: impl Fn(&mut B, bool)) -> Self {
        let mut rig = Self::new(block);
        reset(&mut rig, true);
        (0..3).for_each(|_| rig.tick());
        reset(&mut rig, false);
        rig
    }

    /// Lets the outputs follow the inputs, before the clock's edge.
    fn settle(&mut self) -> &mut B {
        self.block.settle(self.clocks == 0);
        &mut self.block
    }

    fn tick(&mut self) {
        self.settle();
        for ((path, is_invariant), value) in self.values() {
            assert!(
                !is_invariant || value == 1 || self.clocks == 0,
                "{path} breaks in clock {}",
                self.clocks
            );
        }
        self.clocks += 1;
        assert!(self.clocks < 200_000, "the block hangs");
        self.block.edge();
    }

    fn values(&self) -> impl Iterator<Item = (&(String, bool), u128)> {
        let mut values = Vec::new();
        Part::watch(&self.block, &mut values);
        self.watched.iter().zip(values)
    }

    fn probe(&self, name: &str) -> u128 {
        self.values().find(|((path, _), _)| path == name).expect("the block has this probe").1
    }
}

impl<B> Deref for Rig<B> {
    type Target = B;

    fn deref(&self) -> &B {
        &self.block
    }
}

impl<B> DerefMut for Rig<B> {
    fn deref_mut(&mut self) -> &mut B {
        &mut self.block
    }
}

/// The reference model's steps and payload.
fn traced(coder: &Coder, image: &Bitmap) -> (Vec<Step>, Vec<u8>) {
    let mut steps = Vec::new();
    let payload = trace::encode(coder, image, None, &mut |step| steps.push(step)).unwrap();
    (steps, payload)
}

fn number<const N: usize>(value: impl Into<u128>) -> U<N> {
    U::new(value.into())
}

/// The `N` bits from a bit's place on, the first lowest, with zeros after the end.
fn bits_at<const N: usize>(bytes: &[u8], start: usize) -> U<N> {
    let bit = |place: usize| bytes.get(place / 8).is_some_and(|byte| byte >> (place % 8) & 1 == 1);
    (0..N).fold(U::default(), |bits, place| bits.replace_bit(place, bit(start + place)))
}

/// Tokens, each as its bits and their number, packed from the lowest bit of each byte.
fn packed<const N: usize>(tokens: &[(U<N>, usize)]) -> Vec<u8> {
    let bits = tokens.iter().flat_map(|&(bits, length)| (0..length).map(move |place| bits.get_bit(place)));
    let byte = |eight: &[bool]| eight.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
    bits.collect::<Vec<_>>().chunks(8).map(byte).collect()
}
