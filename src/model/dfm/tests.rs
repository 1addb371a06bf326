//! Against statsmodels 0.15's DynamicFactorMQ at the same parameters, and against simulated economies.

use super::conditional::Quantity;
use super::em::Convergence;
use super::system::{Dynamics, Equation, Parameters};
use super::*;
use crate::Stream;
use crate::numeric::Matrix;

fn date(text: &str) -> Period {
    text.parse().unwrap()
}

fn series(start: &str, values: impl IntoIterator<Item = f64>) -> Series {
    Series::new(date(start), values.into_iter().collect()).unwrap()
}

fn assert_near(ours: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(ours.len(), expected.len());
    assert!(ours.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance), "{ours:?} is not {expected:?}");
}

/// The data with one value changed or added.
fn with_value(data: &Frame, name: &str, at: &str, value: f64) -> Frame {
    let (old, at, mut data) = (data.get(name).unwrap(), date(at), data.clone());
    let dates = old.start().through(at.max(old.span().unwrap().1));
    let values = dates.map(|date| if date == at { value } else { old.at(date) });
    data.set(name, Series::new(old.start(), values.collect()).unwrap()).unwrap();
    data
}

/// Fixed parameters with a block, on data with a late start, short and long gaps and a ragged edge.
fn fixed(errors: DfmErrors) -> Fit {
    let gaps: [&[usize]; 4] = [&[5, 6, 34], &[10, 11, 12, 13, 14, 15, 16, 17], &[0, 1, 2, 3], &[20, 32, 33, 34]];
    let wave = |i: f64, t: f64| (0.4 * t + i).sin() + 0.5 * (t * t * (i + 1.0)).cos();
    let monthly =
        |i: usize| (0..35).map(move |t| if gaps[i].contains(&t) { f64::NAN } else { wave(i as f64, t as f64) });
    let quarterly =
        (0..11).map(f64::from).map(|k| if k == 4.0 { f64::NAN } else { (1.2 * k).sin() + 0.3 * (k * k).cos() });
    let names = ["q", "a", "b", "c", "d"].map(String::from);
    let columns = [series("2000Q1", quarterly)].into_iter().chain((0..4).map(|i| series("2000-01", monthly(i))));
    let data = Frame::new(names.clone().into_iter().zip(columns)).unwrap();
    let options = DfmOptions { errors, blocks: vec![("h".into(), vec!["b".into(), "q".into()])], ..Default::default() };
    let equation = |(loadings, persistence, variance): ([f64; 2], f64, f64)| Equation {
        loadings: loadings.into(),
        persistence: if errors == DfmErrors::Ar1 { persistence } else { 0.0 },
        variance,
    };
    let equations = [
        ([0.1, 0.05], -0.3, 0.02),
        ([0.8, 0.0], 0.5, 0.3),
        ([0.5, 0.6], 0.8, 0.2),
        ([-0.4, 0.0], -0.2, 0.5),
        ([-0.7, 0.0], 0.6, 0.4),
    ];
    let dynamics = [([0.9, -0.2], 0.49), ([0.3, 0.1], 0.25)].map(|(lags, variance)| Dynamics {
        coefficients: Matrix::from_row_slice(1, 2, &lags),
        covariance: Matrix::repeat(1, 1, variance),
    });
    let estimates = Estimates {
        layout: Layout::new(&names, 2, &options, &data).unwrap(),
        first: date("2000-01"),
        units: vec![Units::PLAIN; 5],
        parameters: Parameters { equations: equations.map(equation).into(), dynamics: dynamics.into() },
        convergence: Convergence { iterations: 0, has_settled: true },
    };
    let (model, origin) = (Model::dfm(&names, 2, &options).unwrap(), date("2002Q3"));
    Fit { model, origin, fitted: Arc::new(DfmFit::new(Arc::new(estimates), &data, origin).unwrap()), data }
}

#[test]
fn the_likelihood_smoother_and_forecasts_match_statsmodels() {
    let ar1 = (
        -123.35507428294514,
        [-0.780879958, -0.027536907],
        [-0.020690866, 0.067268333, 0.656635344, -0.415914611, 0.076533848],
        [0.603942456, 0.868171409, 0.631329977, 0.76763558, 0.897928125],
    );
    let white = (
        -130.65700847729477,
        [-0.905793648, -0.06554068],
        [0.751320394, 0.435649766, 0.660978832, -0.367491076, -0.510753665],
        [0.658882133, 0.936694118, 0.655308869, 0.582853931, 0.764311307],
    );
    for (errors, (likelihood, factors, means, deviations)) in [(DfmErrors::Ar1, ar1), (DfmErrors::White, white)] {
        let fit = fixed(errors);
        let conditional = fit.fitted_as::<DfmFit>().unwrap().conditional().unwrap();
        let system = conditional.system().unwrap();
        let ours = system.space.filter(&system.observations).unwrap().log_likelihood + system.constant;
        assert_near(&[ours], &[likelihood], 1e-8);
        let smoothed = ["factor", "h"].map(|name| fit.factors().unwrap().get(name).unwrap().at(date("2001-01")));
        assert_near(&smoothed, &factors, 1e-8);
        let cells = [(0, 35), (0, 38), (1, 5), (2, 13), (4, 34)];
        let law = conditional.law(&cells.map(|(variable, t)| Quantity { variable, periods: vec![t] })).unwrap();
        assert_near(law.mean.as_slice(), &means, 1e-8);
        assert_near(law.covariance.diagonal().map(f64::sqrt).as_slice(), &deviations, 1e-8);
        let (density, path) = (fit.forecast(2).unwrap().density("q", 2).unwrap(), fit.fitted.path(0, 2).unwrap());
        let moments = [density.mean().unwrap(), density.sd(), path.mean[5], path.loading.row(5).norm()];
        assert_near(&moments, &[means[1], deviations[1], means[1], deviations[1]], 1e-8);
    }
}

#[test]
fn news_match_statsmodels_and_add_up_with_revisions_and_outliers() {
    let (fit, quarter) = (fixed(DfmErrors::Ar1), date("2002Q4"));
    let releases = [("a", "2002-11", 1.5), ("d", "2002-09", -1.0), ("d", "2002-10", 0.2)];
    let later = releases.iter().fold(fit.data.clone(), |data, &(name, at, value)| with_value(&data, name, at, value));
    let column = |data: &Frame, position: usize| -> Vec<f64> {
        fit.news(data, "q", quarter).unwrap().rows.iter().map(|row| row[position].number().unwrap()).collect()
    };
    assert_near(&column(&later, 3), &[0.305768775, 0.179854964, 0.340642838], 1e-8);
    assert_near(&column(&later, 5), &[0.168677155, -0.037223382, -0.106817048], 1e-8);
    assert_near(&column(&later, 6), &[0.201439526, 0.043918192, 0.015023053], 1e-8);

    let mean = |data: &Frame| fit.updated(data).unwrap().forecast(1).unwrap().density("q", 1).unwrap().mean().unwrap();
    let revised = |data: &Frame| with_value(data, "b", "2002-10", 3.0);
    let impacts = column(&revised(&later), 6);
    let moves = [mean(&revised(&fit.data)) - mean(&fit.data), mean(&revised(&later)) - mean(&fit.data)];
    assert_near(&[impacts[0], impacts.iter().sum()], &moves, 1e-10);
    let published = column(&with_value(&later, "q", "2002Q4", 2.0), 6);
    assert_near(&published, &[2.0 - mean(&fit.data), 0.0, 0.0, 0.0], 1e-8);
    assert!(column(&fit.data, 6).is_empty());
}

/// Quarterly growth and four indicators of an AR(1) factor with coefficient 0.7, which falls by `collapse` in April of
/// the last year and rises as much over the next two months. Also the factor.
fn economy(years: usize, collapse: f64) -> (Frame, Vec<f64>) {
    let (mut stream, months) = (Stream::new(1, "test"), 12 * years);
    let mut autoregression = |rho: f64, sd: f64| -> Vec<f64> {
        let step = |last: &mut f64, _| Some(rho * *last + sd * stream.normal()).inspect(|next| *last = *next);
        (0..months).scan(0.0, step).collect()
    };
    let mut factor = autoregression(0.7, 1.0);
    [-1.0, 0.5, 0.5].iter().zip(&mut factor[months - 9..]).for_each(|(share, factor)| *factor += share * collapse);
    let mut latent = |loading: f64, rho: f64| -> Vec<f64> {
        autoregression(rho, 1.0).iter().zip(&factor).map(|(error, factor)| loading * factor + error).collect()
    };
    let growth = latent(1.0, 0.0);
    let quarter = |months: &[f64]| 2.0 + crate::numeric::linear::dot(months, &[1.0, 2.0, 3.0, 2.0, 1.0]) / 9.0;
    let mut columns = vec![("gdp", series("2000Q2", growth[1..].windows(5).step_by(3).map(quarter)))];
    for (name, loading, rho) in [("a", 1.0, 0.5), ("b", -1.0, -0.4), ("c", 1.5, 0.0), ("d", 0.7, 0.7)] {
        columns.push((name, series("2000-01", latent(loading, rho))));
    }
    (Frame::new(columns).unwrap(), factor)
}

fn estimated(data: &Frame, options: &DfmOptions) -> Fit {
    Model::dfm(&data.names(), 1, options).unwrap().fit(data, 1).unwrap()
}

fn iterations(count: usize) -> DfmOptions {
    DfmOptions { iterations: Some(count), ..Default::default() }
}

#[test]
fn em_raises_the_likelihood_and_recovers_a_simulated_economy() {
    let (data, factor) = economy(30, 0.0);
    let data = with_value(&data, "a", "2005-03", f64::NAN);
    let fits =
        [0, 1, 2, 12].map(|count| estimated(&data, &DfmOptions { free_loadings: Some(true), ..iterations(count) }));
    let likelihood = |fit: &Fit| {
        let system = fit.fitted_as::<DfmFit>().unwrap().conditional().unwrap().system().unwrap();
        system.space.filter(&system.observations).unwrap().log_likelihood + system.constant
    };
    assert!(fits.iter().map(likelihood).is_sorted());
    let rows = fits[3].summary().unwrap().rows;
    let persistences: Vec<f64> = rows[1..].iter().map(|row| row[4].number().unwrap()).collect();
    assert_near(&persistences, &[0.5, -0.4, 0.0, 0.7], 0.15);
    let loading = |i: usize| {
        let sd = crate::numeric::variance(&data.columns()[i].series.observed()).sqrt();
        rows[i][3].number().unwrap() * sd
    };
    assert_near(
        &[9.0 * loading(0), loading(1), loading(2), loading(4)].map(|x| 1.5 * x / loading(3)),
        &[1.0, 1.0, -1.0, 0.7],
        0.15,
    );
    let ours = fits[3].factors().unwrap().get("factor").unwrap().observed();
    let dot = crate::numeric::linear::dot;
    assert!(dot(&ours, &factor) > 0.93 * (dot(&ours, &ours) * dot(&factor, &factor)).sqrt());
}

#[test]
fn a_collapse_is_believed_but_a_lone_fault_is_not_and_neither_rules_the_estimates() {
    let until = |data: &Frame, quarter: &str, month: &str| {
        let mut cut = data.between(date("2000"), date(month));
        cut.set("gdp", data.get("gdp").unwrap().until(date(quarter))).unwrap();
        cut
    };
    let nowcast = |fit: &Fit| fit.forecast(1).unwrap().density("gdp", 1).unwrap();
    let (calm, crisis) = (economy(12, 0.0).0, economy(12, 80.0).0);
    let before = estimated(&until(&crisis, "2011Q1", "2011-03"), &iterations(5));
    let (during, outcome) = (until(&crisis, "2011Q1", "2011-06"), crisis.get("gdp").unwrap().at(date("2011Q2")));
    let (read, refitted) = (nowcast(&before.updated(&during).unwrap()), nowcast(&estimated(&during, &iterations(5))));
    assert!(outcome < -10.0);
    // The filter shrinks a fall that reverses so quickly: it reads 54% of it, and 80% once estimated again.
    for nowcast in [&read, &refitted] {
        assert!((outcome..0.5 * outcome).contains(&nowcast.mean().unwrap()), "{nowcast:?} for {outcome}");
    }
    assert!(read.sd() > 3.0 * nowcast(&before).sd());
    let impacts = before.news(&during, "gdp", date("2011Q2")).unwrap().rows;
    let total = impacts.iter().map(|row| row[6].number().unwrap()).sum::<f64>();
    assert_near(&[total], &[read.mean().unwrap() - nowcast(&before).mean().unwrap()], 1e-9);

    let loadings = |data: &Frame| -> Vec<f64> {
        estimated(data, &iterations(5)).summary().unwrap().rows.iter().map(|row| row[3].number().unwrap()).collect()
    };
    assert_near(&loadings(&crisis), &loadings(&calm), 0.15);
    let usual = until(&calm, "2011Q1", "2011-06");
    let [sound, broken] =
        [&usual, &with_value(&usual, "a", "2011-04", 1e9)].map(|data| nowcast(&estimated(data, &iterations(5))));
    assert_near(&[broken.mean().unwrap()], &[sound.mean().unwrap()], 2.0 * sound.sd());
}

#[test]
fn an_average_is_tied_to_its_own_months_and_an_empty_indicator_is_left_out() {
    let (mut data, _) = economy(8, 0.0);
    let average = data.get("c").unwrap().at_frequency(crate::data::Frequency::Quarterly).unwrap();
    data.set("gdp", average.until(date("2007Q3"))).unwrap();
    let options = DfmOptions { averages: vec!["gdp".into()], free_loadings: Some(true), ..iterations(25) };
    let nowcast = |data: &Frame| estimated(data, &options).forecast(1).unwrap().density("gdp", 1).unwrap();
    let (ours, outcome) = (nowcast(&data), average.at(date("2007Q4")));
    assert!((ours.mean().unwrap() - outcome).abs() < 3.0 * ours.sd() && ours.sd() < 0.4, "{ours:?}, {outcome}");
    data.set("empty", series("2000-01", [])).unwrap();
    let (with_empty, warnings) = runtime::capture_warnings(|| nowcast(&data));
    assert_near(&[with_empty.mean().unwrap()], &[ours.mean().unwrap()], 1e-8);
    assert!(warnings[0].contains("`empty`"));
}

#[test]
fn the_default_estimates_nowcast_as_those_of_statsmodels_do() {
    let (monthly, quarterly) = ["us_monthly", "us_quarterly"].map(|name| crate::data::dataset(name).unwrap()).into();
    let growth = |data: &Frame, name: &str, last: &str| {
        data.get(name).unwrap().growth().unwrap().between(date("1985"), date(last))
    };
    let change = |name: &str| monthly.get(name).unwrap().diff(1).unwrap().between(date("1985"), date("2008-10"));
    let rates = ["ip", "payrolls", "housing_starts"].map(|name| (name, growth(&monthly, name, "2008-10")));
    let changes = ["hours", "unemployment"].map(|name| (name, change(name)));
    let data =
        Frame::new([("gdp", growth(&quarterly, "gdp", "2008Q3"))].into_iter().chain(rates).chain(changes)).unwrap();
    let model = Model::dfm(&data.names(), 2, &DfmOptions { robust: false, ..Default::default() }).unwrap();
    let nowcast = model.fit(&data, 1).unwrap().forecast(1).unwrap().density("gdp", 1).unwrap();
    assert_near(&[nowcast.mean().unwrap(), nowcast.sd()], &[-1.618, 1.670], 0.2);
}
