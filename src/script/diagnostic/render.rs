//! An error with a caret under each line that it passed through.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::Error;
use crate::script::code::Code;
use crate::script::screen::{Ink, Screen};
use crate::script::{Host, Script};

/// Places shown: the innermost ones and the outermost.
const PLACES: usize = 4;

pub(in crate::script) fn render(error: &Error, host: &Host) -> String {
    let (screen, state) = (Screen::stderr(), host.state());
    let message = screen.wrap(&format!("error: {error}"));
    let mut text = message.replacen("error", &screen.paint(Ink::Red, "error"), 1);

    let mut places: Vec<(&Script, usize)> =
        error.trace.iter().filter_map(|&position| state.sources.locate(position)).collect();
    let line = |(script, offset): &(&Script, usize)| script.first_line + script.text[..*offset].matches('\n').count();
    places.dedup_by(|a, b| a.0.name == b.0.name && line(a) == line(b));
    let library = places.iter().take_while(|place| place.0.is_library).last().copied();
    places.retain(|place| !place.0.is_library);
    if places.len() > PLACES {
        places.drain(PLACES - 1..places.len() - 1);
    }

    let snippets = places.iter().enumerate().map(|(depth, &(script, offset))| {
        let code = Code::new(&script.text);
        // Rhai points at the dot of a property that it looks up as an index.
        let offset =
            offset + usize::from(script.text[offset..].starts_with('.') && code.is_name(code.at_offset(offset) + 1));
        let token = code.0.get(code.at_offset(offset)).filter(|token| token.span.start <= offset);
        let end = token
            .filter(|token| !script.text[token.span.clone()].contains('\n'))
            .map_or(offset, |token| token.span.end);
        let mark = AnnotationKind::Primary.span(offset..end).label((depth > 0).then_some("called from here"));
        Snippet::source(&*script.text).line_start(script.first_line).path(&script.name).annotation(mark)
    });
    if !places.is_empty() {
        let renderer = if screen.colour { Renderer::styled() } else { Renderer::plain() };
        let group = Group::with_level(Level::ERROR).elements(snippets);
        text += "\n";
        text += &renderer.term_width(screen.width.unwrap_or(140)).render(&[group]);
    }
    if let Some(name) = library.and_then(|(script, offset)| function_around(script, offset)) {
        text += &format!("\n{}", screen.wrap(&format!("note: it arose inside `{name}`; help(\"{name}\") shows how")));
    }
    text
}

fn function_around(script: &Script, offset: usize) -> Option<&str> {
    let code = Code::new(&script.text);
    let statement = code.statements().into_iter().find(|statement| code.span(statement).contains(&offset))?;
    (code.text(statement.start) == "fn").then(|| code.text(statement.start + 1))
}
