//! Model files that lean on MATLAB and on other files. The expected likelihoods are Dynare's. Its diffuse one is
//! 3e-7 from the exact likelihood of the changes.

use super::*;
use crate::model::{Model, Settings};
use crate::runtime::capture_warnings;

const AR: &str = "var y; varexo e; parameters rho mu; rho = 0.5; mu = 0;\n\
    model; y = mu + rho*y(-1) + e; end; shocks; var e; stderr 1; end;\n";
const ESTIMATED: &str = "varobs y; estimated_params; rho, 0.5, -0.99, 0.99; end;\n";
const Y: [f64; 24] = [
    0.09, 1.32, -0.01, 0.99, 0.43, 0.04, 1.93, 1.51, 1.01, 1.44, 2.13, 1.46, 1.61, 0.15, -0.26, -0.62, -1.77, -2.74,
    -3.55, -2.72, -2.08, -1.77, -1.17, -2.16,
];
const TREND: &str = "var y g; varexo e u; parameters rho; rho = 0.5;
    model; y = y(-1) + g + e; g = rho*g(-1) + u; end; shocks; var e; stderr 1; var u; stderr 0.2; end;";

fn data() -> Frame {
    frame(&["y".into()], Y.len(), |t, _| Y[t])
}

/// The model read from a folder with a few other files in it.
fn in_folder(text: &str) -> Result<Dsge> {
    let folder = tempfile::tempdir().unwrap();
    let files: [(&str, &[u8]); 13] = [
        ("kinds.mat", include_bytes!("../../../../tests/models/kinds.mat")),
        ("ar_mode.mat", include_bytes!("../../../../tests/models/ar_mode.mat")),
        ("saved.txt", b"rho 0.9\ny 0\n"),
        ("sets.m", b"% a script\nx = rand;"),
        ("calls.m", b"tunes;"),
        ("tunes.m", b"set_param_value('rho', 0.9);"),
        ("commas.m", b"a = 1, x = 2, b = 3"),
        ("writes.m", b"if a, M_.params(1) = 0.9; end"),
        ("shares.m", b"function shares(v)\nglobal x\nx = v;"),
        ("copies.m", b"function copies(M_)\nM_.params(1) = 0;\ndisp('no set_param_value here')"),
        ("numbers.txt", b"0.1 0.2\n0.9 0.4\n"),
        ("more/numbers.txt", b"0.9"),
        ("more/tune.m", b"function tune(v)\nset_param_value('rho', v);"),
    ];
    std::fs::create_dir(folder.path().join("more")).unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    Dsge::parse(text, &folder.path().join("test.mod"), DsgeOptions::default())
}

fn persistence(statements: &str) -> Result<f64> {
    Ok(in_folder(&format!("{AR}{statements}"))?.impulse_responses("e", &["y".into()], 2)?[0][1])
}

fn likelihood(text: &str) -> Result<f64> {
    in_folder(text)?.log_likelihood(&data(), &Settings::default())
}

#[test]
fn known_numbers_are_followed_through_matlab() {
    for statements in [
        "slow = 1;\nif slow == 0\nrho = 0.1;\nelseif slow > 0 && ~(slow ~= 1)\nrho = 0.9;\nelse\nrho = 0.2;\nend",
        "if 0\nif rand\nrho = 0.1;\nend\nshocks; var e; stderr 9; end;\nstoch_simul;\nelse\nrho = 0.9;\nend\nstoch_simul;",
        "v = [0.2, mu+1; % two rows\n 0.9 -1];\nrho = v(2, 1)*v(1, 2);",
        "v = [0.2 2*mu ...\n 0.1]'; v(2) = 0.6;\nrho = v(2) + length(v)/10;",
        "rho = 0;\nfor i = 1:9\nif i == 2, continue, end\nrho = rho + i/10;\nif i == 3, break; end\nend\nrho = rho + 0.5;",
        "for x = [0.9 0.3]\nset_param_value('rho', x);\nstoch_simul;\nend",
        "x = 0.2; load('kinds.mat', 'p');\nrho = p.rho + x - 0.2;",
        "s = load('kinds');\nrho = s.m(3, 1)/10 + 0.4;",
        "load_params_and_steady_state('saved.txt');",
        "var pi; model; pi = y; end; x = cos(pi);\nrho = -0.9*x + eps - eps;",
        "z = 0.9; sets;\nrho = z;",
        "set_param_value('rho', 0.4);\nx = rho + 0.5;\nrho = x;",
        "x = 0; for i = 1:3 x = x + 0.3; end\nrho = x;",
        "v = [1 0.3];\nfor (i = 1:2)\nif mod(i, 2) == 0 && ...\nround(0.6)\nrho = 3*v(end);\nend\nend",
        "copies(M_); disp('tunes'); save tunes\nrho = 0.9 + mod(0.3, 0.1);",
        "load numbers.txt\nrho = numbers(end, 1);",
        "cd more\nx = load('numbers.txt');\nrho = x;",
        "rho = 0.9;\nM_.endo_names_tex = {'y'}; x(M_.endo_nbr) = 1;\n[info, oo_, M_] = stoch_simul(M_, oo_);",
        // Dynare leaves the rest of a line to MATLAB, which changes only its own copy.
        "rho = 0.9;\nif 1, rho = 0.1; end",
    ] {
        let found = persistence(statements).unwrap_or_else(|error| panic!("{statements}: {error}"));
        assert!((found - 0.9).abs() < 1e-12, "{statements}: {found}");
    }
}

#[test]
fn values_that_skipped_code_may_have_changed_are_refused() {
    for (statements, words) in [
        ("x = 0.5; load missing\nrho = x;", "comes from MATLAB code"),
        ("x = 0.5; sets\nrho = x;", "comes from MATLAB code"),
        ("x = 0.5; elsewhere\nrho = x;", "comes from MATLAB code"),
        ("x = 0.5; eval('x = 2');\nrho = x;", "comes from MATLAB code"),
        ("load missing\nset_param_value('rho', rho);", "comes from MATLAB code"),
        ("x = 0;\nfor i = 1:3\nx = x + 0.1;\nif rand, break, end\nend\nrho = x;", "comes from MATLAB code"),
        ("x = 0;\nfor i = 1:99999\nx = x + 1e-6;\nend\nrho = x;", "comes from MATLAB code"),
        ("run('tunes.m')", "tunes.m changes the model"),
        ("calls", "tunes.m changes the model"),
        ("x = 0.5; commas\nrho = x;", "comes from MATLAB code"),
        ("x = 0.5; shares(1)\nrho = x;", "comes from MATLAB code"),
        ("x = 0.5; for i = 1:n x = 1; end\nrho = x;", "comes from MATLAB code"),
        ("cd(somewhere)\nx = load('numbers.txt');\nrho = x(1);", "comes from MATLAB code"),
        ("load missing\nrho = eps;", "may come from MATLAB code"),
        ("if rand\nsteady;\nend\nrho = y;", "depends on a `steady`"),
        ("x = 0.5; if isunix load('numbers.txt'); end\nrho = x;", "comes from MATLAB code"),
        ("if isunix tunes; end", "tunes.m changes the model"),
        ("addpath([pwd '/more']); x = 1 + tune(0.9);", "tune.m changes the model"),
        ("writes", "writes.m changes the model"),
        ("eval('tunes')", "tunes.m changes the model"),
        ("addpath('more'); tune(0.9);", "tune.m changes the model"),
        ("M_.params(strmatch('rho', M_.param_names)) = 0.9;", "changes the model"),
        ("M_ = set_all_parameters(x, estim_params_, M_);", "changes the model"),
        ("[x, M_.params] = deal(1, 2);", "changes the model"),
        ("if rand set_param_value('rho', 0.9); end", "changes the model"),
        ("run missing", "is not found"),
        ("v = [1 2];\nrho = v(3);", "not one of its numbers"),
        ("stoch_simul(new_option=2);", "`new_option`"),
        ("options_.partial_information = 1;", "not supported"),
    ] {
        let message = persistence(statements).expect_err(statements).to_string();
        assert!(message.contains(words), "{statements}: {message}");
    }
}

#[test]
fn likelihoods_follow_dynares_options() {
    for (statements, dynares) in [
        ("mu = 3; stoch_simul; mu = 0; estimation;", -35.458_828_33),
        ("shocks; var e = 4; end; stoch_simul; shocks; var e = 1; end; estimation(prefilter=0);", -35.458_828_33),
        ("options_.prefilter = 1;\nestimation;", -35.249_354_9),
        ("estimation(lik_init=2);", -36.463_647_34),
        ("stoch_simul; calib_smoother(prefilter=1);", -35.249_354_9),
        ("stoch_simul; mu = 3; // estimation is for another day", -35.458_828_33),
        ("observation_trends; y(rho/5); end; estimation;", -50.127_328_33),
    ] {
        assert_close(&[likelihood(&format!("{AR}{ESTIMATED}{statements}")).unwrap()], &[dynares], 1e-7);
    }
    assert_close(
        &[likelihood(&format!("{TREND}{ESTIMATED}estimation(diffuse_filter);")).unwrap()],
        &[-31.128_553_81],
        1e-6,
    );
    // A trend that no series shows changes nothing.
    let with_level = TREND.replace("var y g;", "var y g p;").replace("end; shocks", "p = p(-1) + g; end; shocks");
    assert_close(
        &[likelihood(&format!("{with_level}{ESTIMATED}estimation(diffuse_filter);")).unwrap()],
        &[-31.128_553_81],
        1e-6,
    );

    let cut = |option: &str| {
        format!("{AR}varobs y; estimated_params; stderr e, gamma_pdf, 0.05, 0.02; end; estimation({option});")
    };
    let mode = |option: &str| {
        let fit = Model::new(parse(&cut(option)).unwrap()).fit(&data(), 1).unwrap();
        fit.fitted_as::<crate::model::dsge::DsgeFit>().unwrap().parameters()[0].1
    };
    assert!((mode("prior_trunc=0") - 0.550_389).abs() < 1e-4 && mode("nograph") < 0.3);
}

#[test]
fn starts_and_trends_follow_dynare_with_static_series_and_gaps() {
    let with_gaps = frame(&["y".into()], Y.len(), |t, _| if [1, 2, 3, 4, 9].contains(&t) { f64::NAN } else { Y[t] });
    let loaded = "var y x g; varexo e u; parameters rho; rho = 0.5; shocks; var e = 1; var u; stderr 0.2; end;
        model(linear); y = 4*rho*x + g; x = x(-1) + 0.3*g(-1) + e; g = rho*g(-1) + u; end;";
    let noisy = "var y g; varexo u; parameters rho; rho = 0.5; shocks; var y; stderr 0.5; var u; stderr 0.7; end;
        model; y = 2*g + g(-1); g = rho*g(-1) + u; end;";
    for (model, commands, data, dynares) in [
        (loaded, "estimation(diffuse_filter);", &data(), -41.0044),
        (AR, "observation_trends; y(rho/5); end; estimation(prefilter=1);", &with_gaps, -35.4548),
        (noisy, "estimation(lik_init=2, presample=2);", &with_gaps, -28.7933),
    ] {
        let model = parse(&format!("{model}{ESTIMATED}{commands}")).unwrap();
        assert_close(&[model.log_likelihood(data, &Settings::default()).unwrap()], &[dynares], 5e-5);
    }
}

#[test]
fn a_likelihood_that_cannot_be_followed_is_refused_but_the_model_still_solves() {
    for (statements, words) in [
        ("estimation(conditional_likelihood);", "`conditional_likelihood`"),
        ("options_.something_new = 1;\nestimation;", "`something_new`"),
        ("estimation(lik_init=4);", "lik_init=4"),
        ("stoch_simul; M_.params(2) = 3;\nestimation;", "changes the model"),
        ("stoch_simul;\nif rand\nmu = 1;\nend\nestimation;", "only MATLAB can run"),
        ("stoch_simul; initval; e = 1; end; estimation;", "exogenous"),
        ("options_.conditional_likelihood.status = 1;\nstoch_simul;", "`conditional_likelihood`"),
        ("stoch_simul; estimation(loglinear);", "`loglinear`"),
        ("stoch_simul; rho = 1; initval; y = 3; end; estimation(diffuse_filter);", "another steady state"),
    ] {
        assert_eq!(persistence(&format!("{ESTIMATED}{statements}")).unwrap(), 0.5);
        let message = likelihood(&format!("{AR}{ESTIMATED}{statements}")).unwrap_err().to_string();
        assert!(message.contains(words) && message.contains("test.mod, line"), "{statements}: {message}");
    }
}

#[test]
fn a_mode_file_gives_the_values_by_name() {
    let entries = "varobs y; estimated_params; rho, 0.5; stderr e, 1; end;";
    let from_file = likelihood(&format!("{AR}{entries} estimation(mode_file=ar_mode, mode_compute=0);")).unwrap();
    let written = likelihood(&format!("{AR}rho = 0.75; shocks; var e; stderr 1.25; end; {entries}")).unwrap();
    assert_eq!(from_file, written);
    assert!(
        capture_warnings(|| parse(&format!("{AR}{entries} estimation(mode_file=none);"))).1[0].contains("not found")
    );
}

#[test]
fn macros_come_from_the_first_line_and_the_script() {
    let text = format!("// --+ options: nostrict, -Dv=[0.1, 0.9] -Dslow +--\n{AR}@#if slow\nrho = @{{v[2]}};\n@#endif");
    let with = |text: &str, value: &str| {
        let options = DsgeOptions { macros: vec![("slow".into(), value.into())], ..DsgeOptions::default() };
        Dsge::parse(text, Path::new("test.mod"), options)
    };
    assert_eq!([parse(&text), with(&text, "false")].map(|model| response(&model.unwrap(), "e", "y", 2)[1]), [0.9, 0.5]);
    assert!(with(&format!("@#define slow = 1\n{AR}"), "0").err().unwrap().to_string().contains("@#ifndef slow"));
}

#[test]
fn steady_states_logs_and_roots_follow_dynare() {
    let later = parse(&format!("{AR}mu = 2; initval; y = 1; end; steady; mu = 5; shocks; var e; stderr 0.01*y; end;"));
    assert_close(&response(&later.unwrap(), "e", "y", 1), &[0.04], 1e-12);
    let negative = "var y g; varexo e; model; y = -0.5 + 0.5*y(-1) + e; g = 2*(1 - log(y(-1)) + e + log(y)); end;
        initval; y = -1; end; shocks; var e = 1; end;";
    assert_close(&response(&parse(negative).unwrap(), "e", "g", 2), &[0.0, 1.0], 1e-12);
    for change in ["100*log(y) - 100*log(y(-1))", "100*(log(y) - log(STEADY_STATE(y)))"] {
        let scaled = parse(&negative.replace("2*(1 - log(y(-1)) + e + log(y))", change)).unwrap();
        assert_close(&response(&scaled, "e", "g", 1), &[-100.0], 1e-10);
    }
    let expecting = "var y x; varexo e; model; y = 2 + 0.5*y(-1) + e; x = EXPECTATION(-1)(y); end;
        initval; y = 4; x = 4; end; shocks; var e = 1; end; stoch_simul(loglinear, order=1);";
    assert_close(&response(&parse(expecting).unwrap(), "e", "x", 3), &[0.0, 0.125, 0.0625], 1e-12);
    assert!(persistence("rho = 1.02;").is_err());
    assert_close(&[persistence("rho = 1.02; stoch_simul(qz_criterium=1.05);").unwrap()], &[1.02], 1e-12);
}

#[test]
fn forecasts_carry_trends_and_unit_roots() {
    let forecast = |text: String| {
        let options = DsgeOptions { estimate: "none".parse().unwrap(), ..DsgeOptions::default() };
        let fit = Model::new(Dsge::parse(&text, Path::new("test.mod"), options).unwrap()).fit(&data(), 1).unwrap();
        let forecast = fit.forecast(2).unwrap();
        let (level, change) =
            (forecast.density("y", 2).unwrap(), forecast.diff(&["y"], 1).unwrap().density("y", 2).unwrap());
        [level.mean().unwrap(), level.sd(), change.sd()]
    };
    let trending = forecast(format!("{AR}{ESTIMATED}observation_trends; y(0.1); end;"));
    assert_close(&trending, &[2.6 + 0.25 * (Y[23] - 2.4), 1.25_f64.sqrt(), 1.25_f64.sqrt()], 1e-9);
    let walk = forecast(format!("{AR}rho = 1; varobs y; estimation(diffuse_filter);"));
    assert_close(&walk, &[Y[23], 2_f64.sqrt(), 1.0], 1e-7);
}

#[test]
fn the_smoother_is_the_regression_on_the_whole_sample() {
    use crate::numeric::{Matrix, Vector};
    // y is an AR(1) g, plus white noise e, plus a constant.
    let text = "var y g; varexo e u; model; y = 1 + g + e; g = 0.8*g(-1) + u; end;
        shocks; var e; stderr 0.5; var u = 1; end; varobs y;";
    let (model, n) = (parse(text).unwrap(), Y.len());
    let signal = Matrix::from_fn(n, n, |i, j| 0.8_f64.powi(i.abs_diff(j) as i32) / 0.36);
    let weights =
        (&signal + Matrix::identity(n, n) * 0.25).lu().solve(&Vector::from_row_slice(&Y).add_scalar(-1.0)).unwrap();
    let smoothed = model.smoothed(&data(), &Settings::default(), None).unwrap();
    let values = |frame: &Frame, name: &str| frame.get(name).unwrap().values().to_vec();
    assert_close(&values(&smoothed, "g"), (&signal * &weights).as_slice(), 1e-9);
    assert_close(&values(&smoothed, "e"), (&weights * 0.25).as_slice(), 1e-9);
    assert_close(&values(&smoothed, "y"), &Y, 1e-9);

    let parts = model.smoothed(&data(), &Settings::default(), Some("y")).unwrap();
    let first: f64 = (0..n).map(|t| 0.8_f64.powi(t as i32 + 1) / 0.36 * weights[t]).sum();
    let fading: Vec<f64> = (1..=n).map(|t| 0.8_f64.powi(t as i32) * first).collect();
    assert_close(&values(&parts, "initial values"), &fading, 1e-9);
    let total = |t: usize| 1.0 + parts.names().iter().map(|name| values(&parts, name)[t]).sum::<f64>();
    assert_close(&(0..n).map(total).collect::<Vec<_>>(), &Y, 1e-9);

    let trend = parse(&format!("{TREND}varobs y; estimation(diffuse_filter);")).unwrap();
    assert_close(&values(&trend.smoothed(&data(), &Settings::default(), None).unwrap(), "y"), &Y, 1e-8);
}

#[test]
fn nuts_draws_the_posterior_that_quadrature_gives() {
    let text = format!("{AR}varobs y; estimated_params; rho, beta_pdf, 0.5, 0.2; stderr e, gamma_pdf, 1, 0.5; end;");
    let (model, mut sums) = (parse(&text).unwrap(), [0.0; 4]);
    for (rho, sd) in
        (0..40).flat_map(|i| (0..30).map(move |j| ((f64::from(i) + 0.5) / 40.0, 0.4 + f64::from(j) / 20.0)))
    {
        let at = model.calibrated(&[("rho".into(), rho), ("stderr e".into(), sd)]).unwrap();
        let density = (at.log_likelihood(&data(), &Settings::default()).unwrap() + at.log_prior()).exp();
        sums.iter_mut().zip([1.0, rho, sd, rho * rho]).for_each(|(sum, term)| *sum += density * term);
    }
    let options =
        DsgeOptions { estimate: "nuts".parse().unwrap(), iterations: Some(2_000), starts: 1, ..DsgeOptions::default() };
    let (fit, warnings) =
        capture_warnings(|| Model::new(Dsge::parse(&text, Path::new("test.mod"), options)?).fit(&data(), 1));
    let (fit, [mean, sd, square]) = (fit.unwrap(), [1, 2, 3].map(|i| sums[i] / sums[0]));
    let found = fit.fitted_as::<crate::model::dsge::DsgeFit>().unwrap().parameters();
    assert!(warnings.is_empty() && (found[0].1 - mean).abs() < 0.012 && (found[1].1 - sd).abs() < 0.016, "{found:?}");
    let table = fit.summary().unwrap();
    let spread = &table.rows[0][table.columns.iter().position(|column| column == "sd").unwrap()];
    assert!(
        matches!(spread, crate::data::Cell::Number(found) if (found / (square - mean * mean).sqrt() - 1.0).abs() < 0.1),
        "{spread:?}"
    );
}
