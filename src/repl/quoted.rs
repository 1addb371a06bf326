//! What the text in quotes at the end of an entry is meant to be, from the parameter or option that it fills.

use crate::script::catalogue::{Catalogue, Form, Topic};
use crate::script::code::Code;

pub(super) enum Wanted {
    Column,
    Forecaster,
    /// A name of the kind that the first argument holds.
    Label,
    Path,
    /// One of these words, of which there may be none.
    Choice(Vec<String>),
}

/// The words in quotes in some help, if it offers several.
fn choices(help: &str) -> Wanted {
    let is_word = |word: &&str| word.starts_with(char::is_lowercase) && !word.contains(' ');
    let words: Vec<String> = help.split('"').skip(1).step_by(2).filter(is_word).map(str::to_owned).collect();
    Wanted::Choice(words)
}

fn by_name(name: &str, form: Option<&Form>, help: &str) -> Wanted {
    let of_record = form.is_some_and(|form| form.is_method_of("Backtest") || form.is_method_of("Table"));
    let makes = form.is_some_and(|form| matches!(form.returns, "Model" | "Report"));
    match name {
        "path" | "source" => Wanted::Path,
        "name" | "names" | "benchmark" | "old" | "members" if of_record => Wanted::Forecaster,
        "name" if makes => Wanted::Choice(Vec::new()),
        "highlight" | "name" | "members" => Wanted::Label,
        "variable" | "variables" | "names" | "others" | "order" | "shock" | "indicators" | "target" | "predictors"
        | "panel" | "foreign" | "bases" => Wanted::Column,
        "date" | "from" | "to" | "origin" | "start" | "first_origin" => Wanted::Choice(Vec::new()),
        _ => choices(help),
    }
}

/// For the last token. None outside the brackets of a known function.
pub(super) fn wanted(code: &Code, catalogue: &Catalogue, receiver: impl Fn(usize) -> Option<String>) -> Option<Wanted> {
    let last = code.len() - 1;
    let brackets: Vec<usize> = std::iter::successors(code.enclosing(last), |&open| code.enclosing(open)).collect();
    let depth = brackets.iter().position(|&open| code.text(open) == "(" && code.is_name(open.wrapping_sub(1)))?;
    let (open, is_method) = (brackets[depth], code.before(brackets[depth] - 1) == ".");
    let outermost = |from: usize| {
        std::iter::successors(Some(from + 1), |&at| Some(code.after(at))).take_while(move |&at| at < last)
    };
    let position = usize::from(is_method) + outermost(open).filter(|&at| code.text(at) == ",").count();

    let topics: Vec<&Topic> = catalogue.named(code.before(open));
    let kind = is_method.then(|| receiver(open - 1)).flatten();
    let mut forms: Vec<(&Topic, &Form)> =
        topics.iter().flat_map(|&topic| topic.forms.iter().map(move |form| (topic, form))).collect();
    forms.retain(|(_, form)| position < form.names().len());
    let fitting = forms.iter().find(|(_, form)| kind.as_ref().is_some_and(|kind| form.is_method_of(kind)));
    let &(topic, form) = fitting.or(forms.first())?;

    let (parameter, help) = (form.names()[position], topic.help());
    let map = depth.checked_sub(1).map(|inner| brackets[inner]).filter(|&inner| code.text(inner) == "#{");
    match map.and_then(|map| outermost(map).filter(|&at| code.text(at) == ":").last()) {
        Some(colon) if parameter == "options" => {
            let option = code.before(colon);
            let is_its = |line: &&str| {
                line.starts_with("- ")
                    && line.split(':').next().is_some_and(|head| head.contains(&format!("`{option}`")))
            };
            Some(by_name(option, None, help.lines().find(is_its).unwrap_or_default()))
        }
        _ => Some(by_name(parameter, Some(form), &topic.about)),
    }
}
