//! Why a model has no unique stable solution, told from its roots.

use super::{Column, Equations};
use crate::Error;
use crate::numeric::Matrix;
use crate::numeric::kernels::dense::Dense;
use crate::numeric::linear::eigenvalues;

/// Past this many states and variables, finding every root takes longer than anyone would wait for a message.
const LARGEST: usize = 1_000;

/// The moduli of the roots of M z(+1) = N z, where z holds last period's states and this period's variables.
/// None if the equations do not determine the variables at any frequency.
fn moduli(model: &Equations, slopes: &[f64]) -> Option<Vec<f64>> {
    let (states, factors) = (model.states.len(), model.row_factors(slopes));
    let size = states + model.size;
    let (mut ahead, mut now) = (Dense::zeros(size, size), Dense::zeros(size, size));
    for (j, &i) in model.states.iter().enumerate() {
        (ahead[(j, j)], now[(j, states + i)]) = (1.0, 1.0);
    }
    for (&(row, column), slope) in model.terms.iter().zip(slopes) {
        let (slope, row) = (slope * factors[row], states + row);
        match column {
            Column::Lead(j) => ahead[(row, states + model.forward[j])] += slope,
            Column::Now(i) => now[(row, states + i)] -= slope,
            Column::Lag(j) => now[(row, j)] -= slope,
            Column::Shock(_) => {}
        }
    }
    // (N - σM)⁻¹M has the eigenvalues 1 / (root - σ). Its other columns are zero, and give infinite roots.
    let kept: Vec<usize> = (0..states).chain(model.forward.iter().map(|i| states + i)).collect();
    [-0.731, 1.377, -1.913].into_iter().find_map(|shift| {
        let mut shifted = now.clone();
        shifted.add(-shift, &ahead);
        let inverse = shifted.solve(ahead.clone())?;
        let values = eigenvalues(&Matrix::from_fn(kept.len(), kept.len(), |i, j| inverse[(kept[i], kept[j])]))?;
        Some(values.iter().map(|mu| (1.0 + shift * mu.re).hypot(shift * mu.im) / mu.re.hypot(mu.im)).collect())
    })
}

pub(super) fn diagnosis(model: &Equations, slopes: &[f64]) -> Error {
    if model.states.len() + model.size > LARGEST {
        return Error::new("the model is indeterminate or has no stable solution, and is too large to list its roots");
    }
    let Some(mut moduli) = moduli(model, slopes) else {
        return Error::new(
            "the equations are singular, so they leave some variable undetermined; look for one that follows from the others",
        );
    };
    let (outside, forward) = (moduli.iter().filter(|&&modulus| modulus > model.stable()).count(), model.forward.len());
    let verdict = match outside.cmp(&forward) {
        std::cmp::Ordering::Less => "the model is indeterminate (it has many solutions)",
        std::cmp::Ordering::Greater => "the model has no stable solution",
        std::cmp::Ordering::Equal => {
            "the rank condition fails (the forward-looking variables cannot offset the explosive roots)"
        }
    };
    moduli.retain(|modulus| (1e-4..1e4).contains(modulus));
    moduli.sort_by(|a, b| a.ln().abs().total_cmp(&b.ln().abs()));
    moduli.truncate(12);
    moduli.sort_by(f64::total_cmp);
    let shown: Vec<String> = moduli.iter().map(|modulus| format!("{modulus:.4}")).collect();
    let count = |n: usize, noun: &str| format!("{n} {noun}{}", if n == 1 { "" } else { "s" });
    Error::new(format!(
        "{verdict}: it has {} outside the unit circle for {}; the moduli nearest 1 are {}",
        count(outside, "root"),
        count(forward, "forward-looking variable"),
        if shown.is_empty() { "zero or infinite".into() } else { shown.join(", ") }
    ))
}
