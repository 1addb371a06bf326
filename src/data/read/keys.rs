//! Telling series apart by the values of key columns, and naming them so.

use std::collections::HashMap;
use std::hash::Hash;

use super::grid::Grid;
use super::raw_series::RawSeries;

/// A list of values as numbers, equal where the values are equal, counted in order of first appearance.
#[derive(Clone)]
pub(super) struct Codes {
    pub(super) ids: Vec<u32>,
    pub(super) count: usize,
}

impl Codes {
    pub(super) fn of<T: Hash + Eq + Clone>(values: impl Iterator<Item = T>) -> Self {
        let mut known = HashMap::new();
        let mut previous: Option<(T, u32)> = None;
        let mut code = |value: T| match &previous {
            Some((last, id)) if *last == value => *id,
            _ => {
                let next = known.len() as u32;
                let id = *known.entry(value.clone()).or_insert(next);
                previous = Some((value, id));
                id
            }
        };
        let ids = values.map(&mut code).collect();
        Self { ids, count: known.len() }
    }

    /// So many values, all the same.
    pub(super) fn constant(length: usize) -> Self {
        Self { ids: vec![0; length], count: 1 }
    }

    /// The codes of the pairs.
    pub(super) fn and(&self, other: &Self) -> Self {
        if other.count <= 1 { self.clone() } else { Self::of(self.ids.iter().zip(&other.ids)) }
    }

    /// Whether equal values here always go with equal values there.
    pub(super) fn determines(&self, other: &Self) -> bool {
        let firsts = self.firsts();
        self.ids.iter().zip(&other.ids).all(|(&id, &theirs)| other.ids[firsts[id as usize]] == theirs)
    }

    /// How many values repeat an earlier one.
    pub(super) fn repeats(&self) -> usize {
        self.ids.len().saturating_sub(self.count)
    }

    /// The position at which each value first appears.
    pub(super) fn firsts(&self) -> Vec<usize> {
        let mut firsts = Vec::with_capacity(self.count);
        for (position, &id) in self.ids.iter().enumerate() {
            if id as usize == firsts.len() {
                firsts.push(position);
            }
        }
        firsts
    }
}

/// For each of `rows`, the row that holds its value of a key column.
///
/// Nested tables write an outer key once and leave it blank below. A blank counts as such if the row has nothing
/// to its left either and, in `outer` columns, at least a third of the cells are blank.
pub(super) fn key_rows(grid: &Grid, rows: &[usize], column: usize, outer: &[usize]) -> Vec<usize> {
    let inherits =
        |row: usize| outer.iter().take_while(|&&left| left <= column).all(|&left| grid.get(row, left).is_empty());
    if !outer.contains(&column) || 3 * rows.iter().filter(|&&row| inherits(row)).count() < rows.len() {
        return rows.to_vec();
    }
    let mut source = rows[0];
    let sources = rows.iter().map(|&row| {
        source = if inherits(row) { source } else { row };
        source
    });
    sources.collect()
}

/// A name for each track: the key values that tell it from the others, words before numbers and from left to right.
pub(super) fn names(tracks: &[RawSeries]) -> Vec<String> {
    let key = |track: &'_ RawSeries, position: usize| track.keys.get(position).cloned().unwrap_or_default();
    let mut positions: Vec<usize> = (0..tracks.iter().map(|track| track.keys.len()).max().unwrap_or(0)).collect();
    positions.sort_by_cached_key(|&position| tracks.iter().all(|track| key(track, position).parse::<f64>().is_ok()));
    let mut groups = Codes::constant(tracks.len());
    positions.retain(|&position| {
        let finer = groups.and(&Codes::of(tracks.iter().map(|track| track.keys.get(position))));
        std::mem::replace(&mut groups, finer).count < groups.count
    });
    positions.sort_unstable();
    let name = |track: &RawSeries| {
        let parts: Vec<String> =
            positions.iter().map(|&position| key(track, position)).filter(|part| !part.is_empty()).collect();
        if parts.is_empty() { track.title.clone() } else { parts.join(", ") }
    };
    tracks.iter().map(name).collect()
}

/// The other names in a label: the halves of `US:United States`, and the code that ends `Base money (ILM.M.U2)`.
pub(super) fn names_within(label: &str) -> Vec<&str> {
    let is_code = |code: &str| {
        let plain = code.chars().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit() || "._-".contains(c));
        plain && !code.is_empty()
    };
    if let Some((code, title)) = label.split_once(':').filter(|(code, _)| is_code(code)) {
        return vec![code, title.trim()];
    }
    match label.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '['])) {
        Some((title, code)) if is_code(code) => vec![code, title.trim()],
        _ => label
            .rsplit_once(' ')
            .map(|(_, code)| code)
            .filter(|code| code.len() >= 4 && is_code(code))
            .into_iter()
            .collect(),
    }
}
