//! Quantile regressions at several levels, joined into a density, as for growth-at-risk.

mod solver;

use std::sync::Arc;

use super::design::{Design, Lags, Rows};
use super::least_squares::LeastSquares;
use super::regression::Regression;
use super::{Cost, Family, Fitted, LinearForm, Model, Modifier, Request, Settings};
use crate::Result;
use crate::data::{Cell, Frame, Period, Table};
use crate::density::{Density, Joint};
use crate::error::{Context, bail, ensure};
use crate::numeric::{Matrix, Vector, normal};

const LEVELS: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];
/// Neighbouring quantiles are kept this share of their usual distance apart, so that a near-crossing makes no spike.
const LEAST_GAP: f64 = 0.25;

#[derive(Clone, Debug)]
struct Quantiles {
    /// The AR or ARDL with the same regressors.
    regression: Regression,
    /// Ascending.
    levels: Vec<f64>,
}

impl Model {
    /// Direct quantile regressions on the regressors of this AR or ARDL, by default at 5, 25, 50, 75 and 95%.
    pub fn quantile_regression(&self, levels: Option<&[f64]>) -> Result<Self> {
        let Some(LinearForm { lags: lags @ Lags { equations: 1, .. }, prior: None }) = self.family().linear_form()
        else {
            bail!("`quantile_regression` does not apply to {}; it is for AR and ARDL", self.family().name())
        };
        let mut levels = levels.unwrap_or(&LEVELS).to_vec();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        if let Some(level) = levels.iter().find(|level| !(0.001..=0.999).contains(*level)) {
            bail!("a quantile's level must be from 0.001 to 0.999 (0.05 for 5%), not {level}");
        }
        ensure!((2..=200).contains(&levels.len()), "a density takes 2 to 200 different levels, not {}", levels.len());
        self.converted(Quantiles { regression: Regression { lags }, levels }, "quantile_regression")
    }
}

impl Family for Quantiles {
    fn name(&self) -> String {
        let levels = if self.levels == LEVELS { String::new() } else { format!(" {:?}", self.levels) };
        format!("{} quantiles{levels}", self.regression.name())
    }

    fn variables(&self) -> &[String] {
        self.regression.variables()
    }

    fn inputs(&self) -> Vec<String> {
        self.regression.inputs()
    }

    fn is_direct(&self, _: &Settings) -> bool {
        true
    }

    fn accepts(&self, modifier: Modifier) -> bool {
        !matches!(modifier, Modifier::LagsByBic | Modifier::Predictive | Modifier::Draws)
    }

    fn last_origin(&self, data: &Frame, settings: &Settings) -> Result<Period> {
        self.regression.last_origin(data, settings)
    }

    fn fit(&self, request: &Request) -> Result<Arc<dyn Fitted>> {
        // Least squares on the same rows names whatever is missing, constant or collinear.
        self.regression.fit(request)?;
        let design = request.design(&self.inputs(), true)?;
        let fit = QuantileFit { levels: self.levels.clone(), lags: self.regression.lags.clone(), design };
        fit.rows(1)?;
        Ok(Arc::new(fit))
    }

    fn cost(&self, _: &Settings) -> Cost {
        Cost::Cheap
    }
}

struct QuantileFit {
    levels: Vec<f64>,
    lags: Lags,
    design: Design,
}

impl QuantileFit {
    /// There must be enough rows for one to be expected beyond each quantile.
    fn rows(&self, horizon: usize) -> Result<Rows> {
        let tail = self.levels[0].min(1.0 - self.levels[self.levels.len() - 1]);
        self.design.rows(&self.lags, horizon, ((1.0 / tail).round() as usize).max(3 * (1 + self.lags.count())))
    }

    /// The coefficients, a column for each level; and the mean distance in the sample from each quantile to the next.
    fn estimate(&self, rows: &Rows) -> Result<(Matrix, Vec<f64>)> {
        let (x, y) = (rows.regressors(&self.design), rows.dependents(&self.design, 1));
        let (k, fit) = (x.ncols(), LeastSquares::of(&x, &y));
        if let Some(column) = fit.redundant_column(&vec![0.0; k + 1]) {
            return Err(self.design.redundancy(&fit, &rows.terms, &[0], column));
        }
        let (centre, scale) = (fit.coefficients(k), (fit.cross_product(k, 0, 0) / y.len() as f64).sqrt());
        let residuals: Vector = (&y - &x * &centre).column(0) / scale;
        let (basis, triangle) = x.clone().qr().unpack();
        let solve = |&level: &f64| {
            Ok(triangle.solve_upper_triangular_unchecked(&solver::solve(&basis, &residuals, level)?) * scale
                + centre.column(0))
        };
        let coefficients = Matrix::from_columns(&self.levels.iter().map(solve).collect::<Result<Vec<_>>>()?);

        // Two levels can share one solution; a tenth of the normal's distance then stands in.
        let means = x.row_mean() * &coefficients;
        let normal_gap = |i: usize| scale * (normal::quantile(self.levels[i]) - normal::quantile(self.levels[i - 1]));
        Ok((coefficients, (1..self.levels.len()).map(|i| (means[i] - means[i - 1]).max(0.1 * normal_gap(i))).collect()))
    }

    fn density(&self, horizon: usize) -> Result<Density> {
        let (rows, t) = (self.rows(horizon)?, self.design.last());
        self.design.check_ahead(t, horizon)?;
        let (coefficients, gaps) = self.estimate(&rows)?;
        let now = Rows { positions: vec![t], ..rows }.regressors(&self.design);
        let mut values: Vec<f64> = (now * coefficients).iter().map(|value| value + self.design.offset(0, t)).collect();
        // Sorting mends any crossing (Chernozhukov, Fernández-Val and Galichon 2010).
        values.sort_by(f64::total_cmp);
        let middle = self.levels.partition_point(|&level| level < 0.5).min(values.len() - 1);
        (middle + 1..values.len()).for_each(|i| values[i] = values[i].max(values[i - 1] + LEAST_GAP * gaps[i - 1]));
        (0..middle).rev().for_each(|i| values[i] = values[i].min(values[i + 1] - LEAST_GAP * gaps[i]));
        Density::from_quantiles(&self.levels, &values)
    }
}

impl Fitted for QuantileFit {
    fn forecast(&self, _: &[usize], horizons: &[usize]) -> Result<Vec<Joint>> {
        horizons
            .iter()
            .map(|&horizon| self.density(horizon).map(Joint::from).context(|| format!("horizon {horizon}")))
            .collect()
    }

    fn summary(&self) -> Result<Table> {
        let rows = self.rows(1)?;
        let coefficients = self.design.unshifted(&rows.terms, &self.estimate(&rows)?.0, |_| 0);
        let names = rows.terms.iter().map(|&term| self.design.term_name(term));
        let cells = names
            .zip(coefficients.row_iter())
            .map(|(name, row)| [Cell::from(name)].into_iter().chain(row.iter().map(|&value| value.into())).collect());
        let columns = ["term".to_owned()]
            .into_iter()
            .chain(self.levels.iter().map(|level| format!("{}%", (level * 1e8).round() / 1e6)));
        let sample = rows.note(&self.design);
        let note = format!("{sample} These are the one-step regressions; each horizon has its own.");
        Ok(Table::new("", columns, cells.collect()).with_note(note))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;
    use crate::data::Series;

    #[test]
    fn a_predictor_that_widens_the_lower_tail_is_found() {
        // y(t+2) = 1 - x + (1 + x) ε, so the quantile at z is 1 + z + (z - 1) x.
        let (mut stream, first) = (Stream::new(1, "risk"), "1000Q1".parse::<Period>().unwrap());
        let mut x: Vec<f64> = (0..8_000).map(|_| 2.0 * stream.uniform()).collect();
        x[7_999] = 1.5;
        let mut y: Vec<f64> =
            (0..8_000usize).map(|t| x[t.saturating_sub(2)]).map(|x| 1.0 - x + (1.0 + x) * stream.normal()).collect();
        y[1_000..2_000].fill(-50.0);
        let data = Frame::new([("y", Series::unchecked(first, y)), ("x", Series::unchecked(first, x))]).unwrap();
        let model = Model::ardl("y", 0, &["x"], 2).unwrap().excluding(first + 1_000, first + 1_999).unwrap();
        let fit = model.quantile_regression(None).unwrap().fit(&data, 1).unwrap();
        let (table, density) = (fit.summary().unwrap(), fit.forecast(2).unwrap().density("y", 2).unwrap());
        for (i, level) in LEVELS.into_iter().enumerate() {
            let z = normal::quantile(level);
            let close = |(row, truth): (&Vec<Cell>, f64)| (row[1 + i].number().unwrap() - truth).abs() < 0.25;
            assert!(table.rows.iter().zip([1.0 + z, 0.0, z - 1.0]).all(close), "{table:?}");
            assert!((density.cdf(1.0 + z + 1.5 * (z - 1.0)) - level).abs() < 0.025);
        }
    }
}
