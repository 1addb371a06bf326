//! The names and aliases of a file's series.

use std::collections::{HashMap, HashSet};

use super::footnotes::Footnotes;
use super::keys::{self, Codes};
use super::raw_series::RawSeries;
use super::sheets::Sheet;
use crate::data::Column;
use crate::error::list;
use crate::runtime;

/// The tracks' names. Those that nothing tells apart are numbered, so that asking for the bare name is an error.
pub(super) fn distinct_names(sheet: &mut Sheet) -> Vec<String> {
    let mut names = keys::names(&sheet.tracks);
    drop_footnotes(sheet, &mut names);
    let codes = Codes::of(names.iter());
    let mut totals = vec![0; codes.count];
    codes.ids.iter().for_each(|&id| totals[id as usize] += 1);
    let (mut seen, mut shared) = (vec![0; codes.count], Vec::new());
    for ((name, track), id) in names.iter_mut().zip(&mut sheet.tracks).zip(codes.ids.iter().map(|&id| id as usize)) {
        if totals[id] > 1 {
            seen[id] += 1;
            shared.extend((seen[id] == 1).then(|| name.clone()));
            track.aliases.push(name.clone());
            *name = format!("{name} ({})", seen[id]);
        }
    }
    if let Some(first) = shared.first() {
        runtime::warn(format!(
            "several series are called {}; they are numbered in order, as `{first} (1)`",
            list(&shared)
        ));
    }
    names
}

/// Takes footnote numbers off the names, unless only they tell series apart. A name as written stays an alias.
fn drop_footnotes(Sheet { view, tracks }: &mut Sheet, names: &mut [String]) {
    let rows =
        tracks.iter().flat_map(|track| &track.points).map(|point| if view.across { point.lane } else { point.step });
    let notes = Footnotes::below(view.grid, rows.max().unwrap_or(0) as usize);
    let stripped = |name: &String| {
        notes.stripped(name).split(", ").map(|part| notes.stripped(part)).collect::<Vec<_>>().join(", ")
    };
    let plain: Vec<String> = names.iter().map(stripped).collect();
    let mut counts: HashMap<&String, usize> = HashMap::new();
    plain.iter().for_each(|name| *counts.entry(name).or_default() += 1);
    // `Plant 1` beside `Plant 2` is numbered, whichever notes there are.
    let stem = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end().to_owned();
    let numbered: HashSet<String> =
        plain.iter().filter(|name| name.ends_with(|c: char| c.is_ascii_digit())).map(|name| stem(name)).collect();
    for ((name, plain), track) in names.iter_mut().zip(&plain).zip(tracks) {
        if plain != name && counts[plain] == 1 && !(numbered.contains(plain) && stem(name) == *plain) {
            track.aliases.push(std::mem::replace(name, plain.clone()));
        }
    }
}

/// A key that is mistyped in some rows splits its series in two.
pub(super) fn warn_of_respellings(names: &[String]) {
    let plain = |name: &String| name.trim_end_matches(['.', '*']).to_lowercase().replace(' ', "");
    let codes = Codes::of(names.iter().map(plain));
    let firsts = codes.firsts();
    if let Some((at, &id)) = codes.ids.iter().enumerate().find(|&(at, &id)| firsts[id as usize] != at) {
        runtime::warn(format!(
            "`{}` and `{}` are read as two series, though their names hardly differ",
            names[firsts[id as usize]], names[at]
        ));
    }
}

pub(super) fn aliases(track: &RawSeries, name: &str) -> Vec<String> {
    let labels = track.keys.iter().chain(&track.aliases);
    let all = labels.flat_map(|label| [label.as_str()].into_iter().chain(keys::names_within(label)));
    let mut seen = HashSet::from([name, ""]);
    all.filter(|alias| seen.insert(alias)).map(str::to_owned).collect()
}

/// Where every column that answers to a code is the same series, listed more than once, only the first does.
pub(super) fn share_no_aliases(columns: &mut [Column]) {
    let mut firsts: HashMap<String, Option<usize>> = HashMap::new();
    for (at, column) in columns.iter().enumerate() {
        for alias in &column.aliases {
            let first = firsts.entry(alias.clone()).or_insert(Some(at));
            first.take_if(|first| {
                *first != at && !columns[*first].series.observations().eq(column.series.observations())
            });
        }
    }
    for (at, column) in columns.iter_mut().enumerate() {
        column.aliases.retain(|alias| firsts[alias].is_none_or(|first| first == at));
    }
}
