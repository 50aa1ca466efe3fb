//! The mixing coder's keys of a configuration file.

use std::fmt::Write;

use serde::Deserialize;
use toml::Spanned;

use super::{Config, WeightTable};
use crate::keys::{File, Key, Located, at};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Section {
    bits: Spanned<u32>,
    step: Key<u32>,
    template: Vec<Spanned<Vec<i8>>>,
}

#[derive(Deserialize)]
struct Keys {
    weight_bits: Key<u32>,
    fraction_bits: Key<u32>,
    skip_rows: Key<u32>,
    #[serde(default)]
    table: Vec<Section>,
}

fn table(Section { bits, step, template }: &Section) -> Located<WeightTable> {
    let build = |step, taps: &[_]| WeightTable::new(*bits.get_ref(), step, taps);
    let mut table = at(bits, build(2, &[]))?;
    if let Some(step) = step {
        table = at(step, build(*step.get_ref(), &[]))?;
    }
    for tap in template {
        let &[dx, dy] = tap.get_ref().as_slice() else {
            return Err((tap.span(), "a template pixel is [dx, dy]".into()));
        };
        table = at(tap, build(table.step(), &[table.taps(), &[(dx, dy)]].concat()))?;
    }
    Ok(table)
}

pub fn read(file: &File) -> Located<Config> {
    let keys: Keys = file.keys()?;
    let mut config = at(&file.coder, Config::new(keys.table.iter().map(table).collect::<Located<_>>()?))?;
    let setters: [(_, fn(_, _) -> _); 3] = [
        (&keys.weight_bits, Config::with_weight_bits),
        (&keys.fraction_bits, Config::with_fraction_bits),
        (&keys.skip_rows, Config::with_skip_rows),
    ];
    for (key, set) in setters {
        if let Some(value) = key {
            config = at(value, set(config, *value.get_ref()))?;
        }
    }
    Ok(config)
}

pub fn write(config: &Config) -> String {
    let (weight, fraction, skip) = (config.weight_bits(), config.fraction_bits(), config.skip_rows());
    let mut text = format!("weight_bits = {weight}\nfraction_bits = {fraction}\nskip_rows = {skip}\n");
    for table in config.tables() {
        let taps: Vec<_> = table.taps().iter().map(|(dx, dy)| format!("[{dx}, {dy}]")).collect();
        let lines: Vec<_> = taps.chunks(11).map(|some| some.join(", ")).collect();
        let (bits, step, template) = (table.bits(), table.step(), lines.join(",\n            "));
        let _ = write!(text, "\n[[table]]\nbits = {bits}\nstep = {step}\ntemplate = [{template}]\n");
    }
    text
}
