//! What the circuits in `skewbit-hdl` add to rust-hdl's macros. Its module `kit` says how they are used.

use proc_macro::TokenStream;
use proc_macro2::TokenStream as Tokens;
use quote::quote;
use syn::spanned::Spanned;
use syn::{Attribute, Block, Expr, Field, ItemFn, ItemStruct, Meta, Stmt, parse_macro_input, parse_quote};

/// The text of the doc comments among some attributes.
fn doc(attributes: &[Attribute]) -> Tokens {
    let lines = attributes.iter().filter_map(|attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => Some(&pair.value),
        _ => None,
    });
    quote!(concat!(#(#lines, "\n"),*).trim())
}

fn is_ports(field: &Field) -> bool {
    field.attrs.iter().any(|attribute| attribute.path().is_ident("ports"))
}

/// As in rust-hdl, a field whose name starts with `_` is no hardware.
fn parts(item: &ItemStruct) -> Vec<&Field> {
    let is_part =
        |field: &&Field| field.ident.as_ref().is_some_and(|name| !name.to_string().starts_with('_'));
    item.fields.iter().filter(is_part).collect()
}

/// Statements that list each field under `prefix`, and the methods that pass a call on to each.
fn each_part(item: &ItemStruct) -> (Tokens, Tokens) {
    let names: Vec<_> = parts(item).iter().map(|field| &field.ident).collect();
    let list = parts(item).into_iter().map(|field| {
        let (name, doc) = (&field.ident, doc(&field.attrs));
        let spelling = if is_ports(field) { quote!("") } else { quote!(stringify!(#name)) };
        quote!(Part::list(&self.#name, &[prefix, #spelling].concat(), #doc, fields);)
    });
    let passed_on = quote! {
        fn load(&mut self, words: &mut Loading) { #(Part::load(&mut self.#names, words);)* }
        fn store(&self, words: &mut Vec<u128>) { #(Part::store(&self.#names, words);)* }
    };
    (quote!(#(#list)*), passed_on)
}

/// Makes a block describe itself, and gives its clock to its registers and inner blocks. The signals of a field
/// marked `#[ports]` count as the block's own.
#[proc_macro_derive(Circuit, attributes(ports))]
pub fn circuit(input: TokenStream) -> TokenStream {
    let item = parse_macro_input!(input as ItemStruct);
    let (name, doc, (list, passed_on)) = (&item.ident, doc(&item.attrs), each_part(&item));
    let (generics, arguments, bounds) = item.generics.split_for_impl();
    let names: Vec<_> = parts(&item).iter().map(|field| &field.ident).collect();
    let ports = item.fields.iter().find(|field| is_ports(field));
    let deref = ports.map(|Field { ident, ty, .. }| {
        quote! {
            impl #generics std::ops::Deref for #name #arguments #bounds {
                type Target = #ty;
                fn deref(&self) -> &#ty { &self.#ident }
            }
            impl #generics std::ops::DerefMut for #name #arguments #bounds {
                fn deref_mut(&mut self) -> &mut #ty { &mut self.#ident }
            }
        }
    });
    let clocked =
        ports.is_some() || names.iter().any(|name| name.as_ref().is_some_and(|name| name == "clock"));
    let start =
        clocked.then(|| quote!(let clock = self.clock.val(); #(Part::prepare(&mut self.#names, clock);)*));
    let prepare = clocked.then(|| {
        quote!(
            fn prepare(&mut self, clock: Clock) {
                drive(&mut self.clock, clock)
            }
        )
    });
    let output = quote! {
        impl #generics Circuit for #name #arguments #bounds {
            fn describe(&self) -> Description {
                let (prefix, fields) = ("", &mut Vec::new());
                #list
                Description::new(stringify!(#name), #doc, std::mem::take(fields), self.hdl())
            }
            #[inline]
            fn start(&mut self) { #start }
            #passed_on
        }
        impl #generics Part for #name #arguments #bounds {
            #prepare
            fn list(&self, name: &str, doc: &'static str, fields: &mut Vec<Field>) {
                fields.push(Field { name: name.into(), doc, kind: Kind::Block(self.describe()) });
            }
            fn watch(&self, words: &mut Vec<u128>) { #(Part::watch(&self.#names, words);)* }
        }
        #deref
    };
    output.into()
}

/// Makes a group of ports a part of a block. Each is described under the group's name.
#[proc_macro_derive(Bundle)]
pub fn bundle(input: TokenStream) -> TokenStream {
    let item = parse_macro_input!(input as ItemStruct);
    let (name, (list, passed_on)) = (&item.ident, each_part(&item));
    let (generics, arguments, bounds) = item.generics.split_for_impl();
    let output = quote! {
        impl #generics Part for #name #arguments #bounds {
            fn list(&self, name: &str, doc: &'static str, fields: &mut Vec<Field>) {
                let (first, prefix) = (fields.len(), &if name.is_empty() { String::new() } else { format!("{name}$") }[..]);
                #list
                // The group's own comment says what it carries, so it goes with the data.
                let data = fields[first..].iter_mut().find(|field| field.name == format!("{prefix}data"));
                data.into_iter().filter(|_| !doc.is_empty()).for_each(|field| field.doc = doc);
            }
            #passed_on
        }
    };
    output.into()
}

/// A function's source text, and the number of its first line.
struct Source(Vec<String>, usize);

impl Source {
    /// The comment just above a statement, after an empty one if a blank line comes before it.
    fn comments(&self, statement: &Stmt) -> Vec<Stmt> {
        let above = self.0.get(..statement.span().unwrap().line().saturating_sub(self.1)).unwrap_or_default();
        let first = above.iter().rposition(|line| !line.starts_with("//")).map_or(0, |line| line + 1);
        let text: Vec<_> = above[first..].iter().map(|line| line[2..].trim()).collect();
        let blank = above[..first].last().is_some_and(String::is_empty).then(String::new);
        let texts = blank.into_iter().chain((!text.is_empty()).then(|| text.join(" ")));
        texts.map(|text| parse_quote!(comment!(#text);)).collect()
    }

    fn block(&self, block: &mut Block) -> syn::Result<()> {
        for mut statement in std::mem::take(&mut block.stmts) {
            block.stmts.extend(self.comments(&statement));
            match &mut statement {
                Stmt::Macro(call) if call.mac.path.is_ident("connect") => {
                    let Expr::Tuple(pair) = syn::parse2({
                        let pair = &call.mac.tokens;
                        quote!((#pair))
                    })?
                    else {
                        return Err(syn::Error::new(call.span(), "write connect!(from, to)"));
                    };
                    let (from, to) = (&pair.elems[0], &pair.elems[1]);
                    block.stmts.extend::<Vec<Stmt>>(parse_quote! {
                        #to.valid.next = #from.valid.val();
                        #to.data.next = #from.data.val();
                        #to.last.next = #from.last.val();
                        #from.ready.next = #to.ready.val();
                    });
                    continue;
                }
                Stmt::Expr(expression, _) => self.expression(expression)?,
                _ => {}
            }
            block.stmts.push(statement);
        }
        Ok(())
    }

    fn expression(&self, expression: &mut Expr) -> syn::Result<()> {
        match expression {
            Expr::Block(inner) => self.block(&mut inner.block),
            Expr::ForLoop(repeat) => self.block(&mut repeat.body),
            Expr::If(branch) => {
                self.block(&mut branch.then_branch)?;
                branch.else_branch.iter_mut().try_for_each(|(_, otherwise)| self.expression(otherwise))
            }
            Expr::Match(choice) => choice.arms.iter_mut().try_for_each(|arm| self.expression(&mut arm.body)),
            _ => Ok(()),
        }
    }
}

/// rust-hdl's `#[hdl_gen]`, with three additions: clocks are connected and registers hold unless assigned,
/// `connect!(from, to)` joins two streams, and comments are kept for the Verilog.
#[proc_macro_attribute]
pub fn logic(_: TokenStream, input: TokenStream) -> TokenStream {
    let mut update = parse_macro_input!(input as ItemFn);
    let body = update.block.brace_token.span.join().unwrap();
    let lines = body.source_text().unwrap_or_default().lines().map(|line| line.trim().into()).collect();
    if let Err(error) = Source(lines, body.line()).block(&mut update.block) {
        return error.to_compile_error().into();
    }
    // `#[hdl_gen]` lets no call through but a few macros, so the call of `start` is dressed as a comment.
    let receiver = update.sig.receiver().map(|receiver| receiver.self_token);
    update.block.stmts.insert(0, parse_quote!(comment!(#receiver);));
    quote!(#[hdl_gen] #update).into()
}
