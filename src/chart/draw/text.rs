//! Measuring, wrapping and shortening text without a font library.

use unicode_width::UnicodeWidthChar;

use crate::chart::style::Font;

/// Roughly Helvetica's advance, in ems.
fn advance(character: char) -> f64 {
    match character {
        'i' | 'j' | 'l' | '\'' | '|' => 0.23,
        ' ' | '!' | ',' | '.' | '/' | ':' | ';' | 'I' | '[' | ']' | 'f' | 't' => 0.28,
        '(' | ')' | '-' | 'r' | '"' | '*' => 0.35,
        'c' | 'k' | 's' | 'v' | 'x' | 'y' | 'z' | 'J' => 0.5,
        'm' | 'M' | '%' => 0.87,
        'W' | '@' | '…' | '—' => 1.0,
        'C' | 'D' | 'G' | 'H' | 'N' | 'O' | 'Q' | 'R' | 'U' | 'w' => 0.76,
        _ if character.is_uppercase() => 0.68,
        _ => [0.0, 0.57, 1.0][character.width().unwrap_or(0).min(2)],
    }
}

/// The width of a line in pixels, with a margin for wider faces.
pub(super) fn width(text: &str, font: Font) -> f64 {
    text.chars().map(advance).sum::<f64>() * font.size * if font.bold { 1.12 } else { 1.04 }
}

/// How many of the characters fit in `room`.
fn fitting(characters: impl Iterator<Item = char>, font: Font, room: f64) -> usize {
    let mut used = 0.0;
    characters
        .take_while(|character| {
            used += width(character.encode_utf8(&mut [0; 4]), font);
            used <= room
        })
        .count()
}

/// Drops the middle of a text that is too long: models' names tend to differ at their ends.
pub(super) fn shorten(text: &str, font: Font, room: f64) -> String {
    if width(text, font) <= room {
        return text.to_owned();
    }
    let half = (room - width("…", font)) / 2.0;
    let (head, tail) = (fitting(text.chars(), font, half), fitting(text.chars().rev(), font, half));
    text.chars().take(head).chain(['…']).chain(text.chars().skip(text.chars().count() - tail)).collect()
}

/// Breaks text into lines at its own line ends and at spaces. A word longer than a line is broken too.
pub(super) fn wrap(text: &str, font: Font, room: f64) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in paragraph.split_whitespace() {
            let longer = if line.is_empty() { word.to_owned() } else { format!("{line} {word}") };
            if width(&longer, font) <= room {
                line = longer;
            } else {
                lines.extend((!line.is_empty()).then_some(line));
                let mut rest = word;
                while let Some((end, _)) = rest.char_indices().nth(fitting(rest.chars(), font, room).max(1)) {
                    lines.push(rest[..end].to_owned());
                    rest = &rest[end..];
                }
                line = rest.to_owned();
            }
        }
        lines.extend((!line.is_empty()).then_some(line));
    }
    lines
}

/// A number to three significant digits, or whole if it has more, with a true minus sign.
pub(in crate::chart) fn brief(value: f64) -> String {
    let text = match value.abs() {
        0.0 => "0".to_owned(),
        f64::INFINITY => if value > 0.0 { "∞" } else { "-∞" }.to_owned(),
        size @ 1e-3..1e7 => format!("{value:.*}", (2.0 - size.log10().floor()).max(0.0) as usize),
        _ => format!("{value:.2e}"),
    };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_text_is_made_to_fit() {
        let name = "VAR(growth, inflation, rate, unemployment; 4) rolling 60";
        let short = shorten(name, Font::LEGEND, 150.0);
        assert!(short.starts_with("VAR(gr") && short.ends_with("ing 60") && width(&short, Font::LEGEND) <= 150.0);
        let lines = wrap(name, Font::LEGEND, 150.0);
        assert!(lines.len() > 1 && lines.iter().all(|line| width(line, Font::LEGEND) <= 150.0));
        assert_eq!(lines.join(" "), name);
    }
}
