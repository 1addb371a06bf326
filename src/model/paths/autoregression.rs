//! How forecast errors hang together across horizons, according to an autoregression on the variables' history.

use crate::data::{Period, Series};
use crate::model::GaussianPath;
use crate::numeric::linear::cholesky;
use crate::numeric::{Matrix, Vector};

/// The most periods of history used.
const PERIODS: i64 = 400;

/// Standardised values up to the origin. A value is left out if it was reached by an extreme jump, such as those of
/// 2020, which would otherwise decide the estimates.
fn prepared(series: &Series, origin: Period) -> Vec<f64> {
    let mut values: Vec<f64> = (origin - PERIODS).through(origin).map(|date| series.at(date)).collect();
    let jumps: Vec<f64> = values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
    let mut sizes: Vec<f64> = jumps.iter().copied().filter(|jump| *jump > 0.0).collect();
    sizes.sort_by(f64::total_cmp);
    let usual = sizes.get(sizes.len() * 9 / 10).copied().unwrap_or(1.0);
    let last = values.iter().copied().rfind(|value| !value.is_nan()).unwrap_or(0.0);
    for (value, jump) in values.iter_mut().zip([0.0].into_iter().chain(jumps)) {
        *value = if jump > 5.0 * usual { f64::NAN } else { (*value - last) / usual };
    }
    values
}

/// The coefficients on each lag of each variable, a row for each equation, and a factor of the shocks' covariance.
fn estimates(columns: &[Vec<f64>], most_lags: usize) -> Option<(Matrix, Matrix)> {
    let m = columns.len();
    let complete = |lags: usize| {
        let is_whole = move |t: &usize| columns.iter().all(|column| column[t - lags..=*t].iter().all(|x| !x.is_nan()));
        (lags..columns[0].len()).filter(is_whole).collect::<Vec<usize>>()
    };
    let lags = (complete(1).len() / (10 * m)).clamp(1, most_lags);
    let rows = Some(complete(lags)).filter(|rows| rows.len() >= 8)?;
    let centred = |width: usize, first_lag: usize| {
        let mut values = Matrix::from_fn(rows.len(), width, |i, j| columns[j % m][rows[i] - first_lag - j / m]);
        values.column_iter_mut().for_each(|mut column| column.add_scalar_mut(-column.mean()));
        values
    };
    let (x, y) = (centred(m * lags, 1), centred(m, 0));
    // A little ridge, more on other variables' account, keeps short or collinear samples workable.
    let ridge = Matrix::identity(m * lags, m * lags) * (1e-3 + 0.1 * (m - 1) as f64);
    let coefficients = (x.transpose() * &x + ridge).cholesky()?.solve(&(x.transpose() * &y));
    let errors = y - x * &coefficients;
    let mut covariance = errors.transpose() * errors;
    (0..m).for_each(|i| covariance[(i, i)] = 1.001 * covariance[(i, i)] + 1e-9);
    Some((coefficients.transpose(), cholesky(covariance)?))
}

/// The errors of the next `horizon` periods, each with unit variance. With too little history, each variable keeps half
/// of its error from one period to the next.
pub(super) fn error_path(histories: &[Series], origin: Period, horizon: usize) -> GaussianPath {
    let (m, columns) = (histories.len(), histories.iter().map(|series| prepared(series, origin)).collect::<Vec<_>>());
    let (mut coefficients, root) = estimates(&columns, origin.frequency().per_year().clamp(2, 12))
        .unwrap_or_else(|| (Matrix::identity(m, m) * 0.5, Matrix::identity(m, m)));
    loop {
        let mut responses = vec![root.clone()];
        for step in 1..horizon {
            let lags = 1..=step.min(coefficients.ncols() / m);
            let response =
                lags.map(|lag| coefficients.columns((lag - 1) * m, m) * &responses[step - lag]).sum::<Matrix>();
            responses.push(response);
        }
        // An explosive estimate would leave one shock to decide every distant horizon, so it is damped until it is not.
        if responses[horizon - 1].norm() > 10.0 * horizon as f64 * root.norm() {
            let lags = coefficients.column_iter_mut().enumerate();
            lags.for_each(|(column, mut entries)| entries *= 0.98_f64.powi(1 + (column / m) as i32));
            continue;
        }
        let mut loading = Matrix::from_fn(horizon * m, horizon * m, |row, column| {
            (row / m).checked_sub(column / m).map_or(0.0, |age| responses[age][(row % m, column % m)])
        });
        loading.row_iter_mut().for_each(|mut row| row /= row.norm());
        return GaussianPath { mean: Vector::zeros(horizon * m), loading };
    }
}
