//! The charts of a Backtest.

use super::fan::{FanOptions, quantile_curve};
use super::panel::{Extent, Mark, Panel, Shape, dated_points};
use super::style::{INK, Pen};
use super::{Chart, ChartOptions, PitSample};
use crate::backtest::Backtest;
use crate::data::{Frame, Period, Series};
use crate::error::{bail, ensure};
use crate::{Error, Result};

/// A score of a forecaster at a horizon, signed so that higher is better.
type Merit = fn(&Backtest, &str, usize) -> Result<Series>;

fn at_horizon(name: &str, horizon: usize) -> String {
    format!("{name}, h = {horizon}")
}

impl Backtest {
    pub(crate) fn pit_sample(&self, name: &str, horizon: usize, step: Option<f64>) -> Result<PitSample> {
        Ok(PitSample::new(self.rounded_pits(name, horizon, step)?.observed())?
            .of_forecaster(at_horizon(name, horizon), horizon))
    }

    pub(crate) fn weight_chart(
        &self,
        name: &str,
        horizon: usize,
        by_class: Option<bool>,
        options: &ChartOptions,
    ) -> Result<Chart> {
        Chart::weights(&self.weights(name, horizon)?, at_horizon(name, horizon), by_class, options)
    }

    /// Several forecasters' densities for one date, with its outcome if there is one.
    pub(crate) fn density_chart(
        &self,
        names: &[String],
        horizon: usize,
        date: Period,
        options: &ChartOptions,
    ) -> Result<Chart> {
        self.require_single("a chart of densities")?;
        let (target, date) = (&self.outcomes.targets[0], date.exactly_at(self.frequency())?);
        let density = |name: &String| Ok((name.clone(), self.density(name, horizon, date)?.marginal(0)?));
        let densities = names.iter().map(density).collect::<Result<Vec<_>>>()?;
        let title = options.title.clone().or_else(|| Some(at_horizon(&format!("{} in {date}", target.name), horizon)));
        Chart::densities(&densities, target.evaluated.get(date), &ChartOptions { title, ..options.clone() })
    }

    /// One forecaster's bands at one horizon, by the date forecast, against the outcomes.
    pub(crate) fn history_chart(
        &self,
        name: &str,
        horizon: usize,
        fan: &FanOptions,
        options: &ChartOptions,
    ) -> Result<Chart> {
        self.require_single("a chart of past forecasts")?;
        let target = &self.outcomes.targets[0];
        let forecasts = self.track(name, horizon)?.forecasts().map(|(date, joint)| Ok((date, joint.marginal(0)?)));
        let words = Panel { title: target.name.clone(), subtitle: at_horizon(name, horizon), ..Panel::default() };
        Chart::bands_against_outcomes(words, &forecasts.collect::<Result<Vec<_>>>()?, &target.evaluated, fan, options)
    }

    /// From each origin, a thin line through the medians at every horizon, against the outcomes.
    pub(crate) fn hair_chart(&self, name: &str, options: &ChartOptions) -> Result<Chart> {
        self.require_single("a chart of past forecasts")?;
        let (target, tracks) = (&self.outcomes.targets[0], &self.forecaster(name)?.tracks);
        let Some((zero, _)) = self.span() else { bail!("there are no forecasts to draw") };
        // Each median with its origin, both as periods after `zero`.
        let mut medians = Vec::new();
        for track in tracks.iter() {
            let shown = track.forecasts().filter(|(date, _)| options.includes(*date));
            let densities = shown.map(|(date, joint)| Ok((date, joint.marginal(0)?))).collect::<Result<Vec<_>>>()?;
            let points = quantile_curve(&densities, zero, 0.5)?.into_iter().filter(|point| !point.1.is_nan());
            medians.extend(points.map(|point| (point.0 as i64 - track.horizon as i64, point)));
        }
        medians.sort_by_key(|(origin, _)| *origin);
        let (Some(&(first, _)), Some(&(_, (last, _)))) = (medians.first(), medians.last()) else {
            bail!("there are no forecasts to draw{}", options.dates_asked_for())
        };
        let outcomes = options.cut(&target.evaluated.between(zero + first, zero + last as i64));
        let hair = |path: &[(i64, (f64, f64))]| {
            let root = outcomes.get(zero + path[0].0).map(|value| (path[0].0 as f64, value));
            root.into_iter().chain(path.iter().map(|(_, point)| *point)).collect()
        };
        let named = |path: &[(i64, (f64, f64))]| (format!("From {}", zero + path[0].0), hair(path));
        let (names, lines): (Vec<String>, Vec<Vec<_>>) = medians.chunk_by(|a, b| a.0 == b.0).map(named).unzip();
        let hairs = Mark::new("hairs", Shape::Hairs(lines.clone()), options.color(0))
            .standing_for(names.into_iter().zip(lines));
        let mut panel = Panel { title: target.name.clone(), subtitle: name.to_owned(), ..Panel::dated(zero) };
        let line = Shape::Line(dated_points(&outcomes, zero), Pen::DATA);
        panel.marks = vec![
            hairs.labelled("Medians from each origin").showing(Extent::Usual),
            Mark::new("outcomes", line, INK).labelled("Outcomes").showing(Extent::Bulk),
        ];
        Chart::single(panel, options)
    }

    /// Each forecaster's gains over the benchmark, added up. Higher is better, whichever the score.
    pub(crate) fn score_chart(
        &self,
        benchmark: &str,
        horizon: usize,
        score: &str,
        highlight: &[String],
        options: &ChartOptions,
    ) -> Result<Chart> {
        let (words, merit): (&str, Merit) = match score {
            "log_score" => ("log score", Self::log_scores),
            "crps" => ("CRPS", |record, name, h| record.crps(name, h)?.map("a loss", |crps| -crps)),
            "squared_error" => {
                ("squared error", |record, name, h| record.errors(name, h)?.map("a loss", |error| -error * error))
            }
            _ => return Err(Error::unknown("score", score, ["log_score", "crps", "squared_error"])),
        };
        let base = merit(self, benchmark, horizon)?;
        // The benchmark stays, as a line at zero, so that each forecaster has the colour it has in a chart of weights.
        let rivals = self.forecasters.iter().filter(|rival| rival.track(horizon).is_some());
        let gain = |name: &str| {
            let own = merit(self, name, horizon)?;
            let dates = own.values().iter().zip(0..).map(|(value, i)| value - base.at(own.start() + i));
            Ok((name.to_owned(), Series::unchecked(own.start(), dates.collect())))
        };
        let gains = rivals.map(|rival| gain(&rival.name)).collect::<Result<Vec<_>>>()?;
        ensure!(gains.len() > 1, "there is no forecaster to set against `{benchmark}`; `join` adds others");
        let title = at_horizon(&format!("Gain over {benchmark}"), horizon);
        let y_label = format!("Cumulative difference in {words}; higher is better");
        Chart::cumulative(&Frame::new(gains)?, Panel { title, y_label, ..Panel::default() }, highlight, options)
    }
}
