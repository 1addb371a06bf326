//! PITs against the uniform distribution: their histogram and their empirical CDF.

use statrs::distribution::{Binomial, DiscreteCDF};

use super::histogram::counts;
use super::panel::{Form, Mark, Panel, Shape};
use super::style::{GREY, INK, MUTED, Pen, tint};
use super::{Chart, ChartOptions};
use crate::error::{bail, ensure};
use crate::{Error, Result};

const BAND: &str = "95% range if calibrated";

/// PITs to draw, and what to say about them.
#[derive(Clone, Debug, Default)]
pub(crate) struct PitSample {
    values: Vec<f64>,
    title: String,
    /// Forecasts more than one step ahead share shocks, which the bands do not allow for.
    overlapping: bool,
}

impl PitSample {
    /// Missing values are skipped.
    pub(crate) fn new(mut values: Vec<f64>) -> Result<Self> {
        values.retain(|value| !value.is_nan());
        ensure!(!values.is_empty(), "there are no PITs to draw");
        if let Some(value) = values.iter().find(|value| !(0.0..=1.0).contains(*value)) {
            bail!("PITs lie between 0 and 1, but one is {value}; `histogram_chart` draws other values");
        }
        values.sort_unstable_by(f64::total_cmp);
        Ok(Self { values, ..Self::default() })
    }

    pub(super) fn of_forecaster(self, title: String, horizon: usize) -> Self {
        Self { title, overlapping: horizon > 1, ..self }
    }

    fn panel(&self, y_label: &str) -> Panel {
        let caution = "The range assumes independent PITs. These overlap, so it may be too narrow.";
        Panel {
            title: self.title.clone(),
            x_label: format!("PIT (n = {})", self.values.len()),
            y_label: y_label.to_owned(),
            notes: self.overlapping.then(|| caution.to_owned()).into_iter().collect(),
            x_range: Some((0.0, 1.0)),
            ..Panel::default()
        }
    }
}

impl Chart {
    /// Bars scaled so that uniform PITs give 1, with the 2.5% and 97.5% quantiles of one bar's binomial count.
    pub(crate) fn pit_histogram(pits: &PitSample, bins: Option<usize>, options: &ChartOptions) -> Result<Self> {
        let n = pits.values.len();
        let bins = bins.unwrap_or(if n < 50 { 5 } else { 10 });
        ensure!((2..=200).contains(&bins), "a PIT histogram has 2 to 200 bins, not {bins}");
        let edges: Vec<f64> = (0..=bins).map(|edge| edge as f64 / bins as f64).collect();
        let scale = bins as f64 / n as f64;
        let heights = counts(&pits.values, &edges).into_iter().map(|count| count * scale).collect();
        let count = Binomial::new(1.0 / bins as f64, n as u64).map_err(|cause| Error::new(cause.to_string()))?;
        let limit = |name: &str, p: f64| {
            // Both quantiles lie above the mean less five standard deviations.
            let floor = (1.0 / scale - 5.0 / scale.sqrt()) as u64;
            let quantile = (floor..n as u64).find(|&k| count.cdf(k) >= p).unwrap_or(n as u64);
            let (height, starts) = (quantile as f64 * scale, (0..bins).map(|edge| edge as f64 / bins as f64));
            Mark::new("limit", Shape::Level(height, Pen::GUIDE), INK)
                .standing_for([(format!("{BAND} {name}"), starts.map(|x| (x, height)).collect())])
        };
        let mut panel = pits.panel("Density");
        panel.marks = vec![
            Mark::new("bars", Shape::Bars { edges, heights }, tint(options.color(0), 0.6)),
            Mark::new("uniform", Shape::Level(1.0, Pen::THIN), INK).labelled("Uniform"),
            limit("lower", 0.025).labelled(format!("{BAND}, for each bar")),
            limit("upper", 0.975),
        ];
        Self::single(panel, options)
    }

    /// The empirical CDF, with the band that a Kolmogorov-Smirnov test at 5% would need it to leave.
    pub(crate) fn pit_cdf(pits: &PitSample, options: &ChartOptions) -> Result<Self> {
        let n = pits.values.len() as f64;
        // Stephens's finite-sample form of the critical value.
        let reach = (1.358 / (n.sqrt() + 0.12 + 0.11 / n.sqrt())).min(1.0);
        let band = Shape::Band {
            lower: vec![(0.0, 0.0), (reach, 0.0), (1.0, 1.0 - reach)],
            upper: vec![(0.0, reach), (1.0 - reach, 1.0), (1.0, 1.0)],
        };
        // Beyond a few thousand PITs, single steps are too small to see.
        let stride = pits.values.len().div_ceil(4000);
        let riser = |(i, pit): (usize, &f64)| [(*pit, i as f64 / n), (*pit, ((i + stride) as f64 / n).min(1.0))];
        let risers = pits.values.iter().enumerate().step_by(stride).flat_map(riser);
        let steps = [(0.0, 0.0)].into_iter().chain(risers).chain([(1.0, 1.0)]).collect();
        let mut panel =
            Panel { y_range: Some((0.0, 1.0)), form: Form::Square, ..pits.panel("Share of PITs at or below") };
        panel.marks = vec![
            Mark::new("uniform", Shape::Line(vec![(0.0, 0.0), (1.0, 1.0)], Pen::THIN), MUTED).labelled("Uniform"),
            Mark::new("band", band, tint(GREY, 0.45)).labelled(BAND),
            Mark::new("line", Shape::Line(steps, Pen::DATA), options.color(0)).labelled("PITs"),
        ];
        Self::single(panel, options)
    }
}
