//! The function reference, in Markdown.

use crate::script::built_in;
use crate::script::catalogue::{self, Catalogue, Topic};

/// The text of `docs/reference.md`.
pub(crate) fn reference(catalogue: &Catalogue) -> String {
    let sections = catalogue::sections(catalogue.built_in.iter());
    let link =
        |(title, _): &(&str, _)| format!("- [{title}](#{})\n", title.to_lowercase().replace(',', "").replace(' ', "-"));
    let mut page = format!(
        "# Function reference\n\n\
         `fancast reference` writes this page from the text that `help(\"name\")` shows. Any `f(x, y)` can be written\n\
         `x.f(y)`. Parameters in square brackets may be left out.\n\n{}\n\
         The examples use these variables, which `include(\"demo\")` defines:\n\n```rhai\n{}```\n",
        sections.iter().map(link).collect::<String>(),
        built_in::DEMO,
    );
    for (title, topics) in &sections {
        page += &format!("\n## {title}\n");
        page.extend(topics.iter().map(|topic| entry(topic)));
    }
    page
}

fn entry(topic: &Topic) -> String {
    let signatures: Vec<String> = topic.forms.iter().map(|form| format!("`{}`", form.signature)).collect();
    let kinds = Some(topic.forms[0].kinds()).filter(|kinds| !kinds.is_empty());
    let mut help = String::new();
    let mut in_list = false;
    for line in topic.help().lines() {
        let is_item = line.starts_with("- ");
        help += if is_item && in_list { "\n" } else { "\n\n" };
        help += &escaped(line);
        in_list = is_item;
    }
    let kinds = kinds.map(|kinds| format!("\n\n*{kinds}*")).unwrap_or_default();
    format!("\n### {}{kinds}{help}\n\n```rhai\n{}\n```\n", signatures.join(", "), topic.example)
}

/// Outside backticks, Markdown would take these for emphasis or tags.
fn escaped(line: &str) -> String {
    let part = |(position, text): (usize, &str)| match position % 2 {
        0 => text.replace('*', "\\*").replace('<', "\\<"),
        _ => text.to_owned(),
    };
    line.split('`').enumerate().map(part).collect::<Vec<_>>().join("`")
}
