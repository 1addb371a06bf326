//! The stable solution of A y(+1) + B y + C y(-1) + D e = 0, by structure-preserving doubling.
//!
//! One elimination leaves only the states s and the forward-looking variables f:
//! s = E s(-1) + G f(+1) and f = H s(-1) + F f(+1). Each step rewrites these for a period twice as long.
//! E and F both die out exactly when there is one stable solution, and H is then that solution.

use super::{Column, Equations};
use crate::numeric::Matrix;
use crate::numeric::kernels::dense::Dense;
use crate::numeric::linear::{add_scaled, eigenvalues};
use crate::{Stream, runtime};

pub(super) fn rule(model: &Equations, slopes: &[f64]) -> Option<Dense> {
    let factors = model.row_factors(slopes);
    let slopes: Vec<f64> = model.terms.iter().zip(slopes).map(|(term, slope)| slope * factors[term.0]).collect();
    let (states, forward) = (model.states.len(), model.forward.len());
    // Doubling from zero can break down, for one when B is singular. From a random guess it almost surely does not.
    (0..3).find_map(|attempt| {
        let mut stream = (attempt > 0).then(|| Stream::new(attempt, "doubling"));
        let guess = Dense::from_fn(forward, states, |_, _| stream.as_mut().map_or(0.0, |stream| 0.1 * stream.normal()));
        let rule = improve(model, &slopes, &guess)?;
        if residual(model, &slopes, &rule) < 1e-13 {
            return Some(rule);
        }
        let refined = improve(model, &slopes, &rule.select(model.forward.iter().copied(), 0, states)).unwrap_or(rule);
        (residual(model, &slopes, &refined) < 1e-9).then_some(refined)
    })
}

/// Solves for how far the forward-looking variables' response to the states is from `guess`.
fn improve(model: &Equations, slopes: &[f64], guess: &Dense) -> Option<Dense> {
    let (n, states, forward) = (model.size, model.states.len(), model.forward.len());
    let known = states + model.declared.shocks.len();
    let mut rest = Dense::zeros(n, known + forward);
    for (&(row, column), slope) in model.terms.iter().zip(slopes) {
        match column {
            Column::Lag(j) => rest[(row, j)] -= slope,
            Column::Shock(j) => rest[(row, states + j)] -= slope,
            Column::Lead(j) => rest[(row, known + j)] -= slope,
            Column::Now(_) => {}
        }
    }
    let reduced = model.impact(slopes, guess).solve(rest)?;
    let part = |rows: &[usize], first: usize, columns: usize| reduced.select(rows.iter().copied(), first, columns);
    let (feedback, mut response) = (part(&model.states, known, forward), part(&model.forward, 0, states));
    response.add(-1.0, guess);
    let stable = model.stable();
    // Measuring y(t) in units of stable^t moves the dividing line to the unit circle.
    let (response, is_stable) = double(
        part(&model.states, 0, states).scaled(1.0 / stable),
        part(&model.forward, known, forward).scaled(stable),
        feedback.clone().scaled(stable),
        response.scaled(1.0 / stable),
    )?;
    let response = response.scaled(stable);
    let mut loops = Dense::identity(forward);
    loops.add_product(-1.0, response.view(), &feedback);
    let expected = loops.solve(response.view().times(&part(&model.states, 0, known)))?;
    let mut rule = reduced.select(0..n, 0, known);
    rule.add_product(1.0, reduced.view().block((0, known), n, forward), &expected);
    let has_stable_roots = || {
        let roots = eigenvalues(&Matrix::from_fn(states, states, |i, j| rule[(model.states[i], j)]));
        roots.is_some_and(|roots| roots.iter().all(|root| root.re.hypot(root.im) <= stable))
    };
    (response.largest() < 1e13 && rule.largest().is_finite() && (is_stable || has_stable_roots())).then_some(rule)
}

/// H, and whether E was seen to die out.
fn double(mut e: Dense, mut f: Dense, mut g: Dense, mut h: Dense) -> Option<(Dense, bool)> {
    let identity = Dense::identity(f.rows);
    let [mut loops, mut inverse, mut v] = [(); 3].map(|()| identity.clone());
    let [mut inner, mut square] = [(); 2].map(|()| e.clone());
    let (mut carried, mut u, mut passed) = (h.clone(), h.clone(), g.clone());
    let mut unproven = None;
    for step in 0..40 {
        let (back, ahead) = (e.largest(), f.largest());
        if ahead < 1e-6 && back * ahead < 1e-17 {
            if back < 1e-6 {
                return Some((h, true));
            }
            // High powers of a repeated unit root drown in rounding, so a blow-up after this point proves nothing.
            if step == 15 {
                unproven = Some((h.clone(), false));
            }
        }
        if back.max(ahead) > 1e50 || runtime::check_interrupt().is_err() {
            break;
        }
        // [U V] = (I - H G)⁻¹ [H E, F]
        loops.copy_from(&identity);
        inverse.copy_from(&identity);
        loops.add_product(-1.0, h.view(), &g);
        if !loops.solve_in_place(&mut inverse) {
            break;
        }
        carried.assign(h.view(), &e);
        u.assign(inverse.view(), &carried);
        v.assign(inverse.view(), &f);
        // E (E + G U), G + E G V, H + F U and F V
        inner.copy_from(&e);
        inner.add_product(1.0, g.view(), &u);
        passed.assign(g.view(), &v);
        g.add_product(1.0, e.view(), &passed);
        h.add_product(1.0, f.view(), &u);
        square.assign(e.view(), &inner);
        loops.assign(f.view(), &v);
        std::mem::swap(&mut e, &mut square);
        std::mem::swap(&mut f, &mut loops);
    }
    unproven
}

/// How far the equations are from holding under `rule`, beside its largest coefficient.
fn residual(model: &Equations, slopes: &[f64], rule: &Dense) -> f64 {
    let (states, expected) = (model.states.len(), model.expectations(rule));
    let mut errors = Dense::zeros(model.size, rule.columns);
    for (&(row, column), &slope) in model.terms.iter().zip(slopes) {
        match column {
            Column::Lead(j) => add_scaled(errors.row_mut(row), slope, expected.row(j)),
            Column::Now(i) => add_scaled(errors.row_mut(row), slope, rule.row(i)),
            Column::Lag(j) => errors[(row, j)] += slope,
            Column::Shock(j) => errors[(row, states + j)] += slope,
        }
    }
    errors.largest() / rule.largest().max(1.0)
}

impl Equations {
    /// Next period's expected forward-looking variables, in the same terms as `rule`.
    pub(in crate::model::dsge) fn expectations(&self, rule: &Dense) -> Dense {
        let response = rule.select(self.forward.iter().copied(), 0, self.states.len());
        response.view().times(&rule.select(self.states.iter().copied(), 0, rule.columns))
    }

    /// The coefficients on this period's variables once f(+1) = `response` × s is put in.
    pub(in crate::model::dsge) fn impact(&self, slopes: &[f64], response: &Dense) -> Dense {
        let mut impact = Dense::zeros(self.size, self.size);
        for (&(row, column), slope) in self.terms.iter().zip(slopes) {
            let row = impact.row_mut(row);
            match column {
                Column::Now(i) => row[i] += slope,
                Column::Lead(j) => self.states.iter().zip(response.row(j)).for_each(|(&i, h)| row[i] += slope * h),
                _ => {}
            }
        }
        impact
    }
}
