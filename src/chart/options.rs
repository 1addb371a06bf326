//! What a user may set on any chart.

use plotters::style::RGBColor;

use super::style::{Color, Dash, PALETTE, Pen};
use crate::Result;
use crate::data::{Period, Series};
use crate::error::{bail, ensure};

/// Widths and heights in pixels that a chart may have.
const SIZES: std::ops::RangeInclusive<f64> = 200.0..=10_000.0;

/// Settings common to all charts. Whatever is left unset is chosen from the data.
#[derive(Clone, Debug, Default)]
pub(crate) struct ChartOptions {
    pub(crate) title: Option<String>,
    pub(crate) subtitle: Option<String>,
    pub(crate) x_label: Option<String>,
    pub(crate) y_label: Option<String>,
    pub(crate) note: Option<String>,
    pub(crate) width: Option<f64>,
    pub(crate) height: Option<f64>,
    pub(crate) x_range: Option<(f64, f64)>,
    pub(crate) y_range: Option<(f64, f64)>,
    pub(crate) from: Option<Period>,
    pub(crate) to: Option<Period>,
    /// The height of a dashed line.
    pub(crate) target: Option<f64>,
    pub(crate) target_label: Option<String>,
    /// Whether a few extreme values may be left off the scale.
    pub(crate) clip: Option<bool>,
    pub(crate) legend: Option<bool>,
    /// In place of the palette.
    pub(crate) colors: Vec<Color>,
}

impl ChartOptions {
    /// Sets the colours from codes such as `#0072B2`.
    pub(crate) fn set_colors(&mut self, codes: &[String]) -> Result<()> {
        let read = |code: &String| {
            let digits = code.strip_prefix('#').filter(|digits| digits.len() == 6 && !digits.starts_with('+'));
            match digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()).map(u32::to_be_bytes) {
                Some([_, red, green, blue]) => Ok(RGBColor(red, green, blue)),
                None => bail!("`{code}` is not a colour; write six hexadecimal digits, as in \"#0072B2\""),
            }
        };
        self.colors = codes.iter().map(read).collect::<Result<_>>()?;
        Ok(())
    }

    pub(super) fn check(&self) -> Result<()> {
        for (name, size) in [("width", self.width), ("height", self.height)] {
            let Some(size) = size else { continue };
            ensure!(
                SIZES.contains(&size),
                "`{name}` is in pixels, from {} to {}, not {size}",
                SIZES.start(),
                SIZES.end()
            );
        }
        for (name, range) in [("x_range", self.x_range), ("y_range", self.y_range)] {
            let Some((low, high)) = range else { continue };
            ensure!(
                low < high && (high - low).is_finite(),
                "`{name}` needs two finite numbers, the lower first, not [{low}, {high}]"
            );
        }
        ensure!(self.target.is_none_or(f64::is_finite), "`target` must be a finite number");
        Ok(())
    }

    /// The colour of the `index`-th series. The user's colours come first, then the palette's remaining places.
    pub(super) fn color(&self, index: usize) -> Color {
        self.colors.get(index).copied().unwrap_or(PALETTE[index % PALETTE.len()])
    }

    /// The pen of the `index`-th series: when the colours come round again, the line is broken.
    pub(super) fn pen(index: usize) -> Pen {
        Pen { dash: [Dash::Solid, Dash::Dashed, Dash::Dotted][index / PALETTE.len() % 3], ..Pen::DATA }
    }

    pub(super) fn target_name(&self) -> &str {
        self.target_label.as_deref().unwrap_or("Target")
    }

    /// The part of a series between `from` and `to`.
    pub(super) fn cut(&self, series: &Series) -> Series {
        match series.span() {
            Some((first, last)) => series.between(self.from.unwrap_or(first), self.to.unwrap_or(last)),
            None => series.clone(),
        }
    }

    pub(super) fn includes(&self, date: Period) -> bool {
        self.from.is_none_or(|from| from.first_at(date.frequency()) <= date)
            && self.to.is_none_or(|to| date <= to.last_at(date.frequency()))
    }

    /// Why there is nothing to draw, if `from` or `to` may be the cause.
    pub(super) fn dates_asked_for(&self) -> String {
        let part = |word: &str, date: Option<Period>| date.map(|date| format!(" {word} {date}")).unwrap_or_default();
        [part("from", self.from), part("up to", self.to)].concat()
    }
}
