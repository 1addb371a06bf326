//! Text that does not parse.

use rhai::{LexError, ParseErrorType};

use super::habits;
use super::site::Site;
use super::wording::lower_first;
use crate::script::lexer::Kind;

pub(super) fn constant(name: &str) -> String {
    let name = if name.is_empty() { "this".to_owned() } else { format!("`{name}`") };
    format!("{name} cannot be assigned to; only a variable declared with `let` can")
}

/// The message, and the byte that it is about.
pub(super) fn explain(error: &ParseErrorType, site: &Site) -> (String, usize) {
    let Site { source, code, at, .. } = site;
    let start = |at: usize| code.0.get(at).map_or(source.trim_end().len(), |token| token.span.start);
    // A habit may come a little before the token that the parser stops at, or just after it.
    let line = source[..start(at.saturating_sub(1))].rfind('\n').map_or(0, |end| end + 1);
    let earlier = (code.at_offset(line)..*at).rev();
    let mut suspects = [*at].into_iter().chain(earlier).chain([at + 1]).filter(|&suspect| suspect < code.len());
    if let Some((fix, suspect)) = suspects.find_map(|suspect| Some((habits::syntax(site, suspect)?, suspect))) {
        return (fix, start(suspect));
    }

    let (found, open) = (code.text(*at), code.enclosing(*at));
    let previous_end = code.0.get(at.wrapping_sub(1)).map_or(0, |token| token.span.end);
    if let Some(open) = open.filter(|&open| {
        let closer = match code.text(open) {
            "(" => ")",
            "[" => "]",
            _ => "}",
        };
        found.is_empty() || (matches!(found, ")" | "]" | "}") && found != closer) || (found == ";" && closer != "}")
    }) {
        let rows = code.text(open) == "[" && code.before(code.after(open)) == "]" && found == ";";
        if rows {
            return ("a Matrix is written `matrix([[1, 2], [3, 4]])`".to_owned(), start(*at));
        }
        if !matches!(error, ParseErrorType::BadInput(LexError::UnterminatedString)) {
            return (format!("this `{}` is not closed", code.text(open)), start(open));
        }
    }
    let message = match error {
        _ if open.is_none() && matches!(found, ")" | "]" | "}") => format!("this `{found}` closes nothing"),
        ParseErrorType::MissingToken(token, _) if token == ";" => {
            return ("a `;` is missing at the end of this statement".to_owned(), previous_end);
        }
        ParseErrorType::MissingToken(token, _) if token == "," && !code.is(*at, Kind::Symbol) => {
            return ("a `,` is missing here".to_owned(), previous_end);
        }
        ParseErrorType::MissingToken(token, _) if token == "{" => {
            "a body goes in braces, as in `if x > 0 { ... } else { ... }` or `for i in 0..n { ... }`".to_owned()
        }
        ParseErrorType::MissingToken(token, purpose) => format!("a `{token}` is needed here, {purpose}"),
        ParseErrorType::UnexpectedEOF => "the code stops in the middle of a statement".to_owned(),
        ParseErrorType::BadInput(LexError::UnterminatedString) => {
            "this text has no closing quote; text of several lines goes in backticks".to_owned()
        }
        ParseErrorType::BadInput(LexError::MalformedEscapeSequence(_)) => {
            "a backslash in text starts an escape such as `\\n`; in a path write `/`, or `\\\\`".to_owned()
        }
        ParseErrorType::BadInput(LexError::UnexpectedInput(text) | LexError::MalformedIdentifier(text))
            if !text.is_ascii() =>
        {
            format!("`{text}` cannot be used outside quotes; names take only a to z, digits and `_`")
        }
        ParseErrorType::Reserved(word) if code.is(*at, Kind::Word) => habits::reserved(word),
        ParseErrorType::BadInput(LexError::UnexpectedInput(_)) | ParseErrorType::Reserved(_) => {
            format!("`{found}` is not expected here")
        }
        ParseErrorType::UnknownOperator(operator) => format!("there is no operator `{operator}`"),
        ParseErrorType::VariableExpected => format!("a variable's name is needed here, and `{found}` cannot be one"),
        ParseErrorType::PropertyExpected => {
            "a name is needed here; other keys and columns go in quotes, as in `#{ \"10y\": 1 }` and `f[\"10y\"]`"
                .to_owned()
        }
        ParseErrorType::DuplicatedProperty(key) => format!("the map has two entries called `{key}`"),
        ParseErrorType::FnDuplicatedDefinition(name, _) => format!("`fn {name}` is defined twice"),
        ParseErrorType::AssignmentToConstant(name) => constant(name),
        ParseErrorType::AssignmentToInvalidLHS(_) => constant(""),
        ParseErrorType::WrongFnDefinition => {
            "a `fn` cannot be inside a block; move it out, or write a closure, `let f = |x| ...`".to_owned()
        }
        ParseErrorType::WrongDocComment => {
            "`///` describes the `fn` below it; other comments start with `//`".to_owned()
        }
        ParseErrorType::MismatchedType(wanted, found) => {
            format!("this must be {}, not {found}", if wanted.contains("bool") { "true or false" } else { wanted })
        }
        ParseErrorType::MalformedIndexExpr(_) => {
            "this cannot be indexed so; arrays take whole numbers from 0, and maps take names in quotes".to_owned()
        }
        ParseErrorType::ExprTooDeep => "this is nested too deeply; break it up with `let`".to_owned(),
        other => lower_first(&other.to_string()).replace('\'', "`"),
    };
    (message, start(*at))
}
