//! The kinds of MATLAB value that a Dynare model file can draw on.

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

/// The text with comments removed and continued lines joined.
fn code(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    let mut in_block = false;
    for line in text.lines() {
        in_block = line.trim() == "%{" || in_block && line.trim() != "%}";
        let line = if in_block { "" } else { line.split('%').next().unwrap_or_default() };
        match line.split_once("...") {
            Some((start, _)) => code.extend([start, " "]),
            None => code.extend([line, "\n"]),
        }
    }
    code
}

/// A matrix such as `[1 2; 3 4]`, perhaps transposed, with each entry worked out by `entry`. None for anything else.
pub(crate) fn literal(text: &str, mut entry: impl FnMut(&str) -> Option<f64>) -> Option<Array> {
    let code = code(text);
    let whole = code.trim();
    let bare = whole.strip_suffix('\'').unwrap_or(whole);
    let (mut values, mut width) = (Vec::new(), None);
    for row in bare.strip_prefix('[')?.strip_suffix(']')?.split([';', '\n']) {
        let before = values.len();
        for word in row.split([' ', '\t', ',', '\r']).filter(|word| !word.is_empty()) {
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
