//! A VAR in recursive form, whose equations have independent shocks and so are sampled one at a time.
//!
//! With u = y - (prior mean)'x, equation i is u(i) = b'x + Σ a(j) u(j) + e(i), summed over the variables before it.
//! Foreign variables come first. b has the Minnesota prior's standard deviations, and a(j) has 10 s(i) / s(j).

use super::equation::{EquationDraws, ScaledEquation};
use super::law::ErrorLaw;
use super::shocks::{ShockOutlook, Shocks};
use crate::data::Series;
use crate::model::bvar::minnesota::{Bvar, Minnesota};
use crate::model::design::Design;
use crate::model::var_process::VarDraw;
use crate::numeric::{Matrix, Vector};
use crate::{Result, Stream};

const IMPACT_SPREAD: f64 = 10.0;

pub(super) struct VolatileDraw {
    /// Column i of its root is the impact of a unit e(i) / s(i).
    pub(super) var: VarDraw,
    /// Of each e(i) / s(i), at the origin.
    pub(super) outlooks: Vec<ShockOutlook>,
}

struct EquationShocks {
    variable: usize,
    volatility: Series,
    /// One for each draw.
    outlooks: Vec<ShockOutlook>,
}

/// The kept draws, and each equation's mean volatility by date.
pub(super) fn sample(
    bvar: &Bvar,
    errors: &ErrorLaw,
    design: &Design,
    minnesota: &Minnesota,
    tightness: f64,
    stream: &Stream,
) -> Result<(Vec<VolatileDraw>, Vec<Series>)> {
    let Minnesota { x, y, means, scales, rows, prior_rows, .. } = minnesota;
    let ((n, k), m, constant) = (x.shape(), y.ncols(), minnesota.constant());
    let kept = errors.chain.kept(design.settings.draws(), (k + m + 5) * m)?;
    let first = rows.positions[0] + rows.horizon;
    let length = design.last() + 1 - first;

    // The data and then the prior's rows, as x and u. All but the constant are centred, which only moves the constant.
    let mut table = Matrix::from_fn(n + prior_rows.len(), k + m, |t, j| match t.checked_sub(n) {
        Some(row) => prior_rows[row][j],
        None if j < k => x[(t, j)],
        None => y[(t, j - k)],
    });
    let gaps = table.columns(k, m) - table.columns(0, k) * means;
    table.columns_mut(k, m).copy_from(&gaps);
    let centres = table.rows(0, n).row_mean().map_with_location(|_, j, mean| if j == constant { 0.0 } else { mean });
    table -= table.column(constant) * &centres;

    let mut order: Vec<usize> = (0..m).collect();
    order.sort_by_key(|&i| !bvar.is_foreign(i));
    let deviations = minnesota.deviations(bvar, tightness);
    let empty = || VolatileDraw {
        var: VarDraw { coefficients: Matrix::zeros(k, m), root: Matrix::zeros(m, m) },
        outlooks: Vec::new(),
    };
    let (mut draws, mut results): (Vec<VolatileDraw>, _) = ((0..kept).map(|_| empty()).collect(), Vec::new());
    for (place, &i) in order.iter().enumerate() {
        let lagged = (0..k).map(|j| (j, deviations[(j, i)])).filter(|term| term.1 > 0.0);
        let current = order[..place].iter().map(|&j| (k + j, IMPACT_SPREAD * scales[i] / scales[j]));
        let terms: Vec<(usize, f64)> = lagged.chain(current).chain([(k + i, 1.0)]).collect();
        let scaled =
            Matrix::from_fn(table.nrows(), terms.len(), |t, j| table[(t, terms[j].0)] * terms[j].1 / scales[i]);
        let equation = ScaledEquation {
            columns: scaled.rows(0, n).into_owned(),
            periods: rows.positions.iter().map(|position| position - rows.positions[0]).collect(),
            prior_rows: scaled.rows(n, prior_rows.len()).into_owned(),
        };
        let shocks = Shocks::new(errors.variance, errors.tails, length);
        let EquationDraws { draws: sampled, volatility } =
            equation.sample(shocks, errors.chain, kept, stream.branch(i))?;

        // Substituting the earlier equations gives the reduced form of this one.
        for (VolatileDraw { var, .. }, (standard, _)) in draws.iter_mut().zip(&sampled) {
            let (mut coefficients, mut impacts) = (Vector::zeros(k), Matrix::zeros(1, m));
            (coefficients[constant], impacts[i]) = (centres[k + i], scales[i]);
            for (&(column, spread), value) in terms.iter().zip(standard) {
                let coefficient = spread * value;
                coefficients[constant] -= coefficient * centres[column];
                match column.checked_sub(k) {
                    None => coefficients[column] += coefficient,
                    Some(j) => {
                        coefficients += var.coefficients.column(j) * coefficient;
                        impacts += var.root.row(j) * coefficient;
                    }
                }
            }
            var.coefficients.set_column(i, &coefficients);
            var.root.set_row(i, &impacts.row(0));
        }
        let volatility = Series::unchecked(design.date(first), volatility.iter().map(|sd| sd * scales[i]).collect());
        results.push(EquationShocks {
            variable: i,
            volatility,
            outlooks: sampled.into_iter().map(|(_, outlook)| outlook).collect(),
        });
    }
    results.sort_by_key(|result| result.variable);
    for (index, draw) in draws.iter_mut().enumerate() {
        draw.var.coefficients += means;
        draw.outlooks = results.iter().map(|result| result.outlooks[index]).collect();
    }
    Ok((draws, results.into_iter().map(|result| result.volatility).collect()))
}
