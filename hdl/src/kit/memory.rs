//! The storage primitives: the only blocks whose Verilog is not translated from rust-hdl.

use std::fmt::Write;

use super::*;

fn fill(template: &str, bits: usize, words: usize) -> String {
    template
        .replace("@TOP@", &(bits - 1).to_string())
        .replace("@LAST@", &(words - 1).to_string())
        .replace("@ADDRESS_TOP@", &(address_bits(words) - 1).to_string())
}

/// Block RAM with one write port and one read port. Latency 1; `read_data` holds while `read` is low.
///
/// Block RAMs differ in what they read from an address that is being written. This model gives a wrong
/// word, so a circuit that relies on one fails its simulation.
#[derive(LogicBlock, Circuit, Default)]
pub struct Ram<const N: usize> {
    pub clock: Input<Clock>,
    pub write: Input,
    pub write_address: Input<U<16>>,
    pub write_data: Input<U<N>>,
    pub read: Input,
    pub read_address: Input<U<16>>,
    pub read_data: Output<U<N>>,
    _words: Vec<U<N>>,
}

impl<const N: usize> Ram<N> {
    /// At least this many words. Address bits above those needed are ignored.
    pub fn new(words: usize) -> Self {
        Self { _words: vec![!U::default(); 1 << address_bits(words)], ..Self::default() }
    }
}

impl<const N: usize> Logic for Ram<N> {
    fn update(&mut self) {
        if !self.clock.pos_edge() {
            return;
        }
        let last = self._words.len() - 1;
        let (from, to) = (self.read_address.val().index() & last, self.write_address.val().index() & last);
        if self.read.val() {
            let collides = self.write.val() && from == to;
            self.read_data.next = if collides { !self._words[from] } else { self._words[from] };
        }
        if self.write.val() {
            self._words[to] = self.write_data.val();
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(fill(include_str!("ram.v"), N, self._words.len()))
    }
}

fn tabulate<const N: usize>(address_bits: usize, entry: impl Fn(usize) -> u128) -> Vec<U<N>> {
    (0..1 << address_bits).map(entry).map(U::new).collect()
}

/// Block ROM. Latency 1.
#[derive(LogicBlock, Circuit, Default)]
pub struct Rom<const N: usize> {
    pub clock: Input<Clock>,
    pub address: Input<U<16>>,
    pub value: Output<U<N>>,
    _words: Vec<U<N>>,
}

impl<const N: usize> Rom<N> {
    /// Address bits above `address_bits` are ignored.
    pub fn new(address_bits: usize, entry: impl Fn(usize) -> u128) -> Self {
        Self { _words: tabulate(address_bits, entry), ..Self::default() }
    }
}

impl<const N: usize> Logic for Rom<N> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            self.value.next = self._words[self.address.val().index() & (self._words.len() - 1)];
        }
    }

    fn connect(&mut self) {
        self.value.connect();
    }

    fn hdl(&self) -> Verilog {
        let mut contents = String::new();
        for (address, word) in self._words.iter().enumerate() {
            let _ = writeln!(contents, "        memory[{address}] = {N}'h{:x};", word.get());
        }
        Verilog::Custom(fill(include_str!("rom.v"), N, self._words.len()).replace("@CONTENTS@", &contents))
    }
}

/// A constant table in logic, with no latency.
#[derive(LogicBlock, Circuit, Default)]
pub struct Lookup<const A: usize, const N: usize> {
    pub address: Input<U<A>>,
    pub value: Output<U<N>>,
    _words: Vec<U<N>>,
}

impl<const A: usize, const N: usize> Lookup<A, N> {
    /// A table over all addresses.
    pub fn new(entry: impl Fn(usize) -> u128) -> Self {
        Self::partial(A, entry)
    }

    /// A table that ignores the address bits above `address_bits`.
    pub fn partial(address_bits: usize, entry: impl Fn(usize) -> u128) -> Self {
        Self { _words: tabulate(address_bits, entry), ..Self::default() }
    }
}

impl<const A: usize, const N: usize> Logic for Lookup<A, N> {
    fn update(&mut self) {
        self.value.next = self._words[self.address.val().index() & (self._words.len() - 1)];
    }

    fn connect(&mut self) {
        self.value.connect();
    }

    /// One truth table for each bit. Tools take a `case` for a ROM, and then move registers across it.
    fn hdl(&self) -> Verilog {
        let (words, top) = (self._words.len(), address_bits(self._words.len()) - 1);
        let mut text =
            String::from("    // A constant table: bit a of BITn is bit n of the value at address a.\n");
        for bit in 0..N {
            let nibble = |four: &[U<N>]| {
                four.iter().rev().fold(0, |sum, word| sum << 1 | u32::from(word.get_bit(bit)))
            };
            let column: String =
                self._words.chunks(4).rev().filter_map(|four| char::from_digit(nibble(four), 16)).collect();
            let _ = if column.bytes().all(|digit| digit == b'0') {
                writeln!(text, "    assign value[{bit}] = 1'b0;")
            } else {
                let table = format!("    localparam [{}:0] BIT{bit} = {words}'h{column};", words - 1);
                writeln!(text, "{table}\n    assign value[{bit}] = BIT{bit}[address[{top}:0]];")
            };
        }
        Verilog::Custom(text + "    wire unused = &{1'b0, address};\n")
    }
}
