//! An estimated BVAR: its forecasts, paths and summary.

use super::conjugate::{MarginalLikelihood, tightness};
use super::minnesota::{Bvar, Minnesota};
use super::normal_diffuse::NormalDiffuse;
use super::options::BvarPrior;
use super::posterior::{VarPosterior, coefficient_table, explosive_note};
use super::rotation::System;
use crate::data::{Frame, Table};
use crate::density::Joint;
use crate::error::{Context, ensure};
use crate::model::design::{Design, Term};
use crate::model::var_process::{VarDraw, mixtures};
use crate::model::{Fitted, GaussianPath, Request};
use crate::{Result, Stream, runtime};

/// One horizon's regression.
struct BvarEstimate {
    posterior: Box<dyn VarPosterior>,
    terms: Vec<Term>,
    /// On its rows and prior.
    note: String,
}

impl BvarEstimate {
    fn new(bvar: &Bvar, design: &Design, stream: &Stream, horizon: usize) -> Result<Self> {
        let (minnesota, stream) = (Minnesota::new(bvar, design, horizon)?, stream.branch(horizon));
        let Minnesota { x, y, means, scales, rows, .. } = &minnesota;
        let (tightness, draws) = (tightness(bvar, &minnesota)?, design.settings.draws());
        let posterior: Box<dyn VarPosterior> = match bvar.options.prior {
            BvarPrior::Conjugate => Box::new(MarginalLikelihood::new(&minnesota).posterior(tightness, draws, stream)?),
            BvarPrior::NormalDiffuse => {
                if x.nrows() < x.ncols() + y.ncols() {
                    runtime::warn(format!(
                        "with fewer than {} rows the normal-diffuse posterior is improper, so the draws describe only \
                         its main peak; use more rows, fewer lags or the conjugate prior",
                        x.ncols() + y.ncols()
                    ));
                }
                let system = System::new(x, y, means, &minnesota.deviations(bvar, tightness), scales)?;
                let start = design.rough_start(&rows.terms);
                Box::new(NormalDiffuse::sample(system, bvar.options.chain()?, draws, &start, &stream)?)
            }
        };
        let note = format!("{} {}", rows.note(design), minnesota.note(bvar, tightness));
        Ok(Self { posterior, terms: minnesota.rows.terms, note })
    }

    /// The density of its own dependent variables.
    fn density(&self, design: &Design, variables: &[usize], horizon: usize) -> Result<Joint> {
        self.posterior.one_step(&design.start(&self.terms, horizon..=horizon)?, variables)
    }
}

pub(super) struct BvarFit {
    bvar: Bvar,
    design: Design,
    stream: Stream,
    one_step: BvarEstimate,
}

impl BvarFit {
    pub(super) fn new(bvar: &Bvar, request: &Request) -> Result<Self> {
        let design = request.design(&bvar.lags.names, false)?;
        let one_step = BvarEstimate::new(bvar, &design, &request.stream, 1)?;
        Ok(Self { bvar: bvar.clone(), design, stream: request.stream.clone(), one_step })
    }
}

impl Fitted for BvarFit {
    fn forecast(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let Self { bvar, design, stream, one_step } = self;
        let (first, later) = horizons.split_at(horizons.partition_point(|&horizon| horizon == 1));
        let mut joints = first.iter().map(|_| one_step.density(design, variables, 1)).collect::<Result<Vec<_>>>()?;
        if design.settings.direct {
            for &horizon in later {
                let estimate =
                    BvarEstimate::new(bvar, design, stream, horizon).context(|| format!("horizon {horizon}"))?;
                joints.push(estimate.density(design, variables, horizon)?);
            }
        } else if let Some(&last) = later.last() {
            let df = one_step.posterior.size_df();
            let rescaled = (0..one_step.posterior.count()).map(|index| {
                let (draw, squares) = one_step.posterior.draw(index);
                VarDraw { root: draw.root * (squares / df).sqrt(), ..draw }
            });
            joints.extend(mixtures(&design.start(&one_step.terms, 1..=last)?, rescaled, df, variables, later)?);
        }
        Ok(joints)
    }

    fn residuals(&self) -> Result<Frame> {
        self.design.residuals(&self.bvar.lags, &self.one_step.terms, &self.one_step.posterior.moments().0)
    }

    fn summary(&self) -> Result<Table> {
        let BvarEstimate { posterior, terms, note } = &self.one_step;
        let stability = if self.design.settings.direct {
            "This is the one-step regression; each horizon has its own.".to_owned()
        } else {
            explosive_note(terms, posterior.count(), |index| posterior.draw(index).0)?
        };
        let table = coefficient_table(&self.design, terms, &posterior.moments());
        Ok(table.with_note(note).with_note(posterior.note()).with_note(stability))
    }

    fn log_evidence(&self) -> Result<f64> {
        self.one_step.posterior.log_evidence()
    }

    fn has_recursive_shocks(&self) -> bool {
        true
    }

    fn path_count(&self) -> usize {
        if self.design.settings.direct { 0 } else { self.one_step.posterior.count() }
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        ensure!(draw < self.path_count(), "a direct model forecasts each horizon on its own, so it has no paths");
        self.design.settings.check_around(false, horizon)?;
        Ok(self.one_step.posterior.draw(draw).0.path(&self.design.start(&self.one_step.terms, 1..=horizon)?))
    }
}
