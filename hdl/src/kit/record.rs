//! Structs that travel as one signal. rust-hdl's `LogicStruct` takes neither our numbers nor a const
//! generic.

/// Declares a flat struct of signals. Our Verilog gives each field a net of its own.
macro_rules! record {
    (
        $(#[$meta:meta])*
        $vis:vis struct $name:ident $(<const $n:ident: usize>)? {
            $($(#[$field_meta:meta])* pub $field:ident: $type:ty,)*
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        $vis struct $name $(<const $n: usize>)? {
            $($(#[$field_meta])* pub $field: $type,)*
        }

        // `#[hdl_gen]` calls the accessors by these names, for the fields that a circuit touches.
        #[allow(dead_code)]
        impl $(<const $n: usize>)? $name $(<$n>)? {
            fn offset_of(field: &str) -> usize {
                let fields = [$((stringify!($field), <$type as Synth>::BITS)),*];
                fields.iter().take_while(|(name, _)| *name != field).map(|(_, bits)| bits).sum()
            }

            pastey::paste! {$(
                pub(crate) fn [<get_my_width_ $field>](&self) -> usize {
                    <$type as Synth>::BITS
                }

                pub(crate) fn [<get_my_offset_ $field>](&self) -> usize {
                    Self::offset_of(stringify!($field))
                }
            )*}
        }

        impl $(<const $n: usize>)? Synth for $name $(<$n>)? {
            const BITS: usize = 0 $(+ <$type as Synth>::BITS)*;

            fn descriptor() -> TypeDescriptor {
                let field = |name: &str, kind| Box::new(TypeField { fieldname: name.into(), kind });
                let fields = vec![$(field(stringify!($field), <$type as Synth>::descriptor())),*];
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

pub(crate) use record;
