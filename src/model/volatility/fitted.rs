//! An estimated VAR with stochastic volatility or t errors: its forecasts, paths and summary.

use super::law::ErrorLaw;
use super::recursive::{self, VolatileDraw};
use super::shocks::{DEGREES, ShockOutlook, Tails, Variance};
use crate::data::{Frame, Table};
use crate::density::{Joint, JointDraws};
use crate::error::{Context, ensure};
use crate::model::bvar::conjugate::tightness;
use crate::model::bvar::minnesota::{Bvar, Minnesota};
use crate::model::bvar::posterior::{coefficient_table, explosive_note, sample_moments};
use crate::model::design::{Design, Start, Term};
use crate::model::paths::check_length;
use crate::model::{Fitted, GaussianPath, Request};
use crate::{Result, Stream, numeric, runtime};

#[derive(Clone, Debug)]
pub(super) struct VolatileVar {
    pub(super) bvar: Bvar,
    /// Whether `bvar` stands in for a flat prior.
    pub(super) flat: bool,
    pub(super) errors: ErrorLaw,
}

/// The posterior of one horizon's regression.
struct VolatileEstimate {
    draws: Vec<VolatileDraw>,
    terms: Vec<Term>,
    /// Periods that volatility moves on before the first shock: those that a direct regression steps over.
    skipped: usize,
    future: Stream,
    volatility: Frame,
    notes: Vec<String>,
}

impl VolatileEstimate {
    fn new(family: &VolatileVar, design: &Design, stream: &Stream, horizon: usize) -> Result<Self> {
        let (bvar, settings, stream) = (&family.bvar, &design.settings, stream.branch(horizon));
        if family.flat {
            design.rows(&bvar.lags, horizon, bvar.lags.count() + bvar.lags.equations + 2)?;
        }
        let minnesota = Minnesota::new(bvar, design, horizon)?;
        let (tightness, start) = (tightness(bvar, &minnesota)?, design.rough_start(&minnesota.rows.terms));
        let (draws, volatility) =
            recursive::sample(bvar, &family.errors, design, &minnesota, tightness, &stream.branch(0))?;

        let variables = 0..bvar.lags.equations;
        let means = variables.clone().map(|i| draws.iter().map(|draw| draw.var.means(&start)[i]).collect());
        let variances = variables.map(|i| draws.iter().map(|draw| draw.outlooks[i].log_variance).collect());
        let mut notes = vec![minnesota.rows.note(design)];
        notes.extend((!family.flat).then(|| minnesota.note(bvar, tightness)));
        notes.push(family.errors.chain.review(settings.draws(), means.chain(variances)));
        let volatility = Frame::new(bvar.lags.names.iter().zip(volatility))?;
        Ok(Self {
            draws,
            terms: minnesota.rows.terms,
            skipped: horizon - 1,
            future: stream.branch(1),
            volatility,
            notes,
        })
    }

    /// The start of so many steps, the first of which ends at the regression's own horizon.
    fn start(&self, design: &Design, steps: usize) -> Result<Start> {
        design.start(&self.terms, self.skipped + 1..=self.skipped + steps)
    }

    /// The path given a draw and its future volatilities; and, up to each period, the sum of the χ² behind its t shocks.
    fn path(&self, index: usize, start: &Start) -> (GaussianPath, Vec<f64>) {
        let (draw, mut stream) = (&self.draws[index], self.future.branch(index));
        let (mut path, mut outlooks, m) = (draw.var.path(start), draw.outlooks.clone(), draw.outlooks.len());
        for shock in 0..self.skipped * m {
            outlooks[shock % m].advance(&mut stream);
        }
        let (mut sums, mut sum) = (vec![0.0; start.steps()], 0.0);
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
    fn joints(&self, design: &Design, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let (m, last) = (self.volatility.columns().len(), horizons.last().copied().unwrap_or(1));
        check_length(last, m)?;
        let start = self.start(design, last)?;
        let df = |draw: &VolatileDraw| draw.outlooks.iter().map(|outlook| outlook.df).sum::<f64>();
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
            let ((path, sums), group) = (self.path(index, &start), totals.partition_point(|&total| total < df(draw)));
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
    family: VolatileVar,
    design: Design,
    stream: Stream,
    one_step: VolatileEstimate,
}

impl VolatileFit {
    pub(super) fn new(family: &VolatileVar, request: &Request) -> Result<Self> {
        let design = request.design(&family.bvar.lags.names, false)?;
        let one_step = VolatileEstimate::new(family, &design, &request.stream, 1)?;
        Ok(Self { family: family.clone(), design, stream: request.stream.clone(), one_step })
    }

    pub(super) fn volatility(&self) -> &Frame {
        &self.one_step.volatility
    }
}

/// The posterior means of what is estimated about one series of shocks, and the median degrees of freedom.
pub(super) fn shock_note(errors: &ErrorLaw, outlooks: impl Iterator<Item = ShockOutlook> + Clone) -> String {
    let mean = |part: fn(ShockOutlook) -> f64| numeric::mean(&outlooks.clone().map(part).collect::<Vec<_>>());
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
        if !self.design.settings.direct {
            return self.one_step.joints(&self.design, variables, horizons);
        }
        let direct = |horizon: usize| match horizon {
            1 => self.one_step.joints(&self.design, variables, &[1]),
            _ => VolatileEstimate::new(&self.family, &self.design, &self.stream, horizon)?.joints(
                &self.design,
                variables,
                &[1],
            ),
        };
        horizons
            .iter()
            .map(|&horizon| Ok(direct(horizon).context(|| format!("horizon {horizon}"))?.remove(0)))
            .collect()
    }

    fn residuals(&self) -> Result<Frame> {
        let (means, _) = sample_moments(self.one_step.draws.iter().map(|draw| &draw.var.coefficients));
        self.design.residuals(&self.family.bvar.lags, &self.one_step.terms, &means)
    }

    fn summary(&self) -> Result<Table> {
        let VolatileEstimate { draws, terms, volatility, notes, .. } = &self.one_step;
        let mut table =
            coefficient_table(&self.design, terms, &sample_moments(draws.iter().map(|draw| &draw.var.coefficients)));
        for (i, column) in volatility.columns().iter().enumerate() {
            let (scales, law) =
                (column.series.values(), shock_note(&self.family.errors, draws.iter().map(|draw| draw.outlooks[i])));
            let (now, usual) = (scales[scales.len() - 1], numeric::mean(scales));
            table.notes.push(format!("Shocks to {}: scale {now:.3} now and {usual:.3} on average{law}.", column.name));
        }
        table.notes.extend(notes.iter().cloned());
        Ok(table.with_note(if self.design.settings.direct {
            "This is the one-step regression; each horizon has its own.".to_owned()
        } else {
            explosive_note(terms, draws.len(), |index| draws[index].var.clone())?
        }))
    }

    fn log_evidence(&self) -> Result<f64> {
        Err(crate::Error::new(
            "the marginal likelihood is not computed with stochastic volatility or t errors; compare log scores in a backtest",
        ))
    }

    fn path_count(&self) -> usize {
        if self.design.settings.direct { 0 } else { self.one_step.draws.len() }
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        ensure!(draw < self.path_count(), "a direct model forecasts each horizon on its own, so it has no paths");
        self.design.settings.check_around(false, horizon)?;
        Ok(self.one_step.path(draw, &self.one_step.start(&self.design, horizon)?).0)
    }
}
