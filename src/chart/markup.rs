//! Keeping users' text as text in SVG and HTML.

/// Whether XML can hold the character at all, even escaped.
fn allowed(character: char) -> bool {
    (!character.is_control() || matches!(character, '\n' | '\t')) && !matches!(character, '\u{FFFE}' | '\u{FFFF}')
}

/// The text on one line, with a space for each control character.
pub(super) fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() || !allowed(character), " ")
}

/// The text, safe as an element's content or a quoted attribute.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars().filter(|&character| allowed(character)) {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            _ => escaped.push(character),
        }
    }
    escaped
}
