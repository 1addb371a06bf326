//! Stock and Watson's (2007) unobserved-components model: a random-walk trend plus noise, each with stochastic volatility.

use std::sync::Arc;

use super::components::{Components, LatestTrend};
use super::fitted::shock_note;
use super::law::ErrorLaw;
use super::shocks::{ShockOutlook, Tails, Variance};
use crate::data::{Cell, Frame, Period, Series, Table};
use crate::density::{Joint, JointDraws};
use crate::error::{bail, ensure};
use crate::model::chain::Chain;
use crate::model::{Family, Fitted, GaussianPath, Model, Modifier, Request};
use crate::numeric::{Matrix, Vector};
use crate::{Result, Stream, numeric, runtime};

const LEAST_VALUES: usize = 8;
const CHAIN: Chain = Chain { iterations: 4_500, burn_in: 500 };

#[derive(Clone, Debug)]
pub(super) struct Trend {
    variable: [String; 1],
    /// The standard deviation of a step in either log variance, if given.
    step: Option<f64>,
    /// The tails are those of the noise.
    pub(super) errors: ErrorLaw,
}

impl Model {
    /// A random-walk trend plus noise, whose log variances are random walks with steps of this standard deviation: by
    /// default 0.2 a quarter, or the equivalent at another frequency.
    pub fn ucsv(variable: &str, volatility_step: Option<f64>) -> Result<Self> {
        if let Some(step) = volatility_step {
            ensure!((1e-4..=2.0).contains(&step), "`volatility_step` must be from 0.0001 to 2, not {step}");
        }
        let errors = ErrorLaw { variance: Variance::Constant, tails: Tails::Normal, chain: CHAIN };
        Ok(Self::new(Trend { variable: [variable.to_owned()], step: volatility_step, errors }))
    }
}

impl Trend {
    /// The first date in use, and the values from there to the origin, with NaN where there is none to use.
    fn values(&self, request: &Request) -> Result<(Period, Vec<f64>)> {
        let (Request { data, origin, settings, .. }, name) = (request, &self.variable[0]);
        let (series, since) = (data.get(name)?, settings.since.map(|date| date.first_at(origin.frequency())));
        ensure!(series.get(*origin).is_some(), kind: MissingValue, "`{name}` has no value for {origin}");
        let usable = |&date: &Period| Some(date) >= since && !settings.excludes(date) && series.get(date).is_some();
        let dates: Vec<Period> =
            series.start().through(*origin).rev().filter(usable).take(settings.rolling.unwrap_or(usize::MAX)).collect();
        let Some(&first) = dates.last().filter(|_| dates.len() >= LEAST_VALUES) else {
            bail!(
                kind: TooFewRows,
                "the sample is too short: {} usable values up to {origin}, where at least {LEAST_VALUES} are needed",
                dates.len()
            )
        };
        Ok((first, first.through(*origin).map(|date| if usable(&date) { series.at(date) } else { f64::NAN }).collect()))
    }
}

impl Family for Trend {
    fn name(&self) -> String {
        let step = self.step.map_or_else(String::new, |step| format!(" volatility_step {step}"));
        format!("UCSV({}){step}{}", self.variable[0], self.errors.description(CHAIN))
    }

    fn variables(&self) -> &[String] {
        &self.variable
    }

    fn allows_gaps(&self) -> bool {
        true
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        matches!(modifier, Modifier::Rolling | Modifier::Since | Modifier::Excluding | Modifier::Draws)
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        let (first, values) = self.values(request)?;
        let known: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
        let changes: Vec<f64> = known.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).collect();
        let (centre, scale) = (known[0], (0.5 * numeric::mean(&changes)).sqrt());
        ensure!(scale.is_finite(), "`{}` is too large to square; rescale it", self.variable[0]);
        ensure!(scale > 0.0, "`{}` is constant over the sample", self.variable[0]);
        let values: Vec<f64> = values.iter().map(|value| (value - centre) / scale).collect();
        // Excluded dates at the end have no say in the volatilities, but the forecast starts from them.
        let (series, unused) =
            (request.data.get(&self.variable[0])?, values.iter().rev().take_while(|v| v.is_nan()).count());
        let last_dates = (request.origin + 1 - unused as i64).through(request.origin);
        let latest: Vec<f64> = last_dates.map(|date| (series.at(date) - centre) / scale).collect();

        let (n, chain, wanted) = (values.len(), self.errors.chain, request.settings.draws());
        let step = self.step.unwrap_or(0.4 / (first.frequency().per_year() as f64).sqrt());
        let (mut components, mut stream) =
            (Components::new(&values, step, self.errors.tails), request.stream.branch(0));
        let (kept, mut draws, mut means) = (chain.kept(wanted, 12)?, Vec::new(), Matrix::zeros(n, 3));
        components.draw_trend(&mut stream);
        for keep in chain.steps(kept) {
            components.sweep(&mut stream);
            if keep? {
                let (trend, path) = components.trend_given(&latest, &mut request.stream.branch(2).branch(draws.len()));
                let Components { steps, noise, .. } = &components;
                draws.push(TrendDraw { trend, steps: steps.outlook, noise: noise.outlook });
                let state = |t: usize| {
                    [centre + scale * path[t], scale * steps.variances[t].sqrt(), scale * noise.variances[t].sqrt()]
                };
                means += Matrix::from_row_iterator(n, 3, (0..n).flat_map(state)) / kept as f64;
            }
        }

        let parts: [fn(&TrendDraw) -> f64; 2] =
            [|draw| draw.trend.mean, |draw| (draw.steps.log_variance.exp() + draw.noise.log_variance.exp()).ln()];
        let mixing = chain.review(wanted, parts.into_iter().map(|part| draws.iter().map(part).collect()));
        let law = shock_note(&self.errors, draws.iter().map(|draw| draw.noise));
        let notes =
            vec![format!("Posterior means from {} values, {first} to {}{law}.", known.len(), request.origin), mixing];
        let states = std::array::from_fn(|j| Series::unchecked(first, means.column(j).as_slice().to_vec()));
        Ok(Arc::new(TrendFit { draws, centre, scale, future: request.stream.branch(1), states, notes }))
    }
}

/// In units of `TrendFit::scale` from its centre.
#[derive(Clone, Copy)]
struct TrendDraw {
    trend: LatestTrend,
    steps: ShockOutlook,
    noise: ShockOutlook,
}

pub(super) struct TrendFit {
    draws: Vec<TrendDraw>,
    centre: f64,
    scale: f64,
    future: Stream,
    /// The trend, and the scales of its steps and of the noise.
    states: [Series; 3],
    notes: Vec<String>,
}

impl TrendFit {
    pub(super) fn trend(&self) -> &Series {
        &self.states[0]
    }

    pub(super) fn volatility(&self) -> Result<Frame> {
        Frame::new(["trend", "noise"].into_iter().zip(self.states[1..].iter().cloned()))
    }

    /// A draw's forecast mean, and for each period the variances of the trend's step and of the noise. The first step
    /// includes the uncertainty about the latest trend.
    fn future(&self, index: usize, horizon: usize) -> (f64, Vec<[f64; 2]>) {
        let (TrendDraw { trend, mut steps, mut noise }, mut stream) = (self.draws[index], self.future.branch(index));
        let period = |h: usize| {
            let variances = [
                steps.advance(&mut stream).0 + if h == 0 { trend.variance } else { 0.0 },
                noise.advance(&mut stream).0,
            ];
            variances.map(|variance| variance * self.scale * self.scale)
        };
        (self.centre + self.scale * trend.mean, (0..horizon).map(period).collect())
    }
}

impl Fitted for TrendFit {
    fn forecast(&self, _: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let mut joints = vec![JointDraws::new(1, f64::INFINITY, 0); horizons.len()];
        for index in 0..self.draws.len() {
            runtime::check_interrupt()?;
            let (mean, periods) = self.future(index, horizons.last().copied().unwrap_or(1));
            for (joint, &h) in joints.iter_mut().zip(horizons) {
                joint.push(
                    |_| mean,
                    |_, _| periods[..h].iter().map(|period| period[0]).sum::<f64>() + periods[h - 1][1],
                );
            }
        }
        joints.into_iter().map(Joint::of_draws).collect()
    }

    fn summary(&self) -> Result<Table> {
        let row = |date: Period| {
            [Cell::from(date.to_string())]
                .into_iter()
                .chain(self.states.iter().map(|state| state.at(date).into()))
                .collect()
        };
        let dates: Vec<Period> = self.trend().observations().map(|pair| pair.0).collect();
        let rows = dates[dates.len() - LEAST_VALUES..].iter().copied().map(row).collect();
        Ok(Table {
            notes: self.notes.clone(),
            ..Table::new("", ["date", "trend", "trend_volatility", "noise_volatility"], rows)
        })
    }

    fn path_count(&self) -> usize {
        self.draws.len()
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        let (mean, periods) = self.future(draw, horizon);
        let loading = Matrix::from_fn(horizon, 2 * horizon, |h, shock| match (shock / 2, shock % 2) {
            (period, part) if period == h || (period < h && part == 0) => periods[period][part].sqrt(),
            _ => 0.0,
        });
        Ok(GaussianPath { mean: Vector::repeat(horizon, mean), loading })
    }
}
