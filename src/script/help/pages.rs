//! The pages that `help` shows.

use super::search::search;
use crate::data::{DATASETS, dataset};
use crate::script::built_in;
use crate::script::catalogue::{self, Catalogue, Topic};
use crate::script::code::Code;
use crate::script::diagnostic::{habit, suggestion};
use crate::script::screen::{Ink, Screen};
use crate::{Error, Result};

/// A name that more functions than this mention is a common word, and they are not listed.
const SEE_ALSO: usize = 12;

/// The page for a topic; an empty one is the start.
pub(crate) fn page(topic: &str, catalogue: &Catalogue, screen: Screen) -> Result<String> {
    let name = topic.trim().trim_end_matches("()");
    let topics = catalogue.topics();
    // Help is prose, and is wrapped even in a pipe.
    let screen = Screen { width: Some(screen.width.unwrap_or(100).min(100)), ..screen };
    match name {
        "" => return Ok(card(include_str!("start.txt"), screen)),
        "language" | "syntax" => return Ok(card(include_str!("language.txt"), screen)),
        "functions" | "all" => return Ok(index(catalogue, screen)),
        "datasets" => return Ok(datasets(screen)),
        _ => (),
    }
    if let Some((_, description)) = DATASETS.iter().find(|known| known.0 == name) {
        let text = format!("dataset(\"{name}\") has {description}.\n  {}", dataset(name)?.names().join(", "));
        return Ok(screen.wrap(&text));
    }
    let called = |topic: &&Topic| name.rsplit('.').next() == Some(&topic.name);
    let is_section = |section: &str| section.to_lowercase().split(' ').any(|word| word == name.to_lowercase());
    let pages = [
        functions(&topics.clone().filter(called).collect::<Vec<_>>(), screen),
        summaries(&catalogue.members(name), Some(name), screen),
    ];
    let mut pages: Vec<String> = pages.into_iter().filter(|page| !page.is_empty()).collect();
    let found = search(name, catalogue);
    if !pages.is_empty() {
        let mut others: Vec<&str> = found.iter().map(|topic| &*topic.name).filter(|other| *other != name).collect();
        others.dedup();
        if (1..=SEE_ALSO).contains(&others.len()) && pages.len() == 1 && catalogue.members(name).is_empty() {
            pages.push(screen.paint(Ink::Faint, &screen.wrap(&format!("See also {}.", others.join(", ")))));
        }
        return Ok(pages.join("\n\n"));
    }
    let mut in_section: Vec<&Topic> =
        topics.clone().filter(|topic| name.len() > 3 && is_section(&topic.section)).collect();
    if in_section.is_empty() {
        in_section.extend(topics.filter(|topic| topic.section.eq_ignore_ascii_case(name)));
    }
    if !in_section.is_empty() {
        return Ok(summaries(&in_section, None, screen));
    }
    let stock: Vec<&Topic> = catalogue.stock.iter().filter(called).collect();
    if !stock.is_empty() {
        return Ok(functions(&stock, screen));
    }
    if found.is_empty() {
        let names: Vec<&String> = catalogue.topics().map(|topic| &topic.name).collect();
        let advice = (habit(name).map(|fix| format!("; {fix}")))
            .or_else(|| suggestion(name, &names))
            .unwrap_or_else(|| "; help(\"functions\") lists every function".to_owned());
        return Err(Error::new(format!("there is no help on `{name}`{advice}")));
    }
    let advice = habit(name).map(|fix| format!("; {fix}")).unwrap_or_default();
    let heading = screen.wrap(&format!("There is no function `{name}`{advice}. The help of these mentions it:"));
    Ok(format!("{heading}\n{}", summaries(&found, None, screen)))
}

/// Headings, each followed by indented code.
fn card(text: &str, screen: Screen) -> String {
    let line = |line: &str| match line {
        _ if line.starts_with(' ') => screen.highlight(line),
        _ if line.is_empty() || line.ends_with('.') => line.to_owned(),
        _ => screen.paint(Ink::Bold, line),
    };
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}

fn indented(text: &str, margin: &str) -> String {
    text.lines().map(|line| format!("{margin}{line}").trim_end().to_owned()).collect::<Vec<_>>().join("\n")
}

fn functions(topics: &[&Topic], screen: Screen) -> String {
    let mut pages = Vec::new();
    for topic in topics {
        let mut lines = Vec::new();
        for form in &topic.forms {
            lines.push(screen.paint(Ink::Bold, &form.signature));
        }
        let kinds = topic.forms[0].kinds();
        lines.extend((!kinds.is_empty()).then(|| screen.paint(Ink::Faint, &screen.wrap(&indented(&kinds, "  ")))));
        lines.extend((!topic.about.is_empty()).then(|| screen.wrap(&indented(&topic.help(), "  "))));
        for (heading, code) in
            [("Defined as", topic.source.as_deref().unwrap_or_default()), ("Example", &topic.example)]
        {
            lines.extend(
                (!code.is_empty()).then(|| format!("  {heading}\n{}", screen.highlight(&indented(code, "    ")))),
            );
        }
        pages.push(lines.join("\n"));
    }
    let demo = Code::new(built_in::DEMO).globals();
    let uses_demo = |topic: &&Topic| {
        let code = Code::new(&topic.example);
        (0..code.len()).any(|at| demo.contains(&code.text(at)) && code.before(at) != "." && code.text(at + 1) != "(")
    };
    let note = screen.wrap("include(\"demo\") defines the variables that examples use.");
    pages.extend(topics.iter().any(uses_demo).then(|| screen.paint(Ink::Faint, &note)));
    pages.join("\n\n")
}

/// A line for each function: its signature, and as much of its first sentence as fits.
fn summaries(topics: &[&Topic], receiver: Option<&str>, screen: Screen) -> String {
    let signature = |topic: &Topic| {
        let fitting = topic.forms.iter().find(|form| receiver.is_some_and(|receiver| form.is_method_of(receiver)));
        fitting.map_or_else(|| topic.forms[0].signature.clone(), |form| form.as_method())
    };
    let available = screen.width.unwrap_or(100);
    let width = topics.iter().map(|topic| signature(topic).len()).max().unwrap_or(0).min(available / 3);
    let line = |topic: &&Topic| {
        let head = match signature(topic) {
            long if long.len() > width => format!("{long}\n{:width$}  ", ""),
            short => format!("{short:width$}  "),
        };
        let sentence = topic.summary();
        let room = available.saturating_sub(width + 2);
        let mut text: String = sentence.trim_end_matches('.').chars().take(room).collect();
        if sentence.chars().count() > room + 1 {
            let kept: String = text.chars().take(room.saturating_sub(3)).collect();
            text = kept.rsplit_once(' ').map(|(words, _)| format!("{words} ...")).unwrap_or_default();
        }
        screen.paint(Ink::Bold, &head) + text.as_str()
    };
    topics.iter().map(line).collect::<Vec<_>>().join("\n")
}

fn index(catalogue: &Catalogue, screen: Screen) -> String {
    let section = |(title, topics): (&str, Vec<&Topic>)| {
        let mut names: Vec<&str> = topics.iter().map(|topic| topic.name.as_str()).collect();
        names.sort_unstable();
        names.dedup();
        format!("{}\n{}", screen.paint(Ink::Bold, title), screen.wrap(&format!("  {}", names.join(" "))))
    };
    let sections: Vec<String> = catalogue::sections(catalogue.topics()).into_iter().map(section).collect();
    let note = screen.wrap("help(\"name\") explains a function, and help(\"models\") sums up a group.");
    format!("{}\n\n{note}", sections.join("\n"))
}

/// The bundled datasets, with a line on each.
pub(crate) fn datasets(screen: Screen) -> String {
    screen.listing("Datasets, for dataset(\"name\")", DATASETS.iter().map(|&(name, about)| (name, about)))
}
