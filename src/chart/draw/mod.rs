//! From panels in the units of their data to an SVG document.

mod axis;
mod canvas;
mod geometry;
mod labels;
mod legend;
mod overflow;
mod page;
mod plot;
mod text;

pub(super) use axis::{round_step, usable};
pub(super) use page::render;
pub(super) use plot::NAMED_POINTS;
pub(super) use text::brief;
