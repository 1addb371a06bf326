//! An estimated VAR with stochastic volatility or t errors: its forecasts, paths and summary.

use super::recursive::{self, Draw};
use super::shocks::{DEGREES, Outlook, Tails, Variance};
use super::{Errors, Volatile};
use crate::data::{Frame, Table};
use crate::density::{Joint, JointDraws};
use crate::error::{Context, ensure};
use crate::model::bvar::minnesota::Minnesota;
use crate::model::bvar::posterior::{coefficient_table, explosive_note, sample_moments};
use crate::model::design::Design;
use crate::model::paths::check_length;
use crate::model::regression::check_around;
use crate::model::var_process::Start;
use crate::model::{Fitted, GaussianPath, Request, Settings};
use crate::{Result, Stream, numeric, runtime};

/// The posterior of one horizon's regression.
struct Estimate {
    draws: Vec<Draw>,
    start: Start,
    /// Periods that volatility moves on before the first shock: those that a direct regression steps over.
    skipped: usize,
    future: Stream,
    volatility: Frame,
    notes: Vec<String>,
}

impl Estimate {
    fn new(family: &Volatile, design: &Design, settings: &Settings, stream: &Stream, horizon: usize) -> Result<Self> {
        let (bvar, stream) = (&family.bvar, stream.branch(horizon));
        if family.flat {
            design.var_rows(bvar.lags, horizon, (bvar.lags + 1) * bvar.names.len() + 2)?;
        }
        let (minnesota, start) = (Minnesota::new(bvar, design, settings, horizon)?, design.var_start(bvar.lags));
        let tightness = bvar.tightness(&minnesota)?;
        let (draws, volatility) = recursive::sample(
            (bvar, &family.errors),
            design,
            &minnesota,
            tightness,
            settings.draws(),
            &stream.branch(0),
        )?;

        let variables = 0..bvar.names.len();
        let means = variables.clone().map(|i| draws.iter().map(|draw| draw.var.means(&start, 1)[i]).collect());
        let variances = variables.map(|i| draws.iter().map(|draw| draw.outlooks[i].log_variance).collect());
        let mut notes = vec![minnesota.sample_note(design)];
        notes.extend((!family.flat).then(|| bvar.prior_note(&minnesota, tightness)));
        notes.push(family.errors.chain.review(settings.draws(), means.chain(variances)));
        let volatility = Frame::new(bvar.names.iter().zip(volatility))?;
        Ok(Self { draws, start, skipped: horizon - 1, future: stream.branch(1), volatility, notes })
    }

    /// The path given a draw and its future volatilities; and, up to each period, the sum of the χ² behind its t shocks.
    fn path(&self, index: usize, horizon: usize) -> (GaussianPath, Vec<f64>) {
        let (draw, mut stream) = (&self.draws[index], self.future.branch(index));
        let (mut path, mut outlooks, m) =
            (draw.var.path(&self.start, horizon), draw.outlooks.clone(), draw.outlooks.len());
        for shock in 0..self.skipped * m {
            outlooks[shock % m].advance(&mut stream);
        }
        let (mut sums, mut sum) = (vec![0.0; horizon], 0.0);
        for (shock, mut column) in path.loading.column_iter_mut().enumerate() {
            let (variance, chi_squared) = outlooks[shock % m].advance(&mut stream);
            column *= variance.sqrt();
            sum += chi_squared;
            sums[shock / m] = sum;
        }
        (path, sums)
    }

    /// The sum of those χ² is independent of their shares of it, so it integrates out and turns each draw's normal into
    /// a t. Draws are grouped by their degrees of freedom, unless that would make many groups.
    fn joints(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let (m, last) = (self.start.offsets.len(), horizons.last().copied().unwrap_or(1));
        check_length(last, m)?;
        let df = |draw: &Draw| draw.outlooks.iter().map(|outlook| outlook.df).sum::<f64>();
        let mut totals: Vec<f64> = self.draws.iter().map(df).collect();
        totals.sort_by(f64::total_cmp);
        totals.dedup();
        if totals.len() > DEGREES.len() {
            totals = vec![f64::INFINITY];
        }
        let groups = |&horizon: &usize| {
            totals.iter().map(|total| JointDraws::new(variables.len(), horizon as f64 * total, 0)).collect()
        };
        let mut joints: Vec<Vec<JointDraws>> = horizons.iter().map(groups).collect();
        for (index, draw) in self.draws.iter().enumerate() {
            runtime::check_interrupt()?;
            let ((path, sums), group) = (self.path(index, last), totals.partition_point(|&total| total < df(draw)));
            for (groups, &horizon) in joints.iter_mut().zip(horizons) {
                let joint = &mut groups[group];
                let factor = if joint.df.is_finite() { sums[horizon - 1] / joint.df } else { 1.0 };
                path.add_to(joint, variables.iter().map(|variable| (horizon - 1) * m + variable), factor);
            }
        }
        let member = |group: JointDraws| Ok((group.count() as f64 / self.draws.len() as f64, Joint::of_draws(group)?));
        joints
            .into_iter()
            .map(|groups| Joint::mixture_of(groups.into_iter().map(member).collect::<Result<_>>()?))
            .collect()
    }
}

pub(super) struct VolatileFit {
    family: Volatile,
    settings: Settings,
    design: Design,
    stream: Stream,
    one_step: Estimate,
}

impl VolatileFit {
    pub(super) fn new(family: &Volatile, request: &Request) -> Result<Self> {
        let design = Design::new(request.data, &family.bvar.names, request.settings, request.origin, false)?;
        let one_step = Estimate::new(family, &design, request.settings, &request.stream, 1)?;
        Ok(Self {
            family: family.clone(),
            settings: request.settings.clone(),
            design,
            stream: request.stream.clone(),
            one_step,
        })
    }

    pub(super) fn volatility(&self) -> &Frame {
        &self.one_step.volatility
    }
}

/// The posterior means of what is estimated about one series of shocks, and the median degrees of freedom.
pub(super) fn shock_note(errors: &Errors, outlooks: impl Iterator<Item = Outlook> + Clone) -> String {
    let mean = |part: fn(Outlook) -> f64| numeric::mean(&outlooks.clone().map(part).collect::<Vec<_>>());
    let mut note = String::new();
    if errors.variance == Variance::Stationary {
        note += &format!(
            "; log variance with persistence {:.2} and steps of {:.2}",
            mean(|outlook| outlook.persistence),
            mean(|outlook| outlook.step)
        );
    }
    if errors.tails != Tails::Normal {
        let mut degrees: Vec<f64> = outlooks.map(|outlook| outlook.df).collect();
        degrees.sort_by(f64::total_cmp);
        note += &format!("; t with {} degrees of freedom", degrees[degrees.len() / 2]);
    }
    note
}

impl Fitted for VolatileFit {
    fn forecast(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        if !self.settings.direct {
            return self.one_step.joints(variables, horizons);
        }
        let direct = |horizon: usize| match horizon {
            1 => self.one_step.joints(variables, &[1]),
            _ => Estimate::new(&self.family, &self.design, &self.settings, &self.stream, horizon)?
                .joints(variables, &[1]),
        };
        horizons
            .iter()
            .map(|&horizon| Ok(direct(horizon).context(|| format!("horizon {horizon}"))?.remove(0)))
            .collect()
    }

    fn summary(&self) -> Result<Table> {
        let Estimate { draws, volatility, notes, .. } = &self.one_step;
        let mut table =
            coefficient_table(&self.design, &sample_moments(draws.iter().map(|draw| &draw.var.coefficients)));
        for (i, column) in volatility.columns().iter().enumerate() {
            let (scales, law) =
                (column.series.values(), shock_note(&self.family.errors, draws.iter().map(|draw| draw.outlooks[i])));
            let (now, usual) = (scales[scales.len() - 1], numeric::mean(scales));
            table.notes.push(format!("Shocks to {}: scale {now:.3} now and {usual:.3} on average{law}.", column.name));
        }
        table.notes.extend(notes.iter().cloned());
        Ok(table.with_note(if self.settings.direct {
            "This is the one-step regression; each horizon has its own.".to_owned()
        } else {
            explosive_note(draws.len(), |index| draws[index].var.clone())?
        }))
    }

    fn log_evidence(&self) -> Result<f64> {
        Err(crate::Error::new(
            "the marginal likelihood is not computed with stochastic volatility or t errors; compare log scores in a backtest",
        ))
    }

    fn path_count(&self) -> usize {
        if self.settings.direct { 0 } else { self.one_step.draws.len() }
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        ensure!(draw < self.path_count(), "a direct model forecasts each horizon on its own, so it has no paths");
        check_around(&self.settings, false, horizon).map(|()| self.one_step.path(draw, horizon).0)
    }
}
