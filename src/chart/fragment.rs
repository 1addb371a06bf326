//! HTML for a page that is not ours, such as a notebook. It takes that page's font and colours.

use super::markup::escape;
use super::report::{Excerpt, Report, excerpt_html};
use crate::data::Table;

const STYLE: &str = include_str!("fragment.css");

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

    /// A drawing made of characters.
    pub(crate) fn picture(&mut self, text: &str) {
        self.0 += &format!("<pre class=\"picture\">{}</pre>\n", escape(text));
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
