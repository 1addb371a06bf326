//! Turns Rhai's errors into messages in the script's terms, and shows them with their source lines.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use rhai::EvalAltResult;

use super::Host;
use crate::Error;

/// The message, with the positions that the error passed through.
pub(super) fn explain(mut error: EvalAltResult, _host: &Host) -> Error {
    let mut trace = Vec::new();
    loop {
        let position = error.take_position();
        trace.extend(position.line().map(|line| (line, position.position().unwrap_or(1))));
        match error {
            EvalAltResult::ErrorInFunctionCall(_, _, inner, _) => error = *inner,
            _ => break,
        }
    }
    let mut explained = match error {
        EvalAltResult::ErrorTerminated(..) => Error::interrupted(),
        EvalAltResult::ErrorRuntime(value, _) => Error::new(value.to_string()),
        other => Error::new(other.to_string()),
    };
    trace.reverse();
    trace.dedup();
    explained.trace = trace;
    explained
}

/// The error with a caret under each line that it passed through.
pub(super) fn render(error: &Error, host: &Host) -> String {
    let (message, state) = (error.to_string(), host.state());
    let places = error
        .trace
        .iter()
        .filter_map(|&position| state.sources.locate(position))
        .filter(|(script, _)| !script.is_library)
        .take(3);
    let snippets = places.map(|(script, offset)| {
        Snippet::source(&*script.text).path(&script.name).annotation(AnnotationKind::Primary.span(offset..offset))
    });
    Renderer::plain().render(&[Level::ERROR.primary_title(&message).elements(snippets)])
}
