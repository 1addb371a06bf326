//! An estimated BVAR: its forecasts, paths and summary.

use super::conjugate::Marginal;
use super::minnesota::Minnesota;
use super::normal_diffuse::NormalDiffuse;
use super::posterior::{Posterior, coefficient_table, explosive_note};
use super::rotation::System;
use super::{Bvar, BvarPrior};
use crate::data::Table;
use crate::density::Joint;
use crate::error::{Context, ensure};
use crate::model::design::Design;
use crate::model::regression::check_around;
use crate::model::var_process::{Start, VarDraw, mixtures};
use crate::model::{Fitted, GaussianPath, Request, Settings};
use crate::{Result, Stream, runtime};

/// What the regression at any horizon is made from.
struct Inputs {
    bvar: Bvar,
    settings: Settings,
    design: Design,
    start: Start,
    stream: Stream,
}

impl Inputs {
    /// The posterior of one horizon's regression, and a note on its rows and prior.
    fn estimate(&self, horizon: usize) -> Result<(Box<dyn Posterior>, String)> {
        let Self { bvar, settings, design, start, .. } = self;
        let (minnesota, stream) = (Minnesota::new(bvar, design, settings, horizon)?, self.stream.branch(horizon));
        let Minnesota { x, y, means, scales, .. } = &minnesota;
        let tightness = bvar.tightness(&minnesota)?;
        let posterior: Box<dyn Posterior> = match bvar.options.prior {
            BvarPrior::Conjugate => {
                Box::new(Marginal::new(&minnesota).posterior(tightness, settings.draws(), stream)?)
            }
            BvarPrior::NormalDiffuse => {
                if x.nrows() < x.ncols() + y.ncols() {
                    runtime::warn(format!(
                        "with fewer than {} rows the normal-diffuse posterior is improper, so the draws describe only its main peak; use more rows, fewer lags or the conjugate prior",
                        x.ncols() + y.ncols()
                    ));
                }
                let system = System::new(x, y, means, &minnesota.deviations(bvar, tightness), scales)?;
                Box::new(NormalDiffuse::sample(system, bvar.options.chain()?, settings.draws(), start, &stream)?)
            }
        };
        Ok((posterior, format!("{} {}", minnesota.sample_note(design), bvar.prior_note(&minnesota, tightness))))
    }
}

pub(super) struct BvarFit {
    inputs: Inputs,
    /// Of the one-step regression.
    posterior: Box<dyn Posterior>,
    note: String,
}

impl BvarFit {
    pub(super) fn new(bvar: &Bvar, request: &Request) -> Result<Self> {
        let design = Design::new(request.data, &bvar.names, request.settings, request.origin, false)?;
        let (start, settings) = (design.var_start(bvar.lags), request.settings.clone());
        let inputs = Inputs { bvar: bvar.clone(), settings, design, start, stream: request.stream.clone() };
        let (posterior, note) = inputs.estimate(1)?;
        Ok(Self { inputs, posterior, note })
    }
}

impl Fitted for BvarFit {
    fn forecast(&self, variables: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let (start, posterior) = (&self.inputs.start, &self.posterior);
        let (first, later) = horizons.split_at(horizons.partition_point(|&horizon| horizon == 1));
        let mut joints = first.iter().map(|_| posterior.one_step(start, variables)).collect::<Result<Vec<_>>>()?;
        if self.inputs.settings.direct {
            for &horizon in later {
                let (posterior, _) = self.inputs.estimate(horizon).context(|| format!("horizon {horizon}"))?;
                joints.push(posterior.one_step(start, variables)?);
            }
        } else if !later.is_empty() {
            let df = posterior.size_df();
            let rescaled = (0..posterior.count()).map(|index| {
                let (draw, squares) = posterior.draw(index);
                VarDraw { root: draw.root * (squares / df).sqrt(), ..draw }
            });
            joints.extend(mixtures(start, rescaled, df, variables, later)?);
        }
        Ok(joints)
    }

    fn summary(&self) -> Result<Table> {
        let stability = if self.inputs.settings.direct {
            "This is the one-step regression; each horizon has its own.".to_owned()
        } else {
            explosive_note(self.posterior.count(), |index| self.posterior.draw(index).0)?
        };
        let table = coefficient_table(&self.inputs.design, &self.posterior.moments());
        Ok(table.with_note(&self.note).with_note(self.posterior.note()).with_note(stability))
    }

    fn log_evidence(&self) -> Result<f64> {
        self.posterior.log_evidence()
    }

    fn has_recursive_shocks(&self) -> bool {
        true
    }

    fn path_count(&self) -> usize {
        if self.inputs.settings.direct { 0 } else { self.posterior.count() }
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        ensure!(draw < self.path_count(), "a direct model forecasts each horizon on its own, so it has no paths");
        check_around(&self.inputs.settings, false, horizon)?;
        Ok(self.posterior.draw(draw).0.path(&self.inputs.start, horizon))
    }
}
