//! The numbers behind a chart, as a Table with a column for each line and each edge of a band.

use std::collections::{HashMap, HashSet};

use super::Chart;
use super::panel::{Horizontal, Mark, Panel, Point, Shape};
use crate::Result;
use crate::data::{Cell, Table, check_size};

/// A column's name, and its cells by their place along the bottom.
type Column = (String, Vec<(f64, Cell)>);

fn column(name: String, points: impl IntoIterator<Item = Point>) -> Column {
    (name, points.into_iter().filter(|point| !point.1.is_nan()).map(|(x, y)| (x, y.into())).collect())
}

/// `places` are those of the panel's other marks, at each of which a level line has its value.
fn columns(mark: &Mark, y_label: &str, places: &[f64]) -> Vec<Column> {
    if let Some(numbers) = &mark.numbers {
        return numbers.iter().map(|(name, points)| column(name.clone(), points.clone())).collect();
    }
    let name = mark.name.clone().unwrap_or_else(|| if y_label.is_empty() { mark.role } else { y_label }.to_owned());
    match &mark.shape {
        Shape::Band { lower, upper } if mark.name.is_some() => {
            vec![column(format!("{name} lower"), lower.clone()), column(format!("{name} upper"), upper.clone())]
        }
        Shape::Bars { edges, heights } => {
            let beside = |values: &[f64]| edges.iter().copied().zip(values.to_vec()).collect::<Vec<_>>();
            vec![column("to".to_owned(), beside(&edges[1..])), column(name, beside(heights))]
        }
        Shape::Level(y, _) if mark.role != "zero" => vec![column(name, places.iter().map(|&x| (x, *y)))],
        Shape::Upright(x, _) => vec![column(name, [(*x, *x)])],
        Shape::Line(points, _) => vec![column(name, points.clone())],
        Shape::Dots(points, labels) => {
            let shown = points.iter().zip(labels).filter(|(point, _)| !point.1.is_nan());
            let labels: Vec<_> = shown.map(|(point, label)| (point.0, label.as_str().into())).collect();
            let labels = (!labels.is_empty()).then(|| (format!("{name} label"), labels));
            [column(name, points.clone())].into_iter().chain(labels).collect()
        }
        _ => Vec::new(),
    }
}

impl Panel {
    /// Each under a name of its own, which is none of `taken`.
    fn columns(&self, taken: &[String]) -> Vec<Column> {
        let all = |places: &[f64]| -> Vec<Column> {
            self.marks.iter().flat_map(|mark| columns(mark, &self.y_label, places)).collect()
        };
        let mut places: Vec<f64> = all(&[]).iter().flat_map(|column| &column.1).map(|cell| cell.0).collect();
        places.sort_by(f64::total_cmp);
        places.dedup();
        let mut taken: HashSet<String> = taken.iter().cloned().collect();
        let numbered = |(name, cells): Column| {
            let mut choices = [name.clone()].into_iter().chain((2..).map(|number| format!("{name} ({number})")));
            (choices.find(|choice| taken.insert(choice.clone())).unwrap_or_default(), cells)
        };
        all(&places).into_iter().map(numbered).collect()
    }

    fn place(&self, x: f64) -> Cell {
        match self.horizontal {
            Horizontal::Dates(zero) => (zero + x.round() as i64).to_string().into(),
            Horizontal::Steps => Cell::Integer(x as i64),
            Horizontal::Numbers => x.into(),
        }
    }
}

impl Chart {
    /// A row for each date or value along the bottom. Several panels follow each other, named in a first column.
    pub(crate) fn numbers(&self) -> Result<Table> {
        let is_dated = self.panels.iter().all(|panel| matches!(panel.horizontal, Horizontal::Dates(_)));
        let mut names = vec!["panel".to_owned(), if is_dated { "date" } else { "x" }.to_owned()];
        // Each cell's panel, place, the times that its column has had that place before, column and value.
        let mut cells = Vec::new();
        for (number, panel) in self.panels.iter().enumerate() {
            for (name, values) in panel.columns(&names[..2]) {
                let position = names.iter().position(|known| *known == name).unwrap_or(names.len());
                names.extend((position == names.len()).then_some(name));
                let mut seen = HashMap::new();
                for (x, value) in values {
                    let repeat = *seen.entry((x + 0.0).to_bits()).and_modify(|count| *count += 1).or_insert(0);
                    cells.push(((number, x + 0.0, repeat), position, value));
                }
            }
        }
        cells.sort_by(|(a, ..), (b, ..)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
        let (groups, skipped) = (cells.chunk_by(|a, b| a.0 == b.0), usize::from(self.panels.len() == 1));
        check_size(groups.clone().count(), names.len())?;
        let rows = groups.map(|group| {
            let ((number, x, _), mut row) = (group[0].0, vec![Cell::Missing; names.len()]);
            let panel = &self.panels[number];
            row[0] = if panel.title.is_empty() { (number + 1).into() } else { panel.title.as_str().into() };
            row[1] = panel.place(x);
            group.iter().for_each(|(_, position, value)| row[*position] = value.clone());
            row.split_off(skipped)
        });
        Ok(Table::new(self.title(), &names[skipped..], rows.collect()))
    }
}
