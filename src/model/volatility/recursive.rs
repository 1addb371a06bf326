//! A VAR in recursive form, whose equations have independent shocks and so are sampled one at a time.
//!
//! With u = y - (prior mean)'x, equation i is u(i) = b'x + Σ a(j) u(j) + e(i), summed over the variables before it.
//! Foreign variables come first. b has the Minnesota prior's standard deviations, and a(j) has 10 s(i) / s(j).

use super::Errors;
use super::equation::{Equation, Sampled};
use super::shocks::{Outlook, Shocks};
use crate::data::Series;
use crate::model::bvar::Bvar;
use crate::model::bvar::minnesota::Minnesota;
use crate::model::design::Design;
use crate::model::var_process::VarDraw;
use crate::numeric::{Matrix, Vector};
use crate::{Result, Stream};

const IMPACT_SPREAD: f64 = 10.0;

pub(super) struct Draw {
    /// Column i of its root is the impact of a unit e(i) / s(i).
    pub(super) var: VarDraw,
    /// Of each e(i) / s(i), at the origin.
    pub(super) outlooks: Vec<Outlook>,
}

/// The kept draws, and each equation's mean volatility by date.
pub(super) fn sample(
    (bvar, errors): (&Bvar, &Errors),
    design: &Design,
    minnesota: &Minnesota,
    tightness: f64,
    wanted: usize,
    stream: &Stream,
) -> Result<(Vec<Draw>, Vec<Series>)> {
    let Minnesota { x, y, means, scales, rows, dummies, .. } = minnesota;
    let ((n, k), m) = (x.shape(), y.ncols());
    let kept = errors.chain.kept(wanted, (k + m + 5) * m)?;
    let first = rows.positions[0] + rows.horizon;
    let length = design.last() + 1 - first;

    // The data and then the dummy rows, as x and u. All but the constant are centred, which only moves the constant.
    let mut table = Matrix::from_fn(n + dummies.len(), k + m, |t, j| match t.checked_sub(n) {
        Some(dummy) => dummies[dummy][j],
        None if j < k => x[(t, j)],
        None => y[(t, j - k)],
    });
    let gaps = table.columns(k, m) - table.columns(0, k) * means;
    table.columns_mut(k, m).copy_from(&gaps);
    let centres = table.rows(0, n).row_mean().map_with_location(|_, j, mean| if j == 0 { 0.0 } else { mean });
    table -= table.column(0) * &centres;

    let mut order: Vec<usize> = (0..m).collect();
    order.sort_by_key(|&i| !bvar.is_foreign(i));
    let deviations = minnesota.deviations(bvar, tightness);
    let empty =
        || Draw { var: VarDraw { coefficients: Matrix::zeros(k, m), root: Matrix::zeros(m, m) }, outlooks: Vec::new() };
    let (mut draws, mut results): (Vec<Draw>, _) = ((0..kept).map(|_| empty()).collect(), Vec::new());
    for (place, &i) in order.iter().enumerate() {
        let lagged = (0..k).map(|j| (j, deviations[(j, i)])).filter(|term| term.1 > 0.0);
        let current = order[..place].iter().map(|&j| (k + j, IMPACT_SPREAD * scales[i] / scales[j]));
        let terms: Vec<(usize, f64)> = lagged.chain(current).chain([(k + i, 1.0)]).collect();
        let scaled =
            Matrix::from_fn(table.nrows(), terms.len(), |t, j| table[(t, terms[j].0)] * terms[j].1 / scales[i]);
        let equation = Equation {
            columns: scaled.rows(0, n).into_owned(),
            periods: rows.positions.iter().map(|position| position - rows.positions[0]).collect(),
            dummies: scaled.rows(n, dummies.len()).into_owned(),
        };
        let shocks = Shocks::new(errors.variance, errors.tails, length);
        let Sampled { draws: sampled, volatility } = equation.sample(shocks, errors.chain, kept, stream.branch(i))?;

        // Substituting the earlier equations gives the reduced form of this one.
        for (Draw { var, .. }, (standard, _)) in draws.iter_mut().zip(&sampled) {
            let (mut coefficients, mut impacts) = (Vector::zeros(k), Matrix::zeros(1, m));
            (coefficients[0], impacts[i]) = (centres[k + i], scales[i]);
            for (&(column, spread), value) in terms.iter().zip(standard) {
                let coefficient = spread * value;
                coefficients[0] -= coefficient * centres[column];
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
        results.push((i, volatility, sampled.into_iter().map(|draw| draw.1).collect::<Vec<_>>()));
    }
    results.sort_by_key(|result| result.0);
    for (index, draw) in draws.iter_mut().enumerate() {
        draw.var.coefficients += means;
        draw.outlooks = results.iter().map(|result| result.2[index]).collect();
    }
    Ok((draws, results.into_iter().map(|result| result.1).collect()))
}
