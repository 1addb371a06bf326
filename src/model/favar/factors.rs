//! Principal components of a panel that may have late starts and gaps.

use crate::data::{Frame, Period, Series};
use crate::error::{bail, ensure, list};
use crate::model::Settings;
use crate::numeric::{self, Matrix};
use crate::{Error, Result, runtime};

/// A series with gaps is used once it has this many values in the window.
const LEAST_VALUES: usize = 12;

/// The columns from which factors are taken: each series at each lag from 0 to `lags`.
pub(super) struct FactorPanel<'a> {
    series: Vec<(&'a String, &'a Series)>,
    lags: usize,
}

pub(super) struct Factors {
    /// Each with unit variance, and signed so that its largest loading is positive.
    pub(super) series: Vec<Series>,
    pub(super) note: String,
}

impl<'a> FactorPanel<'a> {
    pub(super) fn new(data: &'a Frame, names: &'a [String], lags: usize) -> Result<Self> {
        Ok(Self { series: names.iter().map(|name| Ok((name, data.get(name)?))).collect::<Result<_>>()?, lags })
    }

    /// The first period by which half of the series that have any values, and their lags, have begun; and the last at
    /// which a quarter of them go on.
    pub(super) fn span(&self) -> Result<(Period, Period)> {
        let (mut starts, mut ends): (Vec<_>, Vec<_>) = self.series.iter().filter_map(|pair| pair.1.span()).unzip();
        ensure!(!starts.is_empty(), "no series in the panel has any values");
        starts.sort();
        ends.sort();
        Ok((starts[(starts.len() - 1) / 2] + self.lags as i64, ends[ends.len() * 3 / 4]))
    }

    /// The standardised columns with NaN for a gap, and the names of series left out. `rows` set the means and scales.
    fn standardised(&self, dates: &[Period], rows: &[usize]) -> (Matrix, Vec<&'a String>) {
        let (mut values, mut left_out) = (Vec::new(), Vec::new());
        for &(name, series) in &self.series {
            let before = values.len();
            for lag in 0..=self.lags as i64 {
                let known: Vec<f64> = rows.iter().filter_map(|&t| series.get(dates[t] - lag)).collect();
                let (mean, sd) = (numeric::mean(&known), numeric::variance(&known).sqrt());
                if known.len() >= LEAST_VALUES.min(rows.len()) && sd > 1e-12 * mean.abs() && sd.is_finite() {
                    values.extend(dates.iter().map(|&date| (series.at(date - lag) - mean) / sd));
                }
            }
            if values.len() == before {
                left_out.push(name);
            }
        }
        (Matrix::from_vec(dates.len(), values.len() / dates.len(), values), left_out)
    }

    /// The leading components from `first` to `last`. Excluded dates get factors, but no say in the loadings.
    pub(super) fn factors(
        &self,
        count: usize,
        (first, last): (Period, Period),
        settings: &Settings,
    ) -> Result<Factors> {
        let dates: Vec<Period> = first.through(last).collect();
        let rows: Vec<usize> = (0..dates.len()).filter(|&t| !settings.excludes(dates[t])).collect();
        let (all, left_out) = self.standardised(&dates, &rows);
        ensure!(
            count <= all.ncols() && count < rows.len(),
            "`factors` is {count}, but the panel has only {} usable columns over {} periods",
            all.ncols(),
            rows.len()
        );
        let sample = all.select_rows(&rows);
        let mut loadings = loadings(&sample, count)?;
        for mut column in loadings.column_iter_mut() {
            column *= column[column.iamax()].signum();
        }

        let mut scores = Matrix::zeros(dates.len(), count);
        for (t, row) in all.row_iter().enumerate() {
            let seen: Vec<usize> = (0..row.len()).filter(|&j| !row[j].is_nan()).collect();
            let known = loadings.select_rows(&seen);
            match known.tr_mul(&known).cholesky().filter(|_| seen.len() >= count.max(row.len() / 10)) {
                Some(factor) => {
                    scores.set_row(t, &factor.solve(&(row.select_columns(&seen) * known).transpose()).transpose());
                }
                None if settings.excludes(dates[t]) => scores.row_mut(t).fill(f64::NAN),
                None => bail!(
                    "only {} of the panel's {} columns have a value at {}, too few to estimate the factors there",
                    seen.len(),
                    row.len(),
                    dates[t]
                ),
            }
        }

        let observed = |matrix: &Matrix| matrix.iter().filter(|value| !value.is_nan()).map(|value| value * value).sum();
        let (total, kept): (f64, _) = (observed(&sample), scores.select_rows(&rows));
        let explained = |leading: usize| {
            100.0
                * (1.0
                    - observed(&(&sample - kept.columns(0, leading) * loadings.columns(0, leading).transpose()))
                        / total)
        };
        let shares: Vec<String> = (1..=count).map(|i| format!("{:.1}%", explained(i) - explained(i - 1))).collect();
        let mut note = format!(
            "The factors explain {:.1}% of the variance ({}) of {} panel columns, {first} to {last}.",
            explained(count),
            shares.join(", "),
            all.ncols()
        );
        let missing = sample.iter().filter(|value| value.is_nan()).count();
        if missing > 0 {
            note += &format!(" Missing values filled by EM: {missing} of {}.", sample.len());
        }
        if !left_out.is_empty() {
            note += &format!(" Left out as too short or constant: {}.", list(&left_out));
        }
        let series = |i: usize| {
            let sd = numeric::variance(kept.column(i).as_slice()).sqrt();
            Series::unchecked(first, scores.column(i).iter().map(|score| score / sd).collect())
        };
        Ok(Factors { series: (0..count).map(series).collect(), note })
    }
}

/// Orthonormal loadings. Gaps are filled by the components' own fit until that settles (Stock and Watson 2002).
fn loadings(sample: &Matrix, count: usize) -> Result<Matrix> {
    let gaps: Vec<usize> = (0..sample.len()).filter(|&position| sample[position].is_nan()).collect();
    let mut filled = sample.map(|value| if value.is_nan() { 0.0 } else { value });
    let mut loadings = leading_directions(&filled, count)?;
    if gaps.is_empty() {
        return Ok(loadings);
    }
    for _ in 0..500 {
        runtime::check_interrupt()?;
        let (scores, mut change) = (&filled * &loadings, 0.0);
        for &position in &gaps {
            let value = scores.row(position % sample.nrows()).dot(&loadings.row(position / sample.nrows()));
            change = f64::max(change, (value - std::mem::replace(&mut filled[position], value)).abs());
        }
        if change < 1e-6 {
            break;
        }
        // One step of subspace iteration is enough between fillings, as each changes the panel so little.
        loadings = (scores.transpose() * &filled).transpose().qr().q();
    }
    leading_directions(&filled, count)
}

/// The leading eigenvectors of X'X, found from XX' if that is smaller.
fn leading_directions(x: &Matrix, count: usize) -> Result<Matrix> {
    let wide = x.ncols() > x.nrows();
    let products = if wide { x * x.transpose() } else { x.transpose() * x };
    let size = products.nrows();
    let eigen = products
        .try_symmetric_eigen(f64::EPSILON, 100 * size)
        .ok_or_else(|| Error::new("the panel's principal components could not be found"))?;
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    ensure!(
        eigen.eigenvalues[order[count - 1]] > 1e-10 * eigen.eigenvalues[order[0]],
        "the panel's columns are collinear and hold fewer than {count} factors; ask for fewer"
    );
    let vectors = eigen.eigenvectors.select_columns(&order[..count]);
    Ok(if wide { x.tr_mul(&vectors).qr().q() } else { vectors })
}
