//! Regressions with t errors whose scale drifts, cheap enough to refit thousands of times.
//!
//! The scale is a discounted mean of past absolute errors. Rows are weighted by it, coefficients are shrunk as under a
//! Minnesota prior, and each horizon has its own regression. `docs/models.md` gives the formulas.

mod equation;
mod estimates;
mod options;
mod problem;
mod regressors;
mod scale;
mod schedule;
#[cfg(test)]
mod tests;
mod variable;
mod weighted;

use std::sync::Arc;

use self::estimates::Estimates;
pub(crate) use self::options::Discounting;
use self::problem::Problem;
use self::schedule::Refits;
use super::design::{Design, Lags, Term, last_common_period};
use super::{
    BvarOptions, Cost, Criterion, Emit, Family, Fitted, LinearForm, Model, Modifier, Predictive, Request, Run,
    Settings, Sweep,
};
use crate::data::{Cell, Frame, Period, Table};
use crate::density::Joint;
use crate::error::{bail, ensure};
use crate::message::Message;
use crate::{ErrorKind, Result, runtime};

#[derive(Debug)]
struct Discounted {
    lags: Lags,
    options: Discounting,
}

impl Model {
    /// The default settings for discounting this model, which keep a BVAR's `tightness` and `decay`.
    pub(crate) fn discounting(&self, factor: f64) -> Discounting {
        let (usual, own) = (Discounting::new(factor), self.family().linear_form().and_then(|form| form.prior));
        let BvarOptions { tightness, decay, .. } = own.unwrap_or_default();
        Discounting { tightness: tightness.unwrap_or(usual.tightness), decay: decay.unwrap_or(usual.decay), ..usual }
    }

    /// An AR, VAR, ARDL or BVAR with a drifting scale and t errors.
    pub(crate) fn discounted(&self, options: Discounting) -> Result<Self> {
        let Some(LinearForm { lags, prior }) = self.family().linear_form() else {
            bail!("`discounted` applies once to an AR, VAR, ARDL or BVAR, not to {}", self.family().name())
        };
        ensure!(
            BvarOptions { tightness: None, decay: None, ..prior.unwrap_or_default() } == BvarOptions::default(),
            "a discounted BVAR has a Minnesota prior of its own, and takes only the options `tightness` and `decay`"
        );
        options.check()?;
        let settings = self.settings();
        let plain = !settings.lags_by_bic && settings.predictive == Predictive::Student && settings.draws.is_none();
        ensure!(plain, "`lags_by_bic`, `predictive` and `draws` do not apply to a discounted model");
        Ok(self.with_family(Discounted { lags, options }))
    }
}

impl Family for Discounted {
    fn name(&self) -> String {
        format!("{} discounted({})", self.lags, self.options)
    }

    fn variables(&self) -> &[String] {
        self.lags.variables()
    }

    fn inputs(&self) -> Vec<String> {
        self.lags.names.clone()
    }

    fn is_direct(&self, _: &Settings) -> bool {
        true
    }

    fn allows_gaps(&self) -> bool {
        true
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        !matches!(modifier, Modifier::LagsByBic | Modifier::Predictive | Modifier::Draws)
    }

    fn last_origin(&self, data: &Frame, _: &Settings) -> Result<Period> {
        last_common_period(data, self.variables())
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        let problem = Problem::new(request.design(&self.lags.names, self.options.constant)?, &self.lags, self.options);
        let all = Vec::from_iter(0..self.lags.equations);
        let (summary, gap) = Refits::new(&problem, &all, &[])
            .with(request.origin, 1, |estimates| Ok((summary(estimates), estimates.gap)))?;
        warn_of(gap);
        Ok(Arc::new(DiscountedFit { problem, origin: request.origin, summary }))
    }

    fn cost(&self, _: &Settings) -> Cost {
        Cost::Cheap
    }

    fn sweeper(&self, _: &Settings, _: usize) -> Option<&dyn Sweep> {
        Some(self)
    }
}

impl Sweep for Discounted {
    fn sweep(&self, data: &Frame, settings: &Settings, variables: &[usize], runs: &[Run], emit: Emit) -> Result<()> {
        let Some((first, last)) = Run::span(runs) else { return Ok(()) };
        let design = Design::new(data, data, &self.lags.names, settings, last, self.options.constant)?;
        let (problem, criteria) =
            (Problem::new(design, &self.lags, self.options), vec![Criterion::default(); variables.len()]);
        let horizons: Vec<usize> = runs.iter().filter(|run| run.first <= run.last).map(|run| run.horizon).collect();
        let mut refits = Refits::new(&problem, variables, &horizons);
        for origin in first.through(last) {
            runtime::check_interrupt()?;
            for (position, run) in runs.iter().enumerate().filter(|(_, run)| (run.first..=run.last).contains(&origin)) {
                let joint = refits.forecast(origin, run.horizon).map(|(joint, gap)| {
                    warn_of(gap);
                    joint
                });
                emit(position, joint, &criteria);
            }
        }
        Ok(())
    }
}

fn warn_of(gap: Option<Period>) {
    if let Some(date) = gap {
        let warning = format!("rows with a missing value are left out, the first of them at {date}");
        runtime::warn(Message::new(warning).of_kind(ErrorKind::MissingValue));
    }
}

/// The one-step slopes. The constant and the seasons belong to centred regressors, and would mean little.
fn summary(Estimates { regressors, terms, scales, .. }: &Estimates) -> Table {
    let (design, names) = (&regressors.problem.design, regressors.problem.lags.variables());
    let row = |(column, &term): (usize, &Term)| {
        let slopes = scales.iter().map(|path| Cell::from(path.one_step.values[column]));
        [design.term_name(term).into()].into_iter().chain(slopes).collect()
    };
    let rows = terms.iter().enumerate().filter(|(_, term)| !matches!(term, Term::Constant | Term::Season(_))).map(row);
    let sizes: Vec<String> =
        names.iter().zip(scales).map(|(name, path)| format!("{name} {:.2}", path.relative())).collect();
    let note = format!("One-step slopes. The errors' scale now, relative to its usual size: {}.", sizes.join(", "));
    let columns = ["term"].into_iter().chain(names.iter().map(String::as_str));
    let mut table = Table::new("", columns, rows.collect()).with_note(note);
    table.notes.extend(design.left_out_note(terms));
    table
}

struct DiscountedFit {
    problem: Problem,
    origin: Period,
    summary: Table,
}

impl Fitted for DiscountedFit {
    fn forecast(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let mut refits = Refits::new(&self.problem, variables, horizons);
        horizons.iter().map(|&horizon| refits.forecast(self.origin, horizon).map(|(joint, _)| joint)).collect()
    }

    fn summary(&self) -> Result<Table> {
        Ok(self.summary.clone())
    }
}
