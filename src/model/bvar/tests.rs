//! The BVAR against closed forms, quadrature and simulation-based calibration.

use super::conjugate::MarginalLikelihood;
use super::minnesota::Minnesota;
use super::normal_diffuse::NormalDiffuse;
use super::posterior::VarPosterior;
use super::rotation::System;
use super::*;
use crate::data::{Frame, dataset};
use crate::density::Joint;
use crate::model::chain::Chain;
use crate::model::design::{Design, Rows, Start, Term};
use crate::model::var_process::{VarDraw, mixtures};
use crate::numeric::chain::assert_uniform_ranks;
use crate::numeric::special::{ln_gamma, ln_multivariate_gamma};
use crate::numeric::{self, Matrix, Vector, integrate};
use crate::{Stream, runtime};

const CORE: [&str; 3] = ["growth", "inflation", "rate"];

fn us() -> Frame {
    let us = dataset("us_quarterly").unwrap();
    let growth = |name| us.get(name).unwrap().growth().unwrap();
    let data = Frame::new(CORE.into_iter().zip([growth("gdp"), growth("deflator"), us.get("tbill").unwrap().clone()]));
    data.unwrap().between("1990Q1".parse().unwrap(), "2007Q4".parse().unwrap())
}

fn model(options: BvarOptions) -> Model {
    Model::bvar(&CORE, 2, &options).unwrap()
}

fn gibbs() -> BvarOptions {
    BvarOptions { prior: BvarPrior::NormalDiffuse, iterations: Some(4_500), ..Default::default() }
}

fn with_dummies() -> BvarOptions {
    BvarOptions { sum_of_coefficients: Some(1.0), initial_observation: Some(0.5), ..Default::default() }
}

fn minnesota(model: &Model) -> Minnesota {
    let (bvar, settings) = (model.family_as::<Bvar>().unwrap(), model.settings());
    let design = Design::new(&us(), &us(), &bvar.lags.names, settings, "2007Q4".parse().unwrap(), false).unwrap();
    Minnesota::new(bvar, &design, 1).unwrap()
}

fn start(regressors: Vec<f64>, m: usize) -> Start {
    let (given, lags) = (Matrix::from_element(1, 1, regressors[0]), regressors[1..].to_vec());
    Start { given, lags, offsets: vec![0.0; m], drifts: vec![None; m] }
}

#[test]
fn the_evidence_grows_by_each_rows_predictive_density() {
    let (all, mut fewer) = (minnesota(&model(with_dummies())), minnesota(&model(with_dummies())));
    let last = all.y.nrows() - 1;
    (fewer.x, fewer.y) = (fewer.x.remove_row(last), fewer.y.remove_row(last));
    let [after, before] =
        [&all, &fewer].map(|rows| MarginalLikelihood::new(rows).posterior(0.3, 1, Stream::new(1, "")).unwrap());
    let density = before.one_step(&start(all.x.row(last).iter().copied().collect(), 3), &[0, 1, 2]).unwrap();
    let score = density.log_pdf(all.y.row(last).transpose().as_slice()).unwrap();
    assert!((after.log_evidence().unwrap() - before.log_evidence().unwrap() - score).abs() < 1e-8);
}

#[test]
fn no_tightness_beats_the_chosen_one() {
    for options in [BvarOptions::default(), with_dummies()] {
        let evidence = |tightness| model(BvarOptions { tightness, ..options.clone() }).fit(&us(), 1)?.log_evidence();
        let best = (1..60).map(|i| evidence(Some(0.02 * f64::from(i))).unwrap()).fold(f64::NEG_INFINITY, f64::max);
        assert!((-1e-4..0.1).contains(&(evidence(None).unwrap() - best)));
    }
}

#[test]
fn tight_dummy_priors_impose_what_they_state() {
    let means = |options| {
        MarginalLikelihood::new(&minnesota(&model(options))).posterior(0.3, 1, Stream::new(1, "")).unwrap().moments().0
    };
    let unit_roots = means(BvarOptions { sum_of_coefficients: Some(1e-5), ..Default::default() });
    assert!((unit_roots.rows(1, 3) + unit_roots.rows(4, 3) - Matrix::identity(3, 3)).amax() < 1e-6);

    let steady = means(BvarOptions { initial_observation: Some(1e-5), ..Default::default() });
    let first = Vector::from_iterator(3, CORE.map(|name| numeric::mean(&us().get(name).unwrap().values()[..2])));
    let next = steady.row(0).transpose() + (steady.rows(1, 3) + steady.rows(4, 3)).transpose() * &first;
    assert!((next - first).amax() < 1e-6);
}

#[test]
fn forecasts_do_not_depend_on_the_units() {
    let mut rescaled = us();
    let growth = rescaled.get("growth").unwrap().clone();
    let tiny = growth.values().iter().map(|value| value * 1e-9).collect();
    rescaled.set("growth", crate::data::Series::unchecked(growth.start(), tiny)).unwrap();
    for (options, tolerance) in [(with_dummies(), 1e-8), (gibbs(), 0.03)] {
        let sd = |data: &Frame| {
            model(options.clone()).fit(data, 1)?.forecast(3)?.density("growth", 3).map(|density| density.sd())
        };
        assert!((sd(&rescaled).unwrap() / sd(&us()).unwrap() * 1e9 - 1.0).abs() < tolerance);
    }
}

#[test]
fn integrating_the_size_of_the_shocks_keeps_the_exact_density() {
    let rows = minnesota(&model(with_dummies()));
    let posterior = MarginalLikelihood::new(&rows).posterior(0.3, 4_000, Stream::new(1, "")).unwrap();
    let (start, df) = (start(vec![1.0, 9.0, 2.0, 4.0, -3.0, 2.0, 5.0], 3), posterior.size_df());
    let draws = (0..4_000).map(|index| posterior.draw(index));
    let rescaled = draws.map(|(draw, squares)| VarDraw { root: draw.root * (squares / df).sqrt(), ..draw });
    let sd = |joint: &Joint| joint.marginal(0).unwrap().sd();
    let simulated = sd(&mixtures(&start, rescaled, df, &[1], &[1]).unwrap()[0]);
    assert!((simulated / sd(&posterior.one_step(&start, &[1]).unwrap()) - 1.0).abs() < 0.01);
}

#[test]
fn a_loose_prior_gives_the_flat_priors_forecasts() {
    let changed = |model: Model| model.differenced(&["rate"]).unwrap().rolling(50).unwrap();
    for direct in [false, true] {
        let density = |model: Model| {
            let model = if direct { changed(model).direct().unwrap() } else { changed(model) };
            model.draws(4_000).unwrap().fit(&us(), 1).unwrap().forecast(3).unwrap().density("rate", 3).unwrap()
        };
        let flat = density(Model::var(&CORE, 2).unwrap());
        let sampled = density(model(BvarOptions { tightness: Some(1e3), ..gibbs() }));
        assert!((sampled.mean().unwrap() - flat.mean().unwrap()).abs() < 0.03 * flat.sd());
        assert!((sampled.sd() / flat.sd() - 1.0).abs() < 0.02);
    }
}

#[test]
fn foreign_variables_take_no_domestic_lags() {
    let table =
        model(BvarOptions { foreign: vec!["inflation".into()], ..gibbs() }).fit(&us(), 1).unwrap().summary().unwrap();
    let column = table.position("inflation").unwrap();
    let used: Vec<_> =
        table.rows.iter().filter(|row| row[column].number() != Some(0.0)).map(|row| row[0].text().unwrap()).collect();
    assert_eq!(used, ["constant", "inflation(-1)", "inflation(-2)"]);
    assert!(table.notes.concat().contains("Effective sample size") && table.notes.concat().contains("explosive"));
}

#[test]
fn chibs_evidence_matches_quadrature_for_one_coefficient() {
    let mut stream = Stream::new(1, "chib");
    let (x, y) = (Matrix::repeat(12, 1, 1.0), stream.normal_matrix(12, 1).add_scalar(1.0));
    let system = System::new(&x, &y, &Matrix::zeros(1, 1), &Matrix::repeat(1, 1, 0.3), &[1.0]).unwrap();
    let sampled =
        NormalDiffuse::sample(system, Chain::new(20_100, 100).unwrap(), 20_000, &start(vec![1.0], 1), &stream);
    // With σ² integrated out, the likelihood is Γ(n/2) (π E'E)^(-n/2).
    let likelihood =
        |b: f64| (ln_gamma(6.0) - 6.0 * (std::f64::consts::PI * y.add_scalar(-b).norm_squared()).ln()).exp();
    let peak = likelihood(y.mean());
    let exact = integrate::over_line(|b| likelihood(b) / peak * numeric::normal::pdf(b / 0.3) / 0.3, 0.5, 0.3) * peak;
    assert!((sampled.unwrap().log_evidence().unwrap() - exact.ln()).abs() < 0.01);
}

#[test]
fn chibs_evidence_matches_the_closed_form_for_a_loose_prior() {
    let loose = model(BvarOptions { tightness: Some(1e3), ..gibbs() }).draws(4_000).unwrap();
    let rows = minnesota(&loose);
    let ((n, k), squares) = (rows.x.shape(), rows.x.transpose() * &rows.x);
    let errors = &rows.y - &rows.x * squares.clone().lu().solve(&(rows.x.transpose() * &rows.y)).unwrap();
    let df = (n - k) as f64;
    let flat = ln_multivariate_gamma(3, 0.5 * df)
        - 1.5 * (df * std::f64::consts::PI.ln() + squares.determinant().ln())
        - 0.5 * df * (errors.transpose() * errors).determinant().ln();
    let prior =
        rows.deviations(loose.family_as().unwrap(), 1e3).map(|sd| numeric::normal::log_pdf(0.0) - sd.ln()).sum();
    assert!((loose.fit(&us(), 1).unwrap().log_evidence().unwrap() - flat - prior).abs() < 0.05);
}

#[test]
fn the_targets_evidence_is_the_density_of_a_multivariate_t() {
    let (model, data) = (model(BvarOptions { foreign: vec!["rate".into()], ..gibbs() }), us());
    let rows = minnesota(&model);
    for target in [1, 2] {
        let (n, y) = (rows.y.nrows(), rows.y.column(target));
        let centred = Matrix::from_fn(n, 7, |t, j| rows.x[(t, j)] - rows.x.column(j).mean());
        let spreads = rows.deviations(model.family_as().unwrap(), 0.2).column(target) / rows.scales[target];
        let loaded = &centred * Matrix::from_diagonal(&spreads);
        let changes = (y - rows.x.column(1 + target)).norm_squared() / n as f64;
        let scale = (Matrix::identity(n, n).add_scalar(1.0) + &loaded * loaded.transpose()) * changes;
        let mean = (centred * rows.means.column(target)).add_scalar(y.mean());
        let exact = Joint::student(n, 3.0, |t| mean[t], |s, t| scale[(s, t)]).unwrap().log_pdf(y.as_slice()).unwrap();
        let request = model.request(&data, "2007Q4".parse().unwrap(), 1);
        assert!((model.family().target_evidence(&request, target, None).unwrap().log_value - exact).abs() < 1e-8);
    }
}

#[test]
fn bad_options_and_data_are_explained() {
    let refused = |options: BvarOptions| Model::bvar(&CORE, 2, &options).err().unwrap().to_string();
    assert!(refused(BvarOptions { cross: Some(0.2), ..Default::default() }).contains("normal_diffuse"));
    assert!(refused(BvarOptions { tightness: Some(-1.0), ..Default::default() }).contains("`tightness`"));
    assert!(refused(BvarOptions { foreign: vec!["rat".into()], ..gibbs() }).contains("did you mean `rate`"));
    assert!(refused(BvarOptions { iterations: Some(500), ..gibbs() }).contains("burn_in"));

    let mut twins = us();
    twins.set("growth", twins.get("rate").unwrap().clone()).unwrap();
    assert!(model(gibbs()).fit(&twins, 1).err().unwrap().to_string().contains("collapsed"));
    let short = model(BvarOptions { iterations: Some(550), ..gibbs() });
    assert!(runtime::capture_warnings(|| short.fit(&us(), 1)).1[0].contains("short"));
}

/// Calibration on short samples of a VAR(1) in three variables, whose Σ is inverse Wishart(`scale_root`², 5).
fn assert_calibrated(
    scale_root: &Matrix,
    coefficients: impl Fn(&Matrix, &mut Stream) -> Matrix,
    posterior: impl Fn(Matrix, Matrix, &Stream) -> Box<dyn VarPosterior>,
) {
    assert_uniform_ranks((0..600).map(|index| {
        let mut stream = Stream::new(index, "calibration");
        let root = stream.inverse_wishart_root(scale_root, 5.0);
        let truth = VarDraw { coefficients: coefficients(&root, &mut stream), root };
        let (mut x, mut y) = (Matrix::repeat(13, 4, 1.0), stream.normal_matrix(12, 3) * truth.root.transpose());
        for t in 0..12 {
            y.set_row(t, &(y.row(t) + x.row(t) * &truth.coefficients));
            x.view_mut((t + 1, 1), (1, 3)).copy_from(&y.row(t));
        }
        let x = x.remove_row(12);
        let quantities = |VarDraw { coefficients, root }: &VarDraw| {
            let misfit = root.solve_lower_triangular_unchecked(&(&y - &x * coefficients).transpose()).norm_squared();
            [
                coefficients[(1, 0)],
                coefficients[(0, 1)],
                coefficients[(1, 2)] - coefficients[(1, 1)],
                root[(1, 0)],
                root[(2, 2)],
                misfit,
            ]
        };
        let posterior = posterior(x.clone(), y.clone(), &stream);
        (quantities(&truth), (0..9).map(|index| quantities(&posterior.draw(index).0)).collect())
    }));
}

#[test]
fn the_gibbs_sampler_is_calibrated() {
    // Strongly correlated errors, so that over-relaxation is at work; and one coefficient excluded.
    let scale_root = Matrix::from_row_slice(3, 3, &[1.0, 0.0, 0.0, 0.9, 0.4, 0.0, -0.8, 0.2, 0.5]);
    let means = Matrix::from_fn(4, 3, |j, i| 0.4 * f64::from(j == i + 1));
    let deviations =
        Matrix::from_fn(4, 3, |j, i| if (j, i) == (2, 0) { 0.0 } else { 0.4 / (1 + j) as f64 + 0.05 * i as f64 });
    assert_calibrated(
        &scale_root,
        |_, stream| &means + stream.normal_matrix(4, 3).component_mul(&deviations),
        |x, y, stream| {
            let mut system = System::new(&x, &y, &means, &deviations, &[1.0; 3]).unwrap();
            system.unexplained += &scale_root * scale_root.transpose();
            system.rows += 5.0;
            Box::new(
                NormalDiffuse::sample(system, Chain::new(220, 40).unwrap(), 9, &start(vec![1.0; 4], 3), stream)
                    .unwrap(),
            )
        },
    );
}

#[test]
fn the_conjugate_draws_are_calibrated() {
    let (scales, means) = (vec![1.0, 2.0, 0.5], Matrix::from_fn(4, 3, |j, i| 0.4 * f64::from(j == i + 1)));
    let spreads: Vec<f64> = [1e3].into_iter().chain(scales.iter().map(|scale| 1.0 / scale)).collect();
    let prior_root = Matrix::from_diagonal(&Vector::from_fn(4, |j, _| if j == 0 { 1e3 } else { 0.2 * spreads[j] }));
    assert_calibrated(
        &Matrix::from_diagonal(&Vector::from_vec(scales.clone())),
        |root, stream| &means + &prior_root * stream.normal_matrix(4, 3) * root.transpose(),
        |x, y, stream| {
            let terms = [Term::Constant].into_iter().chain(Term::lags(0..3, 1)).collect();
            let (rows, scales) = (Rows { positions: Vec::new(), horizon: 1, terms }, scales.clone());
            let fixed = Minnesota {
                rows,
                x,
                y,
                scales,
                means: means.clone(),
                spreads: spreads.clone(),
                prior_rows: Vec::new(),
            };
            Box::new(MarginalLikelihood::new(&fixed).posterior(0.2, 9, stream.clone()).unwrap())
        },
    );
}
