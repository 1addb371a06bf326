//! Tests of calibration and of equal accuracy, and the value that they return.

use rhai::Dynamic;

use crate::data::{Period, Series};
use crate::error::{bail, ensure};
use crate::evaluate::{Centre, LossDifferences, Pits, SIMULATIONS, Tail, Test};
use crate::script::Host;
use crate::script::api::Api;
use crate::script::convert::{Argument, Numbers, named, script_type};
use crate::script::options::options;
use crate::script::vector::Vector;
use crate::{Error, Result};

/// A test's result, with whatever else it offers by name. A part that is undefined holds the reason.
#[derive(Clone)]
struct TestResult {
    title: &'static str,
    test: Test,
    parts: Vec<(&'static str, Result<Dynamic>)>,
}

script_type!(TestResult => "Test");

fn result(title: &'static str, test: Test) -> TestResult {
    TestResult { title, test, parts: Vec::new() }
}

fn part(title: &'static str, test: Test) -> Dynamic {
    Dynamic::from(result(title, test))
}

fn show(result: &TestResult) -> Result<String> {
    let Test { statistic, p_value } = result.test;
    let p_value = if p_value < 1e-4 { "below 0.0001".to_owned() } else { format!("{p_value:.4}") };
    let mut lines = vec![format!("{}: statistic {statistic:.4}, p-value {p_value}", result.title)];
    for (name, part) in &result.parts {
        let text = match part {
            Err(reason) => reason.to_string(),
            Ok(part) => match (part.read_lock::<TestResult>(), part.as_float()) {
                (Some(inner), _) => show(&inner)?,
                (_, Ok(number)) => format!("{number:.4}"),
                _ => "the statistic in each window".to_owned(),
            },
        };
        lines.push(format!("  .{name}  {text}"));
    }
    Ok(lines.join("\n"))
}

impl Argument for Pits {
    const KIND: &'static str = "Series, Vector or array";

    fn convert(value: Dynamic, host: &Host) -> Result<Self> {
        let values = Vector::convert(value, host)?;
        Self::new(&values, values.normal_scores.as_deref()).map_err(|error| error.context("must hold PITs"))
    }
}

/// Two forecasters' losses side by side: Series on the dates that both have, which are returned too.
fn paired(a: Dynamic, b: Dynamic, horizon: usize, host: &Host) -> Result<(LossDifferences, Vec<Period>)> {
    let (Some(left), Some(right)) = (a.clone().try_cast::<Series>(), b.clone().try_cast::<Series>()) else {
        let (a, b): (Numbers, Numbers) = (named("`loss_a`", a, host)?, named("`loss_b`", b, host)?);
        return Ok((LossDifferences::new(&a, &b, horizon)?, Vec::new()));
    };
    let (ours, theirs) = (left.frequency(), right.frequency());
    ensure!(ours == theirs, "`loss_a` is {ours} but `loss_b` is {theirs}");
    let (dates, (a, b)): (Vec<Period>, (Vec<f64>, Vec<f64>)) =
        left.observations().filter_map(|(date, a)| Some((date, (a, right.get(date)?)))).unzip();
    ensure!(!dates.is_empty(), "the test is undefined: the two Series of losses share no date");
    Ok((LossDifferences::new(&a, &b, horizon)?, dates))
}

options! {
    struct LjungBoxOptions {
        /// the last lag, 4 by default
        lags: usize = 4,
        /// 1 by default; the horizon gives the modified test
        first_lag: usize = 1,
        /// 1 by default; 2 looks for changing volatility
        moment: usize = 1,
    }

    struct RossiSekhposyanOptions {
        /// ⌊0.75 n^(1/3)⌋ by default; h steps ahead, give at least 2 (h - 1)
        lags: Option<usize>,
        /// 10,000 by default
        simulations: usize = SIMULATIONS,
        /// "sample" (the default) as in the paper, or "uniform" as in `pit_tests`, which keeps its size in short
        /// samples
        centre: String = "sample".to_owned(),
    }

    struct KnueppelOptions {
        /// how many, 4 by default
        moments: usize = 4,
        /// of the Newey-West covariance, ⌊0.75 n^(1/3)⌋ by default; h steps ahead, give at least 2 (h - 1)
        lags: Option<usize>,
    }

    struct FluctuationOptions {
        /// dates in a window, 30% of them by default
        window: Option<usize>,
        /// 10,000 by default
        simulations: usize = SIMULATIONS,
    }
}

pub(super) fn register(api: &mut Api) {
    api.section("Tests");
    api.value_type::<TestResult>(show);
    let example = r#"berkowitz(record.pits("ar", 1)).statistic"#;
    api.property("test.statistic")
        .about("A test's statistic.")
        .example(example)
        .body(|result: TestResult| result.test.statistic);
    api.property("test.p_value")
        .about("The probability, under the null, of a statistic at least as extreme.")
        .example(r#"berkowitz(record.pits("ar", 1)).p_value < 0.05"#)
        .body(|result: TestResult| result.test.p_value);
    api.index("test[name]", |result: TestResult, name: String| {
        let known = ["statistic", "p_value"].into_iter().chain(result.parts.iter().map(|part| part.0));
        match (name.as_str(), result.parts.iter().find(|part| part.0 == name)) {
            ("statistic", _) => Ok(result.test.statistic.into()),
            ("p_value", _) => Ok(result.test.p_value.into()),
            (_, Some((_, part))) => part.clone(),
            (_, None) => Err(Error::unknown("property", &name, known)),
        }
    });
    independent(api);
    dependent(api);
    accuracy(api);
}

/// Tests that assume independent PITs.
fn independent(api: &mut Api) {
    api.function("berkowitz(pits)")
        .about(
            "Likelihood ratio test that the PITs' normal scores have mean 0 and variance 1 (2 df). It assumes \
             independence.",
        )
        .example(r#"berkowitz(record.pits("ar", 1))"#)
        .body(|pits: Pits| Ok(result("Berkowitz", pits.berkowitz()?)));
    api.function("berkowitz_ar(pits)")
        .about(
            "Likelihood ratio test of mean 0, variance 1 and no AR(1) correlation in the PITs' normal scores (3 df).",
        )
        .example(r#"berkowitz_ar(record.pits("ar", 1))"#)
        .body(|pits: Pits| Ok(result("Berkowitz with AR(1)", pits.berkowitz_ar()?)));
    api.function("berkowitz_tail(pits, tail, share)")
        .about(
            "Censored likelihood ratio test (2 df) that looks only at this share of the \"lower\" or \"upper\" tail.",
        )
        .example(r#"berkowitz_tail(record.pits("ar", 1), "lower", 0.1)"#)
        .body(|pits: Pits, tail: String, share: f64| match tail.as_str() {
            "lower" => Ok(result("Berkowitz, lower tail", pits.berkowitz_tail(Tail::Lower, share)?)),
            "upper" => Ok(result("Berkowitz, upper tail", pits.berkowitz_tail(Tail::Upper, share)?)),
            _ => Err(Error::unknown("tail", &tail, ["lower", "upper"])),
        });
    api.function("anderson_darling(pits)")
        .about(
            "The A² test of uniformity, which dwells on the tails, with a finite-sample p-value. It assumes \
             independence.",
        )
        .example(r#"anderson_darling(record.pits("ar", 1))"#)
        .body(|pits: Pits| Ok(result("Anderson-Darling", pits.anderson_darling()?)));
    api.function("cramer_von_mises(pits)")
        .about("The W² test of uniformity, with a finite-sample p-value. It assumes independence.")
        .example(r#"cramer_von_mises(record.pits("ar", 1))"#)
        .body(|pits: Pits| Ok(result("Cramér-von Mises", pits.cramer_von_mises()?)));
    api.function("kolmogorov_smirnov(pits)")
        .about("The √n D test of uniformity, with its exact p-value. It assumes independence.")
        .example(r#"kolmogorov_smirnov(record.pits("ar", 1))"#)
        .body(|pits: Pits| Ok(result("Kolmogorov-Smirnov", pits.kolmogorov_smirnov()?)));
    api.function("pearson(pits, bins)")
        .about("The χ² test that equal bins, 8 by default, hold equal shares of the PITs. It assumes independence.")
        .example(r#"pearson(record.pits("ar", 1), 5)"#)
        .body(|pits: Pits, bins: Option<usize>| Ok(result("Pearson", pits.pearson(bins.unwrap_or(8))?)));
    api.function("ljung_box(pits, options)")
        .about("Tests for autocorrelation in (u - mean)^moment, with one df for each lag.")
        .example(r#"ljung_box(record.pits("ar", 1), #{ moment: 2 })"#)
        .body(|pits: Pits, options: LjungBoxOptions| {
            Ok(result("Ljung-Box", pits.ljung_box(options.first_lag, options.lags, options.moment)?))
        });
    api.function("christoffersen(pits, interval)")
        .about(
            "Tests one-step interval forecasts: that they cover as often as they should (`.coverage`), that misses \
             do not cluster (`.independence`), and, as the result itself, both. `interval` is the coverage of a \
             central interval, or two levels: [0.05, 1] tests a 5% value at risk.",
        )
        .example(r#"christoffersen(record.pits("ar", 1), 0.7)"#)
        .body(|pits: Pits, interval: Vec<f64>| {
            let found = match interval[..] {
                [coverage] => pits.christoffersen(0.5 - 0.5 * coverage, 0.5 + 0.5 * coverage)?,
                [lower, upper] => pits.christoffersen(lower, upper)?,
                _ => bail!("`interval` must be a coverage such as 0.9, or two levels such as [0.05, 1]"),
            };
            let parts = vec![
                ("coverage", Ok(part("Unconditional coverage", found.unconditional))),
                ("independence", found.independence.map(|test| part("Independence", test))),
            ];
            Ok(TestResult { parts, ..result("Christoffersen, conditional coverage", found.conditional) })
        });
}

/// Tests of uniformity that allow for serial correlation.
fn dependent(api: &mut Api) {
    api.function("rossi_sekhposyan(pits, options)")
        .about(
            "Tests of uniformity that allow for serial correlation: `.ks` is √n D, and `.cvm`, also the result \
             itself, is W². The null is simulated from a Newey-West covariance.",
        )
        .example(r#"rossi_sekhposyan(record.pits("ar", 4), #{ lags: 6 }).ks.p_value"#)
        .body(|host: Host, pits: Pits, options: RossiSekhposyanOptions| {
            let lags = options.lags.unwrap_or(pits.lags_at(1));
            let centre = match options.centre.as_str() {
                "sample" => Centre::Sample,
                "uniform" => Centre::Uniform,
                other => return Err(crate::Error::unknown("centre", other, ["sample", "uniform"])),
            };
            let both = pits.rossi_sekhposyan(lags, centre, options.simulations, host.seed())?;
            let parts = vec![
                ("ks", Ok(part("Kolmogorov-Smirnov form", both.ks))),
                ("cvm", Ok(part("Cramér-von Mises form", both.cvm))),
            ];
            Ok(TestResult { parts, ..result("Rossi-Sekhposyan", both.cvm) })
        });
    api.function("knueppel(pits, options)")
        .about("Tests the PITs' raw moments against a uniform's, allowing for serial correlation.")
        .example(r#"knueppel(record.pits("ar", 4), #{ moments: 2, lags: 6 })"#)
        .body(|pits: Pits, options: KnueppelOptions| {
            let lags = options.lags.unwrap_or(pits.lags_at(1));
            Ok(result("Knüppel", pits.knueppel(options.moments, lags)?))
        });
}

fn accuracy(api: &mut Api) {
    api.function("diebold_mariano(loss_a, loss_b, horizon)")
        .about(
            "Two-sided test of equal mean loss, with Harvey, Leybourne and Newbold's correction. A negative \
             statistic favours a. Series are paired by date. On negated log scores it is the Amisano-Giacomini test.",
        )
        .example(r#"diebold_mariano(record.crps("ar", 4), record.crps("var", 4), 4)"#)
        .body(|host: Host, a: Dynamic, b: Dynamic, horizon: usize| {
            Ok(result("Diebold-Mariano", paired(a, b, horizon, &host)?.0.diebold_mariano()))
        });
    api.function("fluctuation_test(loss_a, loss_b, horizon, options)")
        .about(
            "Giacomini and Rossi's test that two forecasters were equally accurate at all times. `.path` is the \
             standardised mean difference in each window, by its last date; negative favours a. It rejects at 5% \
             beyond ± `.critical_value`.",
        )
        .example(r#"fluctuation_test(record.crps("ar", 1), record.crps("var", 1), 1, #{ window: 12 }).path"#)
        .body(|host: Host, a: Dynamic, b: Dynamic, horizon: usize, options: FluctuationOptions| {
            let (losses, dates) = paired(a, b, horizon, &host)?;
            let found = losses.fluctuation(options.window, options.simulations, host.seed())?;
            let ends = &dates[dates.len().saturating_sub(found.path.len())..];
            let path = match ends.first().zip(ends.last()) {
                Some((&first, &last)) => {
                    let value = |date| ends.binary_search(&date).map_or(f64::NAN, |position| found.path[position]);
                    Dynamic::from(Series::unchecked(first, first.through(last).map(value).collect()))
                }
                None => Dynamic::from(Vector::from(found.path)),
            };
            let parts = vec![("critical_value", Ok(found.critical_value.into())), ("path", Ok(path))];
            Ok(TestResult { parts, ..result("Fluctuation test", found.test) })
        });
}
