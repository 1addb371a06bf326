//! Reading a saved chart back as a reader would: positions become values through the tick labels.

use roxmltree::{Document, Node};

use crate::common::{US, run_in};

/// Runs a snippet after `US`, with its last expression saved under `name`, and gives that file.
#[track_caller]
pub fn saved(code: &str, name: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), &["-e", &format!("{US} {code}.save(\"{name}\")")]).output();
    std::fs::read_to_string(folder.path().join(name)).unwrap()
}

/// An SVG document that is known to be well formed.
pub struct Picture(pub String);

fn attribute(node: Node, name: &str) -> f64 {
    node.attribute(name).unwrap().parse().unwrap()
}

/// A shape's corners, in the document's units.
fn corners(node: Node) -> Option<Vec<(f64, f64)>> {
    let number = |name| attribute(node, name);
    let pair = |pair: &str| pair.split_once(',').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).unwrap();
    match node.tag_name().name() {
        "polyline" | "polygon" => Some(node.attribute("points")?.split_whitespace().map(pair).collect()),
        "circle" => Some(vec![(number("cx"), number("cy"))]),
        "rect" => {
            Some(vec![(number("x"), number("y")), (number("x") + number("width"), number("y") + number("height"))])
        }
        _ => None,
    }
}

/// A tick label as a number; a quarter is a fraction of its year.
fn value(label: &str) -> f64 {
    match label.split_once('Q') {
        Some((year, quarter)) => value(year) + (value(quarter) - 1.0) / 4.0,
        None => label.replace('−', "-").replace(',', "").parse().unwrap(),
    }
}

impl Picture {
    /// The chart that a snippet ends with. Every shape in it must lie on the page.
    #[track_caller]
    pub fn of(code: &str) -> Self {
        let svg = saved(code, "chart.svg");
        let document = Document::parse(&svg).unwrap();
        let (width, height) =
            (attribute(document.root_element(), "width"), attribute(document.root_element(), "height"));
        for (x, y) in document.descendants().filter_map(corners).flatten() {
            assert!((0.0..=10.0 * width).contains(&x) && (0.0..=10.0 * height).contains(&y), "{x}, {y} in {code}");
        }
        Self(svg)
    }

    /// Reads each node within the groups of a class.
    fn each<T>(&self, class: &str, read: impl Fn(Node) -> Option<T>) -> Vec<T> {
        let document = Document::parse(&self.0).unwrap();
        let groups = document
            .descendants()
            .filter(|node| class.is_empty() && node.is_root() || node.attribute("class") == Some(class));
        groups.flat_map(|group| group.descendants()).filter_map(read).collect()
    }

    /// The texts of a class, or of the whole page if it is empty, with their positions.
    pub fn placed_texts(&self, class: &str) -> Vec<(String, f64, f64)> {
        self.each(class, |node| {
            node.has_tag_name("text")
                .then(|| (node.text().unwrap().to_owned(), attribute(node, "x"), attribute(node, "y")))
        })
    }

    pub fn texts(&self, class: &str) -> Vec<String> {
        self.placed_texts(class).into_iter().map(|text| text.0).collect()
    }

    /// All the words on the page, with wrapped lines joined again.
    pub fn words(&self) -> String {
        self.texts("").join(" ")
    }

    /// The values of the vertical axis's ticks.
    pub fn heights(&self) -> Vec<f64> {
        self.texts("y-axis").iter().map(|label| value(label)).collect()
    }

    /// The shapes of a class in a chart of one panel, in the units of its axes.
    pub fn shapes(&self, class: &str) -> Vec<Vec<(f64, f64)>> {
        let (across, up) = (self.placed_texts("x-axis"), self.placed_texts("y-axis"));
        let read = |at: f64, (from, a): (f64, &str), (to, b): (f64, &str)| {
            value(a) + (at - from) / (to - from) * (value(b) - value(a))
        };
        // The outermost dates may have been nudged onto the page.
        let (left, right, low, high) = (&across[1], &across[across.len() - 2], &up[0], &up[up.len() - 1]);
        let point =
            |(x, y)| (read(x, (left.1, &left.0), (right.1, &right.0)), read(y, (low.2, &low.0), (high.2, &high.0)));
        self.each(class, corners).into_iter().map(|shape| shape.into_iter().map(point).collect()).collect()
    }
}
