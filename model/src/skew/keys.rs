//! The skew coder's keys of a configuration file.

use std::fmt::Write;
use std::ops::Range;

use serde::Deserialize;
use toml::Spanned;

use super::{Bank, Config, Model, Table, Template};
use crate::keys::{File, Key, Located, at};

#[derive(Deserialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "lowercase")]
enum ModelName {
    Adaptive,
    Static,
    Counts,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BankSection {
    name: Spanned<String>,
    tables: Vec<Spanned<String>>,
}

#[derive(Deserialize)]
struct Keys {
    template: Key<Vec<Spanned<Vec<i8>>>>,
    model: Key<ModelName>,
    precision: Key<u32>,
    guard_bits: Key<u32>,
    skip_rows: Key<u32>,
    inherit: Key<u32>,
    start: Key<String>,
    bank: Option<BankSection>,
}

fn span<T>(key: &Key<T>) -> Option<Range<usize>> {
    key.as_ref().map(Spanned::span)
}

/// Refuses the first of these keys that is present.
fn forbid<const N: usize>(keys: [(&str, Option<Range<usize>>); N], reason: &str) -> Located<()> {
    let present = keys.into_iter().find_map(|(name, span)| Some((span?, format!("{name} {reason}"))));
    present.map_or(Ok(()), Err)
}

fn template(file: &File, keys: &Keys) -> Located<Template> {
    let Some(template) = &keys.template else {
        return Err((
            file.coder.span(),
            "the skew coder needs a template, such as [[-1, 0], [0, -1]]".into(),
        ));
    };
    let mut taps = Vec::new();
    for tap in template.get_ref() {
        let &[dx, dy] = tap.get_ref().as_slice() else {
            return Err((tap.span(), "a template pixel is [dx, dy]".into()));
        };
        taps.push((dx, dy));
        at(tap, Template::new(&taps))?;
    }
    at(template, Template::new(&taps))
}

pub fn read(file: &File) -> Located<Config> {
    let keys: Keys = file.keys()?;
    let name = keys.model.as_ref().map_or(ModelName::Adaptive, |model| *model.get_ref());
    if name != ModelName::Adaptive {
        forbid(
            [("inherit", span(&keys.inherit)), ("start", span(&keys.start))],
            "needs model = \"adaptive\"",
        )?;
    }
    if name != ModelName::Static {
        forbid([("bank", keys.bank.as_ref().map(|bank| bank.name.span()))], "needs model = \"static\"")?;
    }
    let template = template(file, &keys)?;
    let table = |text: &Spanned<String>| {
        at(text, Table::from_text(text.get_ref()).and_then(|t| t.check_fits(&template).map(|()| t)))
    };
    let build = |model| Config::new(template.clone(), model);
    let mut config = match (name, &keys.inherit, &keys.start, &keys.bank) {
        (_, Some(_), Some(start), _) => {
            return Err((start.span(), "start does not go with inherit".into()));
        }
        (_, Some(taps), ..) => at(taps, build(Model::Inheriting(*taps.get_ref())))?,
        (_, _, Some(start), _) => at(start, build(Model::Primed(table(start)?)))?,
        (.., Some(BankSection { name, tables })) => {
            let tables = tables.iter().map(table).collect::<Located<_>>()?;
            at(name, Bank::new(name.get_ref(), tables).map(Model::Bank).and_then(build))?
        }
        (ModelName::Adaptive, ..) => at(&file.coder, build(Model::Adaptive))?,
        (ModelName::Static, ..) => at(&file.coder, build(Model::Static))?,
        (ModelName::Counts, ..) => at(&file.coder, build(Model::Counts))?,
    };
    let setters: [(_, fn(_, _) -> _); 3] = [
        (&keys.precision, Config::with_precision),
        (&keys.guard_bits, Config::with_guard_bits),
        (&keys.skip_rows, Config::with_skip_rows),
    ];
    for (key, set) in setters {
        if let Some(value) = key {
            config = at(value, set(config, *value.get_ref()))?;
        }
    }
    Ok(config)
}

pub fn write_template(template: &Template) -> String {
    let taps: Vec<_> = template.taps().iter().map(|(dx, dy)| format!("[{dx}, {dy}]")).collect();
    format!("template = [{}]\n", taps.join(", "))
}

pub fn quoted(table: &Table) -> String {
    format!("'''\n{}'''", table.to_text())
}

pub fn write(config: &Config) -> String {
    let mut text = format!(
        "{}precision = {}\nguard_bits = {}\nskip_rows = {}\n",
        write_template(config.template()),
        config.precision(),
        config.guard_bits(),
        config.skip_rows()
    );
    let _ = match config.model() {
        Model::Adaptive => writeln!(text, "model = \"adaptive\""),
        Model::Inheriting(taps) => writeln!(text, "model = \"adaptive\"\ninherit = {taps}"),
        Model::Primed(table) => writeln!(text, "model = \"adaptive\"\nstart = {}", quoted(table)),
        Model::Static => writeln!(text, "model = \"static\""),
        Model::Counts => writeln!(text, "model = \"counts\""),
        Model::Bank(bank) => {
            let tables: Vec<_> = bank.tables().iter().map(quoted).collect();
            let name = toml::Value::from(bank.name());
            writeln!(text, "model = \"static\"\n\n[bank]\nname = {name}\ntables = [{}]", tables.join(", "))
        }
    };
    text
}
