//! Structs that travel as one signal. rust-hdl's `LogicStruct` takes neither our numbers nor a generic.

/// Declares a flat struct of signals, which may have one generic: a width, or a type after `of`. Our Verilog gives each
/// field a net of its own. `into` packs it into a number, the first field lowest, or unpacks it.
#[doc(hidden)]
#[macro_export]
macro_rules! record {
    (
        $(#[$meta:meta])*
        $vis:vis struct $name:ident $(<const $n:ident: usize>)? $(of $t:ident)? {
            $($(#[doc = $doc:literal])* pub $field:ident: $type:ty,)*
        }
    ) => {
        $crate::record! {
            @ [$(const $n: usize,)? $($t: Value,)?] [$($n)? $($t)?] $(#[$meta])* $vis $name
            $([$($doc)*] $field: $type,)*
        }
    };
    (
        @ [$($generics:tt)*] [$($argument:ident)?] $(#[$meta:meta])* $vis:vis $name:ident
        $([$($doc:literal)*] $field:ident: $type:ty,)*
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        $vis struct $name<$($generics)*> {
            $($(#[doc = $doc])* pub $field: $type,)*
        }

        // `#[hdl_gen]` calls the accessors by these names, for the fields that a circuit touches.
        #[allow(dead_code)]
        impl<$($generics)*> $name<$($argument)?> {
            fn offset_of(field: &str) -> usize {
                let fields = [$((stringify!($field), <$type as Synth>::BITS)),*];
                fields.iter().take_while(|(name, _)| *name != field).map(|(_, bits)| bits).sum()
            }

            paste! {$(
                pub fn [<get_my_width_ $field>](&self) -> usize {
                    <$type as Synth>::BITS
                }

                pub fn [<get_my_offset_ $field>](&self) -> usize {
                    Self::offset_of(stringify!($field))
                }
            )*}
        }

        impl<$($generics)*> Value for $name<$($argument)?> {
            fn load(words: &mut Loading) -> Self {
                Self { $($field: Value::load(words),)* }
            }

            fn store(self, words: &mut Vec<u128>) {
                $(self.$field.store(words);)*
            }
        }

        impl<$($generics)* const PACKED: usize> From<$name<$($argument)?>> for U<PACKED> {
            #[inline]
            fn from(record: $name<$($argument)?>) -> Self {
                let fields = [$((record.$field.low_bits(), <$type as Synth>::BITS)),*];
                Self::new(fields.iter().rev().fold(0, |all, &(bits, width)| all << width | bits))
            }
        }

        impl<$($generics)* const PACKED: usize> From<U<PACKED>> for $name<$($argument)?> {
            #[inline]
            fn from(mut packed: U<PACKED>) -> Self {
                let mut take = |width: usize| {
                    let bits = packed.get();
                    packed = packed >> width;
                    [bits]
                };
                Self { $($field: Value::load(&mut take(<$type as Synth>::BITS).iter()),)* }
            }
        }

        impl<$($generics)*> Synth for $name<$($argument)?> {
            const BITS: usize = 0 $(+ <$type as Synth>::BITS)*;

            fn descriptor() -> TypeDescriptor {
                let field = |name: &str, doc: &str, TypeDescriptor { kind, .. }| {
                    Box::new(TypeField { fieldname: name.into(), kind: TypeDescriptor { name: doc.trim().into(), kind } })
                };
                let fields = vec![$(field(stringify!($field), concat!($($doc, "\n"),*), <$type as Synth>::descriptor())),*];
                TypeDescriptor { name: stringify!($name).into(), kind: TypeKind::Composite(fields) }
            }

            fn vcd(self) -> VCDValue {
                VCDValue::Composite(vec![$(Box::new(self.$field.vcd())),*])
            }

            /// Only a register's initial value is asked for, since no record is a constant.
            fn verilog(self) -> VerilogLiteral {
                0.into()
            }
        }
    };
}
