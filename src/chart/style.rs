//! The one look that every chart shares: colours, type sizes and line weights.

use plotters::style::RGBColor;

pub(super) type Color = RGBColor;

pub(super) const WHITE: Color = RGBColor(255, 255, 255);
pub(super) const INK: Color = RGBColor(0x22, 0x28, 0x2E);
pub(super) const MUTED: Color = RGBColor(0x59, 0x63, 0x6D);
pub(super) const GREY: Color = RGBColor(0xB4, 0xBB, 0xC2);
pub(super) const GRID: Color = RGBColor(0xE1, 0xE5, 0xE9);
pub(super) const SHADE: Color = RGBColor(0xF3, 0xF5, 0xF7);

/// Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness. Their yellow is left out,
/// being too faint for a line, and their black is a dark grey, so that black can stand for outcomes.
pub(super) const PALETTE: [Color; 7] = [
    RGBColor(0x00, 0x72, 0xB2),
    RGBColor(0xD5, 0x5E, 0x00),
    RGBColor(0x00, 0x9E, 0x73),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0x56, 0xB4, 0xE9),
    RGBColor(0xCC, 0x79, 0xA7),
    RGBColor(0x55, 0x55, 0x55),
];

/// Faces of about the same widths, since text is laid out without knowing which one the reader has.
pub(super) const FONT_FAMILY: &str = "Helvetica, Arial, 'Liberation Sans', 'DejaVu Sans Condensed', sans-serif";

/// A colour mixed with white: strength 1 is the colour itself. Tints print more reliably than transparency.
pub(super) fn tint(color: Color, strength: f64) -> Color {
    let mix = |channel: u8| (255.0 - strength * f64::from(255 - channel)).round() as u8;
    RGBColor(mix(color.0), mix(color.1), mix(color.2))
}

/// A size in pixels, a weight and a colour of type.
#[derive(Clone, Copy, Debug)]
pub(super) struct Font {
    pub(super) size: f64,
    pub(super) bold: bool,
    pub(super) color: Color,
}

impl Font {
    pub(super) const TITLE: Self = Self { size: 16.0, bold: true, color: INK };
    pub(super) const PANEL_TITLE: Self = Self { size: 13.0, bold: true, color: INK };
    pub(super) const LABEL: Self = Self { size: 12.0, bold: false, color: MUTED };
    pub(super) const LEGEND: Self = Self { size: 12.0, bold: false, color: INK };
    pub(super) const POINT: Self = Self { size: 11.0, bold: false, color: INK };
    pub(super) const NOTE: Self = Self { size: 11.0, bold: false, color: MUTED };

    pub(super) fn line_height(self) -> f64 {
        (1.35 * self.size).round()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dash {
    Solid,
    Dashed,
    Dotted,
}

/// How a line is drawn, apart from its colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pen {
    pub(super) width: f64,
    pub(super) dash: Dash,
}

impl Pen {
    pub(super) const DATA: Self = Self { width: 1.8, dash: Dash::Solid };
    pub(super) const THIN: Self = Self { width: 1.0, dash: Dash::Solid };
    pub(super) const GUIDE: Self = Self { width: 1.1, dash: Dash::Dashed };
}
