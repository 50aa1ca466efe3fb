//! Tables for images that have not been seen yet.

use rayon::prelude::*;

use crate::Bitmap;
use crate::skew::{Config, Counts, Prediction, Table};

/// One table for some images together.
///
/// The paper's rule would be sure of a context that it has seen once, and know nothing of one that it has
/// not. So each context is drawn towards its parent, the same context without its last pixel.
fn pooled<'a>(members: impl Iterator<Item = &'a Counts>, contexts: usize) -> Table {
    let mut counts = vec![[0.0; 2]; contexts];
    for member in members {
        counts
            .iter_mut()
            .flatten()
            .zip(member.0.iter().flatten())
            .for_each(|(sum, &count)| *sum += f64::from(count));
    }
    let mut black = vec![0.5];
    for size in (0..=contexts.ilog2()).map(|taps| 1 << taps) {
        let share = |context: usize| {
            let [zeros, ones] =
                counts.iter().skip(context).step_by(size).fold([0.0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
            (ones + 2.0 * black[context % black.len()]) / (zeros + ones + 2.0)
        };
        black = (0..size).map(share).collect();
    }
    let entry = |share: f64| Prediction::from_counts(((1.0 - share) * 1e9) as u64, (share * 1e9) as u64);
    Table::new(black.into_iter().map(entry).collect()).expect("a template has a power of two of contexts")
}

/// Sorts images, each given as its pieces, into at most `groups` by which table codes them best, and returns
/// the groups' tables.
pub fn train(config: &Config, images: &[Vec<Bitmap>], groups: usize) -> Vec<Table> {
    let contexts = config.template().contexts();
    let count = |pieces: &Vec<Bitmap>| {
        let mut counts = Counts::new(config.template());
        pieces.iter().for_each(|piece| counts.add(config, piece.width(), piece.rows()));
        counts
    };
    let counts: Vec<_> = images.par_iter().map(count).collect();
    let mut tables = vec![pooled(counts.iter(), contexts)];
    for _ in 1..groups.min(images.len()) {
        // A new group starts from the image that would gain most from a table of its own.
        let own = counts.par_iter().map(|image| (image, pooled([image].into_iter(), contexts)));
        let gains =
            own.map(|(image, own)| (image.cost(&tables[image.cheapest(&tables)]) - image.cost(&own), own));
        tables.extend(gains.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, own)| own));
        for _ in 0..4 {
            let choices: Vec<_> = counts.par_iter().map(|image| image.cheapest(&tables)).collect();
            let members =
                |group| counts.iter().zip(&choices).filter(move |pair| *pair.1 == group).map(|pair| pair.0);
            let used = (0..tables.len()).filter(|group| choices.contains(group));
            tables = used.map(|group| pooled(members(group), contexts)).collect();
        }
    }
    tables
}
