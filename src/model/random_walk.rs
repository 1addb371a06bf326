//! The no-change forecast.

use std::sync::Arc;

use super::design::{Design, Lags, Rows, Start, Term};
use super::regression::evidence;
use super::var_process::VarDraw;
use super::{Cost, Criterion, Evidence, Family, Fitted, GaussianPath, Model, Modifier, Predictive, Request, Settings};
use crate::data::{Frame, Period, Table};
use crate::density::{Density, Joint};
use crate::error::ensure;
use crate::numeric::Matrix;
use crate::numeric::linear::dot;
use crate::{Result, Stream};

#[derive(Debug)]
struct RandomWalk([String; 1]);

struct RandomWalkFit {
    design: Design,
    terms: Vec<Term>,
    /// The sum of the squared changes, and their number.
    squares: f64,
    rows: usize,
    stream: Stream,
}

impl Model {
    /// A random walk without drift.
    pub fn random_walk(variable: &str) -> Self {
        Self::new(RandomWalk([variable.to_owned()]))
    }
}

impl RandomWalk {
    /// The design, its rows, and the sum of their squared changes.
    fn changes(&self, request: &Request) -> Result<(Design, Rows, f64)> {
        let design = request.design(&self.0, false)?;
        let rows = design.rows(&Lags::var(self.0.to_vec(), 1)?, 1, 1)?;
        let squares: f64 =
            rows.positions.iter().map(|&t| (design.dependent(0, t, 1) - design.gaps(0)[t]).powi(2)).sum();
        ensure!(squares.is_finite(), "`{}` is too large to square; rescale it", self.0[0]);
        ensure!(squares > 0.0, "`{}` is constant over the sample, so its forecast would have no variance", self.0[0]);
        Ok((design, rows, squares))
    }
}

impl Family for RandomWalk {
    fn name(&self) -> String {
        format!("RW({})", self.0[0])
    }

    fn variables(&self) -> &[String] {
        &self.0
    }

    fn is_direct(&self, _: &Settings) -> bool {
        false
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        !matches!(modifier, Modifier::LagsByBic | Modifier::Exogenous | Modifier::Seasonal | Modifier::Dummy)
    }

    fn check(&self, settings: &Settings, horizon: usize) -> Result<()> {
        settings.check_around(settings.direct, horizon)
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        let (design, rows, squares) = self.changes(request)?;
        Ok(Arc::new(RandomWalkFit {
            design,
            squares,
            rows: rows.positions.len(),
            terms: rows.terms,
            stream: request.stream.clone(),
        }))
    }

    fn cost(&self, _: &Settings) -> Cost {
        Cost::Cheap
    }

    fn target_evidence(&self, request: &Request, _: usize, since: Option<Period>) -> Result<Evidence> {
        let settings = evidence::settings_since(request, since);
        let (design, rows, squares) = self.changes(&request.with_settings(&settings))?;
        evidence::of_squares(&design, &rows, request.data.get(&self.0[0])?, squares, 0)
    }
}

impl RandomWalkFit {
    /// The walk as an AR(1) whose shocks are `factor` times the estimated size.
    fn process(&self, factor: f64) -> VarDraw {
        let sd = factor * (self.squares / self.rows as f64).sqrt();
        let coefficients = Matrix::from_fn(self.terms.len(), 1, |j, _| f64::from(!self.terms[j].is_given()));
        VarDraw { coefficients, root: Matrix::from_element(1, 1, sd) }
    }

    fn start(&self, horizon: usize) -> Result<Start> {
        let start = self.design.start(&self.terms, 1..=horizon)?;
        Ok(if self.design.settings.direct { Start { drifts: vec![None], ..start } } else { start })
    }

    fn df(&self) -> f64 {
        if self.design.settings.predictive == Predictive::Student { self.rows as f64 } else { f64::INFINITY }
    }
}

impl Fitted for RandomWalkFit {
    fn forecast(&self, _: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        let (process, start) = (self.process(1.0), self.start(horizons.last().copied().unwrap_or(1))?);
        let (means, loadings) = (process.means(&start), process.loadings(&start, 0));
        horizons
            .iter()
            .map(|&h| Density::student(means[h - 1], dot(&loadings[..h], &loadings).sqrt(), self.df()).map(Joint::from))
            .collect()
    }

    fn residuals(&self) -> Result<Frame> {
        let lags = Lags::var(vec![self.design.name(0).to_owned()], 1)?;
        self.design.residuals(&lags, &Vec::from_iter(lags.terms()), &Matrix::identity(1, 1))
    }

    fn summary(&self) -> Result<Table> {
        let row = vec![self.rows.into(), self.process(1.0).root[0].into()];
        Ok(Table::new("", ["changes", "root_mean_square"], vec![row]))
    }

    fn criterion(&self, _: usize, _: usize) -> Option<Criterion> {
        Some(Criterion { squares: self.squares, rows: self.rows as u32, regressors: 0 })
    }

    fn path_count(&self) -> usize {
        if self.df().is_finite() { self.design.settings.draws() } else { 1 }
    }

    fn path(&self, draw: usize, horizon: usize) -> Result<GaussianPath> {
        Ok(self.process(self.stream.branch(draw).student_factor(self.df())).path(&self.start(horizon)?))
    }
}
