//! All modules of a design: which blocks share one, and what each is called.

use super::design::Design;
use super::module::{self, MARK, Names, Written, is_formal, live};
use super::text::{Text, snake_case};

/// A module, with the blocks that it stands for.
struct Shared {
    text: String,
    blocks: Vec<usize>,
}

/// What could tell a block from others of its type, the best first: its name, then its parent's, and so on;
/// at last its indices in all arrays.
fn distinctions(design: &Design, block: usize) -> Vec<String> {
    let (path, kind) = (&design.blocks[block].path, snake_case(design.blocks[block].kind));
    let (mut names, mut indices) = (Vec::new(), Vec::new());
    for name in path.iter().rev() {
        let element = name.rsplit_once('_').filter(|(_, index)| index.parse::<u32>().is_ok());
        indices.splice(..0, element.map(|(_, index)| index));
        match element {
            Some((array, index)) if array.starts_with(&kind) => names.push(index),
            Some((array, _)) => names.extend([array, name]),
            None => names.extend((*name != kind).then_some(&name[..])),
        }
    }
    names.into_iter().map(String::from).chain((indices.len() > 1).then(|| indices.join("_"))).collect()
}

/// A module has the name of its Rust type, and if others have that too, what tells it from them.
fn names(design: &Design, top: &str, modules: &[Shared]) -> Vec<String> {
    let kind = |module: &Shared| design.blocks[module.blocks[0]].kind;
    let all = |module: &Shared| module.blocks.iter().flat_map(|&block| distinctions(design, block)).collect();
    let (all, mut names): (Vec<Vec<_>>, Vec<String>) = (modules.iter().map(all).collect(), Vec::new());
    for (index, module) in modules.iter().enumerate() {
        let others: Vec<_> = (0..modules.len())
            .filter(|&other| other != index && kind(&modules[other]) == kind(module))
            .collect();
        let own = all[index].iter().filter(|name| others.iter().all(|&other| !all[other].contains(name)));
        let mut stem = snake_case(kind(module));
        // An encoder's engine is an `Encoder` too, and the name need not say so twice.
        if let Some(name) =
            design.blocks[module.blocks[0]].path.last().filter(|_| top.ends_with(&format!("_{stem}")))
        {
            stem.clone_from(name);
        }
        let told = own.filter(|_| !others.is_empty()).map(|end| format!("{stem}_{end}"));
        let mut candidates =
            told.chain([stem.clone()]).chain((2..).map(|count: u32| format!("{stem}_{count}")));
        names.extend(candidates.find(|name| !names.contains(name)));
    }
    names
}

/// The text of all modules, the top's first, and the names in them.
pub fn write(design: &Design, top: &str) -> (String, Names) {
    let (mut written, mut modules) = (Written::default(), Vec::<Shared>::new());
    for (index, block) in design.blocks.iter().enumerate().rev() {
        if index == 0
            || live(design, index).next().is_some()
            || block.children.iter().any(|child| written.modules.contains_key(child))
        {
            let text = module::write(design, index, &mut written);
            let is_same =
                |known: &Shared| known.text == text && design.blocks[known.blocks[0]].kind == block.kind;
            let number = modules.iter().position(is_same).unwrap_or(modules.len());
            modules.extend((number == modules.len()).then_some(Shared { text, blocks: Vec::new() }));
            modules[number].blocks.insert(0, index);
            written.modules.insert(index, number);
        }
    }
    let names = names(design, top, &modules);
    let mut order: Vec<_> = modules.iter().zip(&names).collect();
    order.sort_by_key(|(module, _)| module.blocks[0]);

    let mut text = Text::default();
    for (rank, (module, name)) in order.into_iter().enumerate() {
        if rank == 1 {
            text.comment(0, "A core is one file, so the modules below cannot have files of their own names.");
            text.code(0, "/* verilator lint_off DECLFILENAME */\n");
        }
        let is_guarded = module.blocks.iter().all(|&block| is_formal(design, block));
        text.0.extend(is_guarded.then_some("`ifdef FORMAL\n"));
        let contract = design.blocks[module.blocks[0]].contract;
        let paths: Vec<_> = module.blocks.iter().map(|&block| design.blocks[block].path.join(".")).collect();
        match rank {
            0 => text.comment(0, contract),
            _ => text.comment(0, format!("{contract}\n\nUsed as {}.", paths.join(", ")).trim()),
        }
        text.0 += &if rank == 0 { format!("module {top}") } else { format!("module {top}_{name}") };
        for (index, piece) in module.text.split(MARK).enumerate() {
            match piece.parse::<usize>() {
                Ok(number) if index % 2 == 1 => text.0 += &format!("{top}_{}", names[number]),
                _ => text.0 += piece,
            }
        }
        text.0 += if is_guarded { "`endif\n\n" } else { "\n" };
    }
    text.0.extend((modules.len() > 1).then_some("/* verilator lint_on DECLFILENAME */\n"));
    (text.0, written.names)
}
