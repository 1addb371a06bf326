//! HTML for a page that is not ours, such as a notebook. It takes that page's font and colours.

use super::markup::escape;
use super::report::{Excerpt, Report, excerpt_html};
use crate::data::Table;

const STYLE: &str = include_str!("fragment.css");

/// Bars side by side, with no axes.
pub(crate) struct Sketch {
    /// From 0 to 1, or NaN for no bar.
    pub(crate) heights: Vec<f64>,
    /// The lines of text that it takes on a terminal.
    pub(crate) lines: usize,
    /// What to write under its two ends.
    pub(crate) ends: Option<[String; 2]>,
}

/// Lines and tables, one after another, with users' text escaped.
#[derive(Default)]
pub(crate) struct Fragment(String);

impl Fragment {
    pub(crate) fn heading(&mut self, text: &str) {
        self.0 += &format!("<p class=\"heading\">{}</p>\n", escape(text.trim()));
    }

    pub(crate) fn note(&mut self, text: &str) {
        self.0 += &format!("<p class=\"note\">{}</p>\n", escape(text.trim()).replace('`', ""));
    }

    pub(crate) fn sketch(&mut self, Sketch { heights, lines, ends }: &Sketch) {
        let top = |height: &f64| if height.is_finite() { 100.0 * (1.0 - height) } else { 100.0 };
        let steps: String = heights.iter().map(|height| format!("V{:.1}h1", top(height))).collect();
        self.0 += &format!(
            "<div class=\"sketch\"><svg style=\"width: 100%; height: {}px\" viewBox=\"0 0 {} 100\" \
             preserveAspectRatio=\"none\"><path d=\"M0 100{steps}V100z\"/></svg>{}</div>\n",
            16 * (lines + 1),
            heights.len(),
            ends.iter().flatten().map(|end| format!("<span>{}</span>", escape(end))).collect::<String>()
        );
    }

    pub(crate) fn table(&mut self, table: &Table, excerpt: &Excerpt) {
        self.0 += &excerpt_html(table, excerpt);
    }

    pub(crate) fn report(&mut self, report: &Report) {
        self.0 += &report.body();
    }

    /// The two further classes keep MathJax from reading the text between two dollar signs as a formula.
    pub(crate) fn html(&self) -> String {
        format!("<div class=\"fancast tex2jax_ignore mathjax_ignore\">\n<style>\n{STYLE}</style>\n{}</div>", self.0)
    }
}
