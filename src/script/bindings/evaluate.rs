//! A Backtest's tables, its further scores, and its weights by class.

use rhai::Dynamic;

use super::densities::Bounds;
use super::rounding::Rounded;
use crate::Result;
use crate::backtest::Backtest;
use crate::data::{Frame, Series};
use crate::evaluate::{self, Bootstrap, Event, Score, confidence_set_of};
use crate::script::Host;
use crate::script::api::Api;
use crate::script::callback::Callback;
use crate::script::options::options;

options! {
    struct DateOptions {
        /// false keeps each forecaster's own dates
        common: bool = true,
    }

    struct ScoreOptions of "scores" {
        /// levels for quantile scores; 0.05 adds the column `quantile_5`
        quantiles: Vec<f64> = Vec::new(),
        /// coverages for interval scores; 0.9 adds `interval_90`
        intervals: Vec<f64> = Vec::new(),
        /// any of "lower", "upper", "tails" and "centre"; adds `crps_lower` and so on
        weighted_crps: Vec<String> = Vec::new(),
        /// such as #{ below: 0 }; adds `brier`
        event: Option<Bounds>,
    } + dates: DateOptions

    struct ScoreTableOptions {} + scores: ScoreOptions + outcomes: Rounded

    struct PitTableOptions {} + dates: DateOptions + outcomes: Rounded

    struct BootstrapOptions {
        /// 0.9 by default
        confidence: f64 = 0.9,
        /// dates resampled together; by default the larger of ⌊n^(1/3)⌋ and 2h - 1
        block: Option<usize>,
        /// 2,000 by default
        simulations: Option<usize>,
    }

    struct RecordSetOptions {
        /// "log_score" (the default), "crps", "rmse", "energy_score", or a weighted CRPS such as "crps_lower"
        score: Option<String>,
    } + set: BootstrapOptions

    struct LossSetOptions {
        /// for a Frame of losses, how far ahead its forecasts were; 1 by default
        horizon: usize = 1,
    } + set: BootstrapOptions
}

fn event(bounds: &Bounds) -> Result<Event> {
    bounds.interval().map(|(above, below)| Event { above, below })
}

impl DateOptions {
    fn with(&self, extra: Vec<Score>, host: &Host) -> evaluate::Options {
        evaluate::Options { common: self.common, seed: host.seed(), rounded: None, extra }
    }
}

fn table_options(options: ScoreOptions, host: &Host) -> Result<evaluate::Options> {
    let mut extra: Vec<Score> = options.quantiles.into_iter().map(Score::Quantile).collect();
    extra.extend(options.intervals.into_iter().map(Score::Interval));
    for region in options.weighted_crps {
        extra.push(Score::WeightedCrps(region.parse()?));
    }
    extra.extend(options.event.as_ref().map(event).transpose()?.map(Score::Brier));
    Ok(options.dates.with(extra, host))
}

fn bootstrap(options: &BootstrapOptions, host: &Host) -> Bootstrap {
    let usual = Bootstrap::new(host.seed());
    Bootstrap { block: options.block, simulations: options.simulations.unwrap_or(usual.simulations), ..usual }
}

fn score(name: Option<String>, host: &Host) -> Result<Score> {
    name.map_or(Ok(Score::Log), |name| Score::named(&name, host.seed()))
}

pub(super) fn register(api: &mut Api) {
    api.section("Evaluation");
    tables(api);
    series(api);
}

fn tables(api: &mut Api) {
    api.function("scores(record, options)")
        .about(
            "A Table of each forecaster's mean `log_score` (higher is better), `crps`, `rmse` and `coverage_90` at \
             each horizon, on the `n` dates that all share. Several targets get a joint `log_score`, an \
             `energy_score` and an RMSE each.",
        )
        .example(r#"join(record, pools).scores(#{ intervals: 0.9, event: #{ below: 1 } })"#)
        .body(|host: Host, record: Backtest, options: ScoreTableOptions| {
            let rounded = options.outcomes.step(&record)?;
            record.scores(&evaluate::Options { rounded, ..table_options(options.scores, &host)? })
        });
    api.function("pit_tests(record, options)")
        .about(
            "A Table of p-values for the calibration of each forecaster at each horizon, with a verdict. Beyond one \
             step only the Rossi-Sekhposyan and Knüppel tests, which allow for overlap, are starred or count.",
        )
        .example("pools.pit_tests()")
        .body(|host: Host, record: Backtest, options: PitTableOptions| {
            let rounded = options.outcomes.step(&record)?;
            record.pit_tests(&evaluate::Options { rounded, ..options.dates.with(Vec::new(), &host) })
        });
    api.function("rounding_step(series)")
        .about("The largest step by whose multiples a Series' values differ, or () if they are not rounded.")
        .example(r#"series("2020Q1", [0.25, 1, 1.5]).rounding_step()"#)
        .body(|series: Series| series.rounding_step().map_or(Dynamic::UNIT, Dynamic::from));
    api.function("compare(record, benchmark, options)")
        .about(
            "A Table of each forecaster's gain in log score over the benchmark and its ratios of the other scores, \
             each with the p-value of a Diebold-Mariano test (for the log score, Amisano-Giacomini). With `common: \
             false` each is compared on the dates it shares with the benchmark.",
        )
        .example(r#"join(record, pools).compare("ar")"#)
        .body(|host: Host, record: Backtest, benchmark: String, options: ScoreOptions| {
            record.compare(&benchmark, &table_options(options, &host)?)
        });
    api.function("model_confidence_set(record, options)")
        .about(
            "A Table of the forecasters that cannot be told from the best (Hansen, Lunde and Nason), on the dates \
             that all share. A Frame of losses will do for the Backtest, with the option `horizon` in place of \
             `score`.",
        )
        .example(r#"join(record, pools).model_confidence_set(#{ score: "crps" })"#)
        .body(|host: Host, record: Backtest, options: RecordSetOptions| {
            record.confidence_set(score(options.score, &host)?, options.set.confidence, bootstrap(&options.set, &host))
        });
    api.overload("model_confidence_set(losses, options)", |host: Host, losses: Frame, options: LossSetOptions| {
        confidence_set_of(&losses, options.horizon, options.set.confidence, bootstrap(&options.set, &host))
    });
}

fn series(api: &mut Api) {
    api.function("quantile_scores(record, name, horizon, level)")
        .about("A Series of pinball losses of the forecasts' quantile q at this level: (1(y < q) - level) (q - y).")
        .example(r#"record.quantile_scores("ar", 4, 0.05).mean()"#)
        .body(|record: Backtest, name: String, horizon: usize, level: f64| {
            record.scored(&name, horizon, Score::Quantile(level))
        });
    api.function("interval_scores(record, name, horizon, coverage)")
        .about(
            "A Series of the central interval's width, plus 2 / (1 - coverage) times the distance by which it missed.",
        )
        .example(r#"record.interval_scores("ar", 4, 0.9).mean()"#)
        .body(|record: Backtest, name: String, horizon: usize, coverage: f64| {
            record.scored(&name, horizon, Score::Interval(coverage))
        });
    api.function("weighted_crps(record, name, horizon, region)")
        .about(
            "A Series of the CRPS with its quantile levels α weighted toward a region: \"lower\" by (1 - α)², \
             \"upper\" by α², \"tails\" by (2α - 1)² or \"centre\" by α (1 - α).",
        )
        .example(r#"record.weighted_crps("ar", 1, "upper").mean()"#)
        .body(|record: Backtest, name: String, horizon: usize, region: String| {
            record.scored(&name, horizon, Score::WeightedCrps(region.parse()?))
        });
    api.function("energy_scores(record, name, horizon)")
        .about(
            "A Series of E‖X - y‖ - ½ E‖X - X'‖, the CRPS of several targets at once, from 2,000 draws each. It \
             depends on their units.",
        )
        .example(r#"backtest(VAR(core, 1).named("a"), data, #{ target: core, from: "2018Q1" }).energy_scores("a", 1)"#)
        .body(|host: Host, record: Backtest, name: String, horizon: usize| {
            record.scored(&name, horizon, Score::Energy(host.seed()))
        });
    api.function("probabilities(record, name, horizon, event)")
        .about(
            "A Series, by the date forecast, of the probability given to an event such as #{ below: 0 } or #{ \
             above: 1, below: 3 }.",
        )
        .example(r#"pools.probabilities("equal", 4, #{ below: 1 })"#)
        .body(|record: Backtest, name: String, horizon: usize, bounds: Bounds| {
            record.probabilities(&name, horizon, event(&bounds)?)
        });
    api.function("brier_scores(record, name, horizon, event)")
        .about(
            "A Series of (p - 1)² where the event happened and p² where it did not, p being its forecast probability.",
        )
        .example(r#"pools.brier_scores("equal", 4, #{ below: 1 }).mean()"#)
        .body(|record: Backtest, name: String, horizon: usize, bounds: Bounds| {
            record.scored(&name, horizon, Score::Brier(event(&bounds)?))
        });
    api.function("cumulative_gain(record, name, horizon, benchmark, score)")
        .about(
            "A Series of how much better than the benchmark a forecaster has scored so far. `score` is \
             \"log_score\" by default, or \"crps\", \"rmse\" (squared errors), \"energy_score\" or a weighted CRPS \
             such as \"crps_lower\".",
        )
        .example(r#"record.cumulative_gain("var", 1, "ar", "crps")"#)
        .body(|host: Host, record: Backtest, name: String, horizon: usize, benchmark: String, rule: Option<String>| {
            record.cumulative_gain(&name, &benchmark, horizon, score(rule, &host)?)
        });
    api.function("class_weights(record, name, horizon, class_of)")
        .about(
            "A Frame of a pool's weights summed by class. `class_of` is a function from a member's name to its class.",
        )
        .example(
            r#"pools.class_weights("recursive", 1, |name| if name == "ar" { "univariate" } else { "multivariate" })"#,
        )
        .body(|record: Backtest, name: String, horizon: usize, class_of: Callback| {
            record.class_weights(&name, horizon, |member| class_of.call(vec![Dynamic::from(member.to_owned())]))
        });
}
