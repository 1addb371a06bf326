//! The filter against the plain one, and against the joint normal density of all the data, built from impulse responses.

use super::*;
use crate::model::dsge::calibration::Noise;
use crate::model::dsge::filter::{Observables, ReducedForm};
use crate::model::dsge::options::Method;
use crate::model::{Model, Settings};
use crate::numeric::normal::HALF_LN_TAU;
use crate::numeric::{Matrix, Vector};

const PERIODS: usize = 40;

/// The covariance of the observed series over some periods, in date order.
fn covariance(model: &Dsge, periods: usize) -> Matrix {
    let (declared, m) = (&model.equations.declared, model.observed.len());
    let mut lagged = vec![Matrix::zeros(m, m); periods];
    for shock in &declared.shocks {
        let paths = model.impulse_responses(shock, &model.observed, 900).unwrap();
        for (lag, matrix) in lagged.iter_mut().enumerate() {
            *matrix += Matrix::from_fn(m, m, |i, j| crate::numeric::linear::dot(&paths[i][lag..], &paths[j]));
        }
    }
    let error = |i: usize| Noise::Error(declared.observed[i]);
    lagged[0] += Matrix::from_fn(m, m, |i, j| model.calibration.covariance(error(i), error(j)));
    let entry = |a: usize, b: usize| lagged[a / m - b / m][(a % m, b % m)];
    Matrix::from_fn(periods * m, periods * m, |a, b| entry(a.max(b), a.min(b)))
}

/// Checks the likelihood, the forecasts and the law of the path on data with these cells missing.
fn check(text: &str, missing: impl Fn(usize, usize) -> bool) {
    let options = DsgeOptions { estimate: Method::None, ..DsgeOptions::default() };
    let model = Dsge::parse(text, Path::new("test.mod"), options).unwrap();
    let (columns, m) = (simulate(&model, PERIODS), model.observed.len());
    let data = frame(&model.observed, PERIODS, |t, i| if missing(t, i) { f64::NAN } else { columns[i][t] });
    let steady: Vec<f64> = model.observed.iter().map(|name| model.steady_state(name).unwrap()).collect();
    let seen: Vec<usize> = (0..PERIODS * m).filter(|cell| !missing(cell / m, cell % m)).collect();
    let future: Vec<usize> = (PERIODS * m..(PERIODS + 3) * m).collect();
    let all = covariance(&model, PERIODS + 3);
    let root = all.select_rows(&seen).select_columns(&seen).cholesky().unwrap().unpack();
    let gaps =
        Vector::from_iterator(seen.len(), seen.iter().map(|cell| columns[cell % m][cell / m] - steady[cell % m]));
    let errors = root.solve_lower_triangular(&gaps).unwrap();
    let expected = -0.5 * errors.norm_squared() - root.diagonal().map(|x| x.ln() + HALF_LN_TAU).sum();
    assert_close(&[model.log_likelihood(&data, &Settings::default()).unwrap()], &[expected], 1e-8);
    let last = data.span().unwrap().1;
    let sample = Observables::new(&model, &data, last, &Settings::default()).unwrap();
    let solution = model.equations.solve(&model.calibration).unwrap();
    let form = ReducedForm::new(&model.equations, &model.calibration, &solution, &sample, false).unwrap();
    assert_close(&[form.log_likelihood(&sample).unwrap()], &[form.plain_log_likelihood(&sample)], 1e-8);

    let gains = root.solve_lower_triangular(&all.select_rows(&seen).select_columns(&future)).unwrap();
    let mean = gains.transpose() * errors + Vector::from_fn(3 * m, |cell, _| steady[cell % m]);
    let spread = all.select_rows(&future).select_columns(&future) - gains.transpose() * gains;
    let fit = Model::new(model.clone()).fit(&data, 1).unwrap();
    let path = fit.fitted.path(0, 3).unwrap();
    assert_close(path.mean.as_slice(), mean.as_slice(), 1e-8);
    assert_close((&path.loading * path.loading.transpose()).as_slice(), spread.as_slice(), 1e-8);
    let density = fit.forecast(3).unwrap().density(&model.observed[m - 1], 3).unwrap();
    assert_close(
        &[density.mean().unwrap(), density.sd().powi(2)],
        &[mean[3 * m - 1], spread[(3 * m - 1, 3 * m - 1)]],
        1e-8,
    );
}

#[test]
fn complete_late_and_gappy_samples_have_the_exact_likelihood_and_forecasts() {
    for text in [NK, MEDIUM] {
        check(text, |_, _| false);
        check(text, |t, i| t < [9, 0, 4][i % 3]);
        check(text, |t, i| t == 11 || (t, i) == (0, 0) || (t, i) == (5, 1) || (t, i) == (PERIODS - 1, 0));
        check(text, |_, i| i == 1);
    }
}

#[test]
fn correlated_errors_static_models_and_hidden_trends_are_filtered() {
    let noise = "varexo e u; shocks; var e = 1; var u = 2; corr e, u = 0.3; var x = 1; var y = 3; var x, y = -1; end;";
    let text = |equations: &str| format!("var x y z; {noise} varobs x y; model; {equations} end;");
    check(&text("x = 1 + e; y = x + u; z = y;"), |t, i| (t, i) == (3, 1));
    check(&text("x = 0.5*x(-1) + e; y = x(-1) + u; z = z(-1) + x;"), |_, _| false);
    check(&text("x = z - 2*z(-1) + z(-2); x = 0.5*x(-1) + e; y = 0.3*y(+1) + x + u;"), |_, _| false);
    check(&text("x = z - z(-1); y = 0.4*y(-1) + u; z = z(-1) + y(-1) + e;"), |t, i| (t, i) == (3, 1));
}

#[test]
fn a_nearly_permanent_process_keeps_its_digits() {
    let model = parse("var y; varexo e; model; y = 0.99999*y(-1) + e; end; shocks; var e = 1; end; varobs y;").unwrap();
    let value = |t: usize| (t as f64).sin();
    let share = 1.0 - 0.99999f64.powi(2);
    let squares: f64 = (1..500).map(|t| (value(t) - 0.99999 * value(t - 1)).powi(2)).sum();
    let ours = model.log_likelihood(&frame(&model.observed, 500, |t, _| value(t)), &Settings::default()).unwrap();
    assert_close(&[ours], &[0.5 * share.ln() - 0.5 * squares - 500.0 * HALF_LN_TAU], 1e-7);
}

#[test]
fn data_without_a_likelihood_are_refused() {
    let message = |equations: &str| {
        let model =
            parse(&format!("var x y; varexo e; shocks; var e = 1; end; varobs x y; model; {equations} end;")).unwrap();
        let data = frame(&model.observed, 9, |t, i| (t * t + i) as f64);
        model.log_likelihood(&data, &Settings::default()).unwrap_err().to_string()
    };
    assert!(message("x = 0.5*x(-1) + e; y = x(-1);").contains("predicts `y` exactly in 1980Q2"));
    assert!(message("x = e; y = y(-1) + x;").contains("`y` has a unit root"));
}

#[test]
fn demeaning_and_error_shares_are_the_same_as_writing_them_in() {
    let values = [1.0, 4.0, 2.0, 5.0];
    let text = |mean: f64, error: f64| {
        format!(
            "var x y; varexo e; model; x = 0.5*x(-1) + e; y = {mean} + x; end; varobs y; shocks; var e = 1; var y = {error}; end;"
        )
    };
    let options = DsgeOptions { demean: Some(true), measurement_error: 0.3, ..DsgeOptions::default() };
    let models = [Dsge::parse(&text(9.0, 0.0), Path::new(""), options).unwrap(), parse(&text(3.0, 1.0)).unwrap()];
    let data = frame(&models[0].observed, 4, |t, _| values[t]);
    let [ours, written] = models.map(|model| model.log_likelihood(&data, &Settings::default()).unwrap());
    assert_close(&[ours], &[written], 1e-12);
}

#[test]
fn the_estimation_command_can_drop_periods_demean_and_take_logs() {
    let likelihood = |options: &str| {
        let text = "var y; varexo e; model; y = 2*exp(e); end; shocks; var e = 1; end; varobs y;";
        let model = parse(&format!("{text} estimation({options});")).unwrap();
        model.log_likelihood(&frame(&model.observed, 3, |t, _| [1.0, 2.0, 6.0][t]), &Settings::default()).unwrap()
    };
    let normal =
        |gaps: &[f64], sd: f64| gaps.iter().map(|gap| -0.5 * (gap / sd).powi(2) - sd.ln() - HALF_LN_TAU).sum::<f64>();
    let expected = [normal(&[0.0, 4.0], 2.0), normal(&[2.0, 1.0, 3.0], 2.0), normal(&[2f64.ln(), 0.0, 3f64.ln()], 1.0)];
    assert_close(&["presample=1", "prefilter=1", "loglinear"].map(likelihood), &expected, 1e-12);
}
