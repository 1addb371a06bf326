//! A pool's weights over time, stacked to one.

use std::collections::HashMap;

use super::panel::{Mark, Panel, Point, Shape};
use super::style::{GREY, PALETTE, tint};
use super::{Chart, ChartOptions};
use crate::Result;
use crate::data::Frame;
use crate::error::bail;

/// Layers that colours can tell apart.
const LAYERS: usize = PALETTE.len() + 1;

/// A name, and the positions of the members that it covers.
type Layer = (String, Vec<usize>);

impl Chart {
    /// Stacks the columns, first at the bottom.
    ///
    /// Of too many, the heaviest keep a layer and the rest share one. If the rest would hold over a third of the
    /// weight, members are first summed by class, unless `by_class` says otherwise.
    pub(crate) fn weights(
        weights: &Frame,
        title: String,
        by_class: Option<bool>,
        options: &ChartOptions,
    ) -> Result<Self> {
        let weights = weights.map(|series| options.cut(series));
        let Some((first, last)) = weights.span() else {
            bail!("there are no weights to draw{}", options.dates_asked_for())
        };
        let columns = weights.columns();
        let mut totals = Vec::new();
        for column in columns {
            if let Some((date, weight)) = column.series.observations().find(|(_, weight)| *weight < 0.0) {
                bail!("weights cannot be negative, but `{}` is {weight} in {date}", column.name);
            }
            totals.push(column.series.observations().map(|(_, weight)| weight).sum::<f64>());
        }
        let total = |members: &[usize]| members.iter().map(|&member| totals[member]).sum::<f64>();
        let each_alone = columns.iter().enumerate().map(|(member, column)| (column.name.clone(), vec![member]));
        let mut layers = heaviest(each_alone.collect(), total);
        let diffuse = columns.len() > LAYERS && total(&layers[LAYERS - 1].1) > totals.iter().sum::<f64>() / 3.0;
        if by_class.unwrap_or(diffuse) {
            let classes = classes(&weights.names());
            if classes.len() > 1 || by_class.is_some() {
                layers = heaviest(classes, total);
            }
        }

        // A date with no weights at all is a gap; a member that is absent at a date has no weight there.
        let is_pooled = |date| columns.iter().any(|column| column.series.get(date).is_some());
        let mut stack: Vec<f64> =
            first.through(last).map(|date| if is_pooled(date) { 0.0 } else { f64::NAN }).collect();
        let mut panel = Panel { title, y_label: "Weight".to_owned(), ..Panel::dated(first) };
        for (place, (name, members)) in layers.into_iter().enumerate() {
            let (lower, mut own) = (steps(&stack), stack.iter().map(|height| 0.0 * height).collect::<Vec<_>>());
            for (date, weight) in members.iter().flat_map(|&member| columns[member].series.observations()) {
                stack[(date - first) as usize] += weight;
                own[(date - first) as usize] += weight;
            }
            let color = if place < PALETTE.len().max(options.colors.len()) {
                tint(options.color(place), 0.9)
            } else {
                tint(GREY, 0.7)
            };
            let layer = Mark::new("layer", Shape::Band { lower, upper: steps(&stack) }, color).labelled(&name);
            panel.marks.push(layer.standing_for([(name, in_order(&own))]));
        }
        Self::single(panel, options)
    }
}

/// At most `LAYERS` layers, in their own order, the last of them gathering any that had to give way.
pub(super) fn heaviest(layers: Vec<Layer>, total: impl Fn(&[usize]) -> f64) -> Vec<Layer> {
    if layers.len() <= LAYERS {
        return layers;
    }
    let mut kept = layers;
    kept.sort_by(|a, b| total(&b.1).total_cmp(&total(&a.1)));
    let rest: Vec<usize> = kept.split_off(LAYERS - 1).into_iter().flat_map(|layer| layer.1).collect();
    kept.sort_by_key(|layer| layer.1[0]);
    kept.push((format!("{} others", rest.len()), rest));
    kept
}

/// The words of a name, without numbers, dates or anything in brackets: `VAR(y, p; 4) rolling 60` is VAR, rolling.
fn words(name: &str) -> Vec<&str> {
    let outside = name.split(')').filter_map(|part| part.split('(').next());
    let words = outside.flat_map(|part| part.split(|character: char| !character.is_alphanumeric()));
    words.filter_map(|word| word.split(char::is_numeric).next()).filter(|word| !word.is_empty()).collect()
}

/// Members whose names have the same words, or, if that makes too many classes, the same first word.
fn classes(names: &[&str]) -> Vec<Layer> {
    let all: Vec<Vec<&str>> = names.iter().map(|name| words(name)).collect();
    let shared: Vec<&str> =
        all[0].iter().skip(1).copied().filter(|word| all.iter().all(|own| own.contains(word))).collect();
    let by_first = |count: usize| {
        let (mut classes, mut places): (Vec<Layer>, HashMap<String, usize>) = Default::default();
        for (member, words) in all.iter().enumerate() {
            let telling = words.iter().copied().filter(|word| !shared.contains(word)).take(count);
            let class = telling.collect::<Vec<_>>().join(" ");
            let place = *places.entry(class.clone()).or_insert(classes.len());
            classes.extend((place == classes.len()).then_some((class, Vec::new())));
            classes[place].1.push(member);
        }
        classes
    };
    let (fine, coarse) = (by_first(usize::MAX), by_first(1));
    let chosen = if fine.len() > LAYERS && coarse.len() > 1 { coarse } else { fine };
    let counted = |(class, members): Layer| match members[..] {
        [only] => (names[only].to_owned(), members),
        _ => (format!("{class} ({} members)", members.len()), members),
    };
    chosen.into_iter().map(counted).collect()
}

/// Each value at its period.
pub(super) fn in_order(values: &[f64]) -> Vec<Point> {
    values.iter().enumerate().map(|(i, &value)| (i as f64, value)).collect()
}

/// Each height held for its whole period: weights jump at a date, and do not slide between dates.
pub(super) fn steps(heights: &[f64]) -> Vec<Point> {
    heights.iter().enumerate().flat_map(|(i, &height)| [(i as f64, height), (i as f64 + 1.0, height)]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_ignore_lags_windows_and_dates() {
        let names = [
            "AR(y; 1) since 1985Q1",
            "VAR(y, p; 4) rolling 60 since 1985Q1",
            "AR(y; 2) since 1990Q1",
            "VAR(y, r; 1) rolling 40 since 1990Q1",
            "RW(y) since 1990Q1",
        ];
        let expected = [("AR (2 members)", vec![0, 2]), ("VAR rolling (2 members)", vec![1, 3]), (names[4], vec![4])];
        assert_eq!(classes(&names), expected.map(|(name, members)| (name.to_owned(), members)));
    }
}
