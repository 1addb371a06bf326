//! The kinds of MATLAB value that Dynare's model and data files hold, and how a script writes them.

/// A matrix of numbers, column by column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Array {
    pub(crate) rows: usize,
    pub(crate) values: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Variable {
    Numbers(Array),
    /// The rows of a character matrix, or a cell array of texts.
    Texts(Vec<String>),
    Other,
}

impl Array {
    pub(crate) fn scalar(value: f64) -> Self {
        Self { rows: 1, values: vec![value] }
    }

    pub(crate) fn columns(&self) -> usize {
        self.values.len() / self.rows.max(1)
    }

    pub(crate) fn is_vector(&self) -> bool {
        self.rows == 1 || self.columns() == 1
    }

    pub(crate) fn transposed(&self) -> Self {
        let (rows, columns) = (self.rows, self.columns());
        Self {
            rows: columns,
            values: (0..rows * columns).map(|i| self.values[i % columns * rows + i / columns]).collect(),
        }
    }

    /// Where the element with these one or two indices, counted from 1, is among the values.
    pub(crate) fn place(&self, indices: &[f64]) -> Option<usize> {
        let within = |index: f64, count: usize| {
            (index.fract() == 0.0 && (1.0..=count as f64).contains(&index)).then(|| index as usize - 1)
        };
        match *indices {
            [index] => within(index, self.values.len()),
            [row, column] => Some(within(column, self.columns())? * self.rows + within(row, self.rows)?),
            _ => None,
        }
    }
}

/// A line without its comment.
pub(super) struct Line<'a> {
    /// From 1.
    pub(super) number: usize,
    pub(super) text: &'a str,
    /// A space if the next line continues it, and otherwise a line feed.
    pub(super) ending: char,
}

/// The lines that are more than a comment. Block comments nest, and Octave also starts a comment with `#`.
pub(super) fn code(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut depth = 0usize;
    (1..).zip(text.lines().flat_map(|line| line.split('\r'))).filter_map(move |(number, line)| {
        match line.trim() {
            "%{" | "#{" => depth += 1,
            "%}" | "#}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        let text = line.split(['%', '#']).next().unwrap_or_default();
        let is_comment = depth > 0 || (text.len() < line.len() && text.trim().is_empty());
        let (text, ending) = text.split_once("...").map_or((text, '\n'), |(start, _)| (start, ' '));
        (!is_comment).then(|| Line { number, text: text.trim(), ending })
    })
}

/// A matrix such as `[1 2; 3 4]`, perhaps transposed, with each entry worked out by `entry`. None for anything else.
pub(crate) fn literal(text: &str, mut entry: impl FnMut(&str) -> Option<f64>) -> Option<Array> {
    let code: String = code(text).flat_map(|line| line.text.chars().chain([line.ending])).collect();
    let whole = code.trim();
    let bare = whole.strip_suffix(".'").or(whole.strip_suffix('\'')).unwrap_or(whole);
    let (mut values, mut width) = (Vec::new(), None);
    for row in bare.strip_prefix('[')?.strip_suffix(']')?.split([';', '\n']) {
        let before = values.len();
        for word in row.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty()) {
            values.push(entry(word)?);
        }
        let count = values.len() - before;
        if count > 0 && *width.get_or_insert(count) != count {
            return None;
        }
    }
    // The values are row by row, which is the transpose.
    let turned = Array { rows: width?, values };
    Some(if bare.len() < whole.len() { turned } else { turned.transposed() })
}
