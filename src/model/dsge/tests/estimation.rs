//! Gradients against differences, and modes, draws and evidence against quadrature.

use super::*;
use crate::model::dsge::DsgeFit;
use crate::model::dsge::estimate::Posterior;
use crate::model::dsge::filter::Observables;
use crate::model::dsge::options::Method;
use crate::model::{Fit, Model, Settings};
use crate::numeric::normal;
use crate::runtime::capture_warnings;

fn simulated(model: &Dsge, periods: usize) -> Frame {
    let columns = simulate(model, periods);
    frame(&model.observed, periods, |t, i| columns[i][t])
}

fn fit(text: &str, data: &Frame, options: DsgeOptions) -> Fit {
    Model::new(Dsge::parse(text, Path::new("test.mod"), options).unwrap()).fit(data, 1).unwrap()
}

fn estimates(fit: &Fit) -> Vec<f64> {
    fit.fitted_as::<DsgeFit>().unwrap().parameters().into_iter().map(|entry| entry.1).collect()
}

#[test]
fn the_gradient_matches_differences() {
    let rbc = format!(
        "{RBC} varobs output cons; estimated_params; cap_share, 0.3; disc, 0.99; ar2, -0.3; stderr e_prod, 0.01;
         stderr cons, 0.002; stderr output, 0.002; corr e_prod, e_gov, 0.2; corr cons, output, 0.4; end;
         estimation(presample=4);"
    );
    let logs = rbc.replace("stoch_simul(", "stoch_simul(loglinear, ").replace("estimation(", "estimation(logdata, ");
    let logs = logs
        .replace("exp(prod)", "prod")
        .replace("prod     = ar1*prod(-1) + ar2*prod(-2)", "log(prod) = ar1*log(prod(-1)) + ar2*log(prod(-2))");
    let logs = logs.replace("initval;", "initval; prod = 1;");
    let closed = "var y k; varexo e; parameters a b c; a = 0.3; b = 0.9;
        model; y = c*k(-1)^a*exp(e); k = b*sqrt(y) + 0.1*y(+1); end; shocks; var e = 0.01; end;
        steady_state_model; y = 2*b; k = b*sqrt(y) + 0.1*y; c = y/k^a; end;
        varobs y; estimated_params; a, 0.3; b, 0.9; end;";
    // The steady state of `r` is whatever its guess is.
    let free = "var r y; varexo e; parameters a m; a = 0.5; m = 1;
        model; r - STEADY_STATE(r) = a*(y(-1) - m); y = m + 0.3*(r - STEADY_STATE(r)) + e; end;
        shocks; var e = 1; end; varobs y; estimated_params; a, 0.5; m, 1; end;";
    let wide = rbc.replace("estimation(", "estimation(lik_init=2, ");
    let trending = format!("{NK} observation_trends; robs(-slope/5); end; estimation(presample=2);");
    for text in [NK, MEDIUM, &rbc, &logs, closed, free, &wide, &trending] {
        let model = parse(text).unwrap();
        let columns = simulate(&model, 160);
        let data = frame(&model.observed, 160, |t, i| if t < 3 * i || t == 150 { f64::NAN } else { columns[i][t] });
        let sample = Observables::new(&model, &data, "2019Q4".parse().unwrap(), &Settings::default()).unwrap();
        let posterior = Posterior::new(&model, &sample);
        let start: Vec<f64> = model.equations.declared.estimated.iter().map(|entry| entry.start).collect();
        let (likelihood, gradient) = posterior.analytic_gradient(&start, 0.0).unwrap();
        let prior = crate::model::dsge::estimate::log_prior(&model.equations.declared.estimated, &start);
        assert_close(&[likelihood + prior], &[posterior.log_density(&start)], 1e-9 * likelihood.abs());
        for (exact, rough) in gradient.iter().zip(posterior.numerical_gradient(&start)) {
            assert!((exact - rough).abs() < 1e-4 * (1.0 + rough.abs()), "{exact} is not {rough}");
        }
    }
}

#[test]
fn the_gradient_that_steers_nuts_is_close_to_the_exact_one() {
    let model = parse(MEDIUM).unwrap();
    let columns = simulate(&model, 160);
    let data = frame(&model.observed, 160, |t, i| if t == 100 && i == 0 { f64::NAN } else { columns[i][t] });
    let sample = Observables::new(&model, &data, "2019Q4".parse().unwrap(), &Settings::default()).unwrap();
    let entries = &model.equations.declared.estimated;
    let truth: Vec<f64> = entries.iter().map(|entry| model.calibration.get(entry.quantity)).collect();
    let [exact, close] = [0.0, 0.003].map(|it| Posterior::new(&model, &sample).analytic_gradient(&truth, it).unwrap());
    let size = exact.1.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
    assert!(exact.0 == close.0 && exact.1 != close.1);
    assert_close(&close.1, &exact.1, 2e-3 * size);
}

/// An AR(1) with a known innovation variance, whose posterior can be integrated on a grid.
fn autoregression(prior: &str) -> String {
    format!(
        "var y; varexo e; parameters rho; rho = 0.7; model; y = rho*y(-1) + e; end; shocks; var e = 1; end; varobs y;
         estimated_params; rho, {prior}; end;"
    )
}

#[test]
fn mode_draws_and_evidence_match_quadrature_even_on_a_bound() {
    let truth = parse(&autoregression("0.5")).unwrap();
    let (y, data) = (simulate(&truth, 60).remove(0), simulated(&truth, 60));
    for upper in [0.99, 0.5] {
        let log_posterior = |rho: f64| {
            let share = 1.0 - rho * rho;
            let later: f64 = y.windows(2).map(|pair| normal::log_pdf(pair[1] - rho * pair[0])).sum();
            normal::log_pdf(y[0] * share.sqrt()) + 0.5 * share.ln() + later + normal::log_pdf(rho / 0.5) - 0.5f64.ln()
        };
        let grid: Vec<f64> = (0..5_000).map(|i| upper * (f64::from(i) + 0.5) / 5_000.0).collect();
        let integral = |k: i32| grid.iter().map(|&x| x.powi(k) * log_posterior(x).exp()).sum::<f64>() * upper / 5_000.0;
        let peak = grid.iter().copied().max_by(|&a, &b| log_posterior(a).total_cmp(&log_posterior(b))).unwrap();

        let text = autoregression(&format!("0, 0, {upper}, normal_pdf, 0, 0.5"));
        let mode = fit(&text, &data, DsgeOptions::default());
        assert_close(&estimates(&mode), &[peak], 3e-4);
        let (evidence, warnings) = capture_warnings(|| mode.log_evidence().unwrap());
        assert_close(&[evidence], &[integral(0).ln()], 0.12);
        assert_eq!(warnings.iter().any(|warning| warning.contains("on a bound of `rho`")), upper == 0.5);

        let options =
            DsgeOptions { estimate: Method::Metropolis, iterations: Some(8_000), chains: 2, ..DsgeOptions::default() };
        let chain = fit(&text, &data, options);
        let (mean, square) = (integral(1) / integral(0), integral(2) / integral(0));
        assert_close(&estimates(&chain), &[mean], 0.007);
        assert_close(&[chain.log_evidence().unwrap()], &[integral(0).ln()], 0.08);
        let diagnostics = chain.fitted_as::<DsgeFit>().unwrap().diagnostics().unwrap();
        assert_close(&[diagnostics[0].1, diagnostics[2].1], &[0.25, 1.0], 0.05);
        // The forecast carries the uncertainty about rho.
        let density = chain.forecast(1).unwrap().density("y", 1).unwrap();
        let variance = 1.0 + (square - mean * mean) * y[59] * y[59];
        assert_close(&[density.mean().unwrap(), density.sd().powi(2)], &[mean * y[59], variance], 0.02);
    }
}

#[test]
fn bad_starts_reach_the_same_mode_near_the_truth() {
    let model = parse(NK).unwrap();
    let data = simulated(&model, 120);
    let usual = fit(NK, &data, DsgeOptions::default());
    // Indeterminate; then outside the prior and on bounds.
    for starts in ["resp_infl, 0.6;", "inertia, 0; rho_demand, 1.5; risk_av, 40; stderr e_tech, 900; rho_tech, -0.5;"] {
        let other = fit(&format!("{NK} estimated_params_init; {starts} end;"), &data, DsgeOptions::default());
        assert_close(&estimates(&other), &estimates(&usual), 2e-3);
    }
    let table = usual.summary().unwrap();
    for (row, entry) in table.rows.iter().zip(&model.equations.declared.estimated).take(14) {
        let (mode, sd) = (row[3].number().unwrap(), row[4].number().unwrap());
        assert!((mode - model.calibration.get(entry.quantity)).abs() < 3.5 * sd, "{}: {mode} ± {sd}", entry.name);
    }
}

#[test]
fn the_search_slides_along_the_edge_of_determinacy() {
    // The data say nothing about a and b, and only a + b < 1 is determinate: the best point is the projection of the
    // prior means onto that line.
    let text =
        "var y p; varexo e; parameters a b; model; y = e; p = (a + b)*p(+1); end; shocks; var e = 1; end; varobs y;
        estimated_params; a, 0.1, normal_pdf, 1, 0.2; b, 0.1, normal_pdf, 0.5, 0.4; end;";
    let fit = fit(text, &frame(&["y".into()], 5, |_, _| 0.3), DsgeOptions::default());
    assert_close(&estimates(&fit), &[0.9, 0.1], 2e-3);
    assert!(capture_warnings(|| fit.log_evidence().unwrap()).1[0].contains("edge"));
}

#[test]
fn maximum_likelihood_needs_no_prior_and_gives_no_evidence() {
    let text =
        "var y; varexo e; parameters m; model; y = m + e; end; varobs y; estimated_params; m, 0; stderr e, 5; end;";
    let fit = fit(text, &frame(&["y".into()], 4, |t, _| [1.0, 4.0, 2.0, 5.0][t]), DsgeOptions::default());
    assert_close(&estimates(&fit), &[3.0, 2.5f64.sqrt()], 1e-3);
    assert!(fit.log_evidence().unwrap_err().to_string().contains("prior"));
}

#[test]
fn a_model_with_no_solution_anywhere_says_why() {
    let model = Model::new(parse(&autoregression("uniform_pdf, , , 1.5, 2")).unwrap());
    let message = model.fit(&frame(&["y".into()], 5, |_, _| 0.3), 1).err().unwrap().to_string();
    assert!(message.contains("at the starting values: the model has no stable solution"), "{message}");
}
