//! Finding functions by the words in their help.

use crate::script::catalogue::{Catalogue, Topic};

fn words(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// A word without an ending that its relatives lack, so that "seasonality" finds "seasons".
fn stem(word: &str) -> &str {
    let endings = ["ality", "ation", "ally", "ment", "ing", "ies", "al", "ed", "es", "s", "e", "y"];
    endings.iter().find_map(|ending| word.strip_suffix(ending).filter(|stem| stem.len() >= 4)).unwrap_or(word)
}

/// The topics that have every word of the query: first those with one in their name, then in their first sentence.
pub(super) fn search<'a>(query: &str, catalogue: &'a Catalogue) -> Vec<&'a Topic> {
    let query = words(query);
    let is_in = |wanted: &String, text: &str| {
        words(text).iter().any(|word| if wanted.len() < 4 { word == wanted } else { word.starts_with(stem(wanted)) })
    };
    let has_all = |topic: &&Topic| {
        let text = format!("{} {}", topic.name, topic.help());
        !query.is_empty() && query.iter().all(|wanted| is_in(wanted, &text))
    };
    let mut found: Vec<&Topic> = catalogue.topics().filter(has_all).collect();
    found.sort_by_cached_key(|topic| {
        [&*topic.name, topic.summary()].map(|text| !query.iter().any(|wanted| is_in(wanted, text)))
    });
    found
}
