//! Running backtests, reading them, and pooling their forecasters.

use rhai::{Dynamic, Map};

use super::JointDensity;
use crate::Result;
use crate::backtest::{self, Backtest, Release, backtest};
use crate::combine::{self, Past, Rule};
use crate::data::{Frame, Period};
use crate::error::bail;
use crate::model::Model;
use crate::script::Host;
use crate::script::api::Api;
use crate::script::callback::Callback;
use crate::script::convert::{Options, named, pairs};
use crate::script::vector::Vector;

/// The `release` option: a count from 1, or "latest".
pub(crate) fn release(options: &Options, host: &Host) -> Result<Release> {
    match options.get::<Dynamic>("release")? {
        None => Ok(Release::Nth(1)),
        Some(value) if value.is_string() && value.to_string() == "latest" => Ok(Release::Latest),
        Some(value) if value.is_string() => {
            bail!("the option `release` must be a whole number from 1, or \"latest\", not \"{value}\"")
        }
        Some(value) => named("the option `release`", value, host).map(Release::Nth),
    }
}

fn backtest_options(options: &Options, host: &Host) -> Result<backtest::Options> {
    options.allow(&["target", "horizons", "from", "to", "first_origin", "release", "ragged"])?;
    Ok(backtest::Options {
        horizons: options.get("horizons")?.unwrap_or_else(|| vec![1]),
        from: options.get("from")?,
        to: options.get("to")?,
        first_origin: options.get("first_origin")?,
        release: release(options, host)?,
        ragged: options.get("ragged")?.unwrap_or(false),
        seed: host.seed(),
        cache: host.setup().cache.clone(),
        ..backtest::Options::new(&options.require::<Vec<String>>("target")?)
    })
}

pub(super) fn register(api: &mut Api) {
    api.section("Backtests");
    api.function(
        "backtest(models, data, options)",
        "Refits every model at every origin, on the data as known there. The origin is the last period observed; horizon h forecasts origin + h.\n\
         - `target`: a column, or several to score jointly\n\
         - `horizons`: [1] by default\n\
         - `from`, `to`: the dates forecast, the same at every horizon. Without `to` it runs on to the latest origin, which forecasts every horizon up to the largest\n\
         - `first_origin`: in place of `from`. With neither, the first fit has half of the data\n\
         - `release`: which vintage is the outcome: 1 (the default), 2, ... or \"latest\"\n\
         - `ragged`: true lets models that can do so condition on later periods that were already out",
        r#"backtest([AR("growth", 1), RW("growth")], data, #{ target: "growth", from: "2000Q1" })"#,
        |host: Host, models: Vec<Model>, data: Frame, options: Options| backtest(&models, &data, &backtest_options(&options, &host)?),
    );
    parts(api);
    measures(api);
    pooling(api);
}

fn parts(api: &mut Api) {
    api.function(
        "names(record)",
        "The names of a Backtest's forecasters, in order.",
        "record.names()",
        |record: Backtest| record.names().into_iter().map(str::to_owned).collect::<Vec<_>>(),
    );
    api.function(
        "horizons(record)",
        "The horizons that a Backtest scores.",
        "record.horizons()",
        |record: Backtest| record.horizons().to_vec(),
    );
    api.function(
        "select(record, names)",
        "A Backtest of these forecasters, in this order.",
        r#"record.select("ar")"#,
        |record: Backtest, names: Vec<String>| record.select(&names),
    );
    api.function(
        "renamed(record, old, new)",
        "The Backtest with one forecaster under a new name.",
        r#"pools.renamed("equal", "EW")"#,
        |record: Backtest, old: String, new: String| record.renamed(&old, &new),
    );
    api.function(
        "join(a, b)",
        "The forecasters of two Backtests with the same target and outcomes. Their dates and horizons may differ.",
        "join(record, pools)",
        |a: Backtest, b: Backtest| a.join(&b),
    );
    api.function(
        "between(record, from, to)",
        "The forecasts for dates from one to another. Pools keep the weights they learnt earlier.",
        r#"pools.between("2012Q1", "2019Q4")"#,
        |record: Backtest, from: Period, to: Period| record.between(from, to),
    );
    api.function(
        "excluding(record, from, to)",
        "The forecasts for all other dates.",
        r#"record.excluding("2015Q1", "2015Q4")"#,
        |record: Backtest, from: Period, to: Period| record.excluding(from, to),
    );
    api.function(
        "marginal(record, variable)",
        "The Backtest of one target of a joint one. A pool keeps its weights.",
        r#"backtest(VAR(core, 1), data, #{ target: core }).marginal("rate")"#,
        |record: Backtest, variable: String| record.marginal(&variable),
    );
    api.function(
        "failures(record)",
        "A Table of the forecasts that failed, with the reasons.",
        "record.failures()",
        |record: Backtest| record.failures(),
    );
}

fn measures(api: &mut Api) {
    api.function(
        "log_scores(record, name, horizon)",
        "A Series, by the date forecast, of the log of the density at the outcome. Higher is better.",
        r#"record.log_scores("ar", 1).mean()"#,
        |record: Backtest, name: String, horizon: usize| record.log_scores(&name, horizon),
    );
    api.function(
        "crps(record, name, horizon)",
        "A Series of continuous ranked probability scores, by the date forecast.",
        r#"record.crps("ar", 4).mean()"#,
        |record: Backtest, name: String, horizon: usize| record.crps(&name, horizon),
    );
    api.function("pits(record, name, horizon)", "A Series of the cdf at each outcome. It keeps both tails, so tests stay finite however far out an outcome lies.", r#"record.pits("ar", 1)"#, |record: Backtest, name: String, horizon: usize| record.pits(&name, horizon));
    api.function(
        "errors(record, name, horizon)",
        "A Series of each outcome less the forecast's mean (its median, if the tails are too heavy for a mean).",
        r#"record.errors("ar", 1).sd()"#,
        |record: Backtest, name: String, horizon: usize| record.errors(&name, horizon),
    );
    api.function(
        "outcomes(record)",
        "A Frame of the values that the forecasts are scored against, with a column for each target.",
        "record.outcomes().inflation",
        |record: Backtest| {
            Frame::new(record.outcomes.targets.iter().map(|target| (&target.name, target.evaluated.clone())))
        },
    );
    api.function(
        "conditional_pits(record, name, horizon, order)",
        "A Frame of each target's PITs given the outcomes of those before it in `order`. In a pool, weights are updated by each member's density of those.",
        r#"backtest(VAR(core, 1).named("a"), data, #{ target: core }).conditional_pits("a", 1, ["rate", "growth"]).stacked()"#,
        |record: Backtest, name: String, horizon: usize, order: Vec<String>| record.conditional_pits(&name, horizon, &order),
    );
    api.function(
        "density(record, name, horizon, date)",
        "One forecaster's density for a date, made `horizon` periods before it.",
        r#"record.density("ar", 4, "2015Q1")"#,
        |record: Backtest, name: String, horizon: usize, date: Period| {
            Ok(JointDensity::value(&record.targets().into(), record.density(&name, horizon, date)?))
        },
    );
    api.function(
        "forecast(record, name, origin)",
        "One forecaster's Forecast from an origin; by default, from its last.",
        r#"pools.forecast("recursive")"#,
        |record: Backtest, name: String, origin: Option<Period>| record.forecast(&name, origin),
    );
    api.function(
        "weights(record, name, horizon)",
        "A Frame of a pool's weights by the date forecast, with a column for each member.",
        r#"pools.weights("recursive", 1)"#,
        |record: Backtest, name: String, horizon: usize| record.weights(&name, horizon),
    );
}

fn pooling(api: &mut Api) {
    api.function(
        "combine(record, rules, options)",
        "A Backtest with one pool for each rule in #{ name: rule }. A rule is a function of `past` that returns a non-negative number for each member.\n\
         - `pool`: \"linear\" (the default), \"log\" or \"quantile\"\n\
         - `training`: the first so many dates at each horizon train the rules but get no pooled forecast",
        "record.combine(#{ forgetful: |past| softmax(past.log_scores.discounted(0.9).column_sums()) }, #{ training: 8 })",
        |host: Host, record: Backtest, rules: Map, options: Options| {
            options.allow(&["pool", "training"])?;
            let pool = options.get::<String>("pool")?.map(|name| name.parse()).transpose()?.unwrap_or_default();
            let callbacks = pairs::<Callback>(rules, &host)?;
            let closures: Vec<_> = callbacks.iter().map(|(_, rule)| |past: &Past| rule.call(vec![Dynamic::from(past.clone())]).map(Vector::into_values)).collect();
            let rules: Vec<(&str, Rule)> = callbacks.iter().zip(&closures).map(|((name, _), rule)| (name.as_str(), rule as Rule)).collect();
            record.combine(&rules, &combine::Options { pool, training: options.get("training")?.unwrap_or(0) })
        },
    );
    api.function(
        "recalibrated(record)",
        "Passes each forecast through the beta cdf that best fits that forecaster's PITs, as far as they were known at its origin. \
         On a linear pool this is the beta-transformed pool.",
        r#"pools.recalibrated().pits("equal", 1)"#,
        |record: Backtest| record.recalibrated(),
    );
    api.function(
        "past(record, horizon, origin)",
        "What a rule would be given at an origin, to try rules by hand.",
        r#"log_score_weights(record.past(1, "2015Q4"))"#,
        |record: Backtest, horizon: usize, origin: Period| record.past(horizon, origin),
    );
}
