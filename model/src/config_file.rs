//! Coders as TOML text.

use std::fmt::Write;
use std::ops::Range;

use serde::Deserialize;
use toml::Spanned;

use crate::skew::{self, Bank, Model, Table, Template};
use crate::{Coder, Error, Result, transition};

type Key<T> = Option<Spanned<T>>;

#[derive(Deserialize, Clone, Copy)]
#[serde(rename_all = "lowercase")]
enum Family {
    Skew,
    Transition,
}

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
#[serde(deny_unknown_fields)]
struct File {
    coder: Spanned<Family>,
    template: Key<Vec<Spanned<Vec<i8>>>>,
    model: Key<ModelName>,
    precision: Key<u32>,
    guard_bits: Key<u32>,
    skip_rows: Key<u32>,
    inherit: Key<u32>,
    start: Key<String>,
    bank: Option<BankSection>,
    word_bits: Key<u32>,
    plain: Key<bool>,
}

/// A complaint, and the place in the text that it is about.
type Located<T> = Result<T, (Range<usize>, String)>;

fn at<T, K>(key: &Spanned<K>, result: Result<T>) -> Located<T> {
    result.map_err(|error| (key.span(), error.to_string()))
}

fn span<T>(key: &Key<T>) -> Option<Range<usize>> {
    key.as_ref().map(Spanned::span)
}

/// Refuses the first of these keys that is present.
fn forbid<const N: usize>(keys: [(&str, Option<Range<usize>>); N], reason: &str) -> Located<()> {
    let present = keys.into_iter().find_map(|(name, span)| Some((span?, format!("{name} {reason}"))));
    present.map_or(Ok(()), Err)
}

impl File {
    fn bank_span(&self) -> Option<Range<usize>> {
        self.bank.as_ref().map(|bank| bank.name.span())
    }

    fn transition(&self) -> Located<transition::Config> {
        let others = [
            ("template", span(&self.template)),
            ("model", span(&self.model)),
            ("precision", span(&self.precision)),
            ("guard_bits", span(&self.guard_bits)),
            ("skip_rows", span(&self.skip_rows)),
            ("inherit", span(&self.inherit)),
            ("start", span(&self.start)),
            ("bank", self.bank_span()),
        ];
        forbid(others, "is a key of the skew coder, not of the transition coder")?;
        let plain = self.plain.as_ref().is_some_and(|plain| *plain.get_ref());
        let build = if plain { transition::Config::plain } else { transition::Config::new };
        match &self.word_bits {
            Some(bits) => at(bits, build(*bits.get_ref())),
            None => at(&self.coder, build(32)),
        }
    }

    fn template(&self) -> Located<Template> {
        let Some(template) = &self.template else {
            return Err((
                self.coder.span(),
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

    fn skew(&self) -> Located<skew::Config> {
        let others = [("word_bits", span(&self.word_bits)), ("plain", span(&self.plain))];
        forbid(others, "is a key of the transition coder, not of the skew coder")?;
        let name = self.model.as_ref().map_or(ModelName::Adaptive, |model| *model.get_ref());
        if name != ModelName::Adaptive {
            forbid(
                [("inherit", span(&self.inherit)), ("start", span(&self.start))],
                "needs model = \"adaptive\"",
            )?;
        }
        if name != ModelName::Static {
            forbid([("bank", self.bank_span())], "needs model = \"static\"")?;
        }
        let template = self.template()?;
        let table = |text: &Spanned<String>| {
            at(text, Table::from_text(text.get_ref()).and_then(|t| t.check_fits(&template).map(|()| t)))
        };
        let build = |model| skew::Config::new(template.clone(), model);
        let mut config = match (name, &self.inherit, &self.start, &self.bank) {
            (_, Some(_), Some(start), _) => {
                return Err((start.span(), "start does not go with inherit".into()));
            }
            (_, Some(taps), ..) => at(taps, build(Model::Inheriting(*taps.get_ref())))?,
            (_, _, Some(start), _) => at(start, build(Model::Primed(table(start)?)))?,
            (.., Some(BankSection { name, tables })) => {
                let tables = tables.iter().map(table).collect::<Located<_>>()?;
                at(name, Bank::new(name.get_ref(), tables).map(Model::Bank).and_then(build))?
            }
            (ModelName::Adaptive, ..) => at(&self.coder, build(Model::Adaptive))?,
            (ModelName::Static, ..) => at(&self.coder, build(Model::Static))?,
            (ModelName::Counts, ..) => at(&self.coder, build(Model::Counts))?,
        };
        let setters: [(_, fn(_, _) -> _); 3] = [
            (&self.precision, skew::Config::with_precision),
            (&self.guard_bits, skew::Config::with_guard_bits),
            (&self.skip_rows, skew::Config::with_skip_rows),
        ];
        for (key, set) in setters {
            if let Some(value) = key {
                config = at(value, set(config, *value.get_ref()))?;
            }
        }
        Ok(config)
    }
}

fn skew_toml(config: &skew::Config) -> String {
    let taps: Vec<_> = config.template().taps().iter().map(|(dx, dy)| format!("[{dx}, {dy}]")).collect();
    let mut text = format!(
        "coder = \"skew\"\ntemplate = [{}]\nprecision = {}\nguard_bits = {}\nskip_rows = {}\n",
        taps.join(", "),
        config.precision(),
        config.guard_bits(),
        config.skip_rows()
    );
    let quoted = |table: &Table| format!("'''\n{}'''", table.to_text());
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

impl Coder {
    /// Reads a configuration file. An error names its line.
    pub fn from_toml(text: &str) -> Result<Self> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let file = toml::from_str::<File>(text);
        let coder =
            file.map_err(|error| (error.span().unwrap_or(0..0), error.message().into())).and_then(|file| {
                match file.coder.get_ref() {
                    Family::Skew => file.skew().map(Self::Skew),
                    Family::Transition => file.transition().map(Self::Transition),
                }
            });
        coder.map_err(|(span, message)| {
            let line = 1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
            // The parser's own messages about a value do not name its key. One about a missing key points
            // at the start of its table, where some other key may stand.
            let key =
                text.lines().nth(line - 1).and_then(|line| line.split_once('=')).map(|pair| pair.0.trim());
            let is_name =
                |key: &str| key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.".contains(&byte));
            let key = key.filter(|key| {
                is_name(key) && !message.contains(key) && !message.starts_with("missing field")
            });
            let key = key.map(|key| format!("{key}: ")).unwrap_or_default();
            Error::Config(format!("line {line}: {key}{}", message.trim_end()))
        })
    }

    /// Writes a configuration file that [`Coder::from_toml`] reads back.
    pub fn to_toml(&self) -> String {
        match self {
            Self::Skew(config) => skew_toml(config),
            Self::Transition(config) => {
                let (bits, plain) = (config.words().bits(), config.is_plain());
                format!("coder = \"transition\"\nword_bits = {bits}\nplain = {plain}\n")
            }
        }
    }
}
