//! Running backtests, reading them, and pooling their forecasters.

use rhai::{Dynamic, Map};

use crate::Result;
use crate::backtest::{self, Backtest, Release, backtest};
use crate::combine::{self, DensityRule, Past, Rule};
use crate::data::{Frame, Period};
use crate::error::bail;
use crate::model::Model;
use crate::script::Host;
use crate::script::api::Api;
use crate::script::callback::Callback;
use crate::script::convert::{Argument, pairs};
use crate::script::joint_density::JointDensity;
use crate::script::options::options;
use crate::script::vector::Vector;

/// A count from 1, or "latest".
impl Argument for Release {
    const KIND: &'static str = "whole number or text";

    fn convert(value: Dynamic, host: &Host) -> Result<Self> {
        match value.is_string().then(|| value.to_string()).as_deref() {
            Some("latest") => Ok(Self::Latest),
            Some(other) => bail!("must be a whole number from 1, or \"latest\", not \"{other}\""),
            None => usize::convert(value, host).map(Self::Nth),
        }
    }
}

options! {
    struct BacktestOptions {
        /// a column, or several to score jointly
        target: Vec<String>,
        /// [1] by default
        horizons: Vec<usize> = vec![1],
        /// the dates forecast, the same at every horizon. Without `to` it runs on to the latest origin, which
        /// forecasts every horizon up to the largest
        from: Option<Period>,
        to: Option<Period>,
        /// in place of `from`. With neither, the first fit has half of the data
        first_origin: Option<Period>,
        /// which vintage is the outcome: 1 (the default), 2, ... or "latest"
        release: Release = Release::Nth(1),
        /// true lets models that can do so condition on later periods that were already out
        ragged: bool = false,
        /// makes each forecast this many days after its origin's last day, from all that was out by then, so that
        /// horizon 1 is the nowcast
        day: Option<i64>,
    }

    struct CombineOptions {
        /// "linear" (the default), "log" or "quantile"
        pool: Option<String>,
        /// for a quantile pool, the share of the weight dropped at each end of the members' quantiles; 0.5 leaves their
        /// median
        trim: f64 = 0.0,
        /// the first so many dates at each horizon train the rules but get no pooled forecast
        training: usize = 0,
    }
}

fn backtest_options(options: BacktestOptions, host: &Host) -> backtest::Options {
    backtest::Options {
        horizons: options.horizons,
        from: options.from,
        to: options.to,
        first_origin: options.first_origin,
        release: options.release,
        ragged: options.ragged,
        day: options.day,
        seed: host.seed(),
        cache: host.setup().cache.clone(),
        ..backtest::Options::new(&options.target)
    }
}

pub(super) fn register(api: &mut Api) {
    api.section("Backtests");
    api.function("backtest(models, data, options)")
        .about(
            "Refits every model at every origin, on the data as known there. The origin is the last period \
             observed; horizon h forecasts origin + h.",
        )
        .example(r#"backtest([AR("growth", 1), RW("growth")], data, #{ target: "growth", from: "2000Q1" })"#)
        .body(|host: Host, models: Vec<Model>, data: Frame, options: BacktestOptions| {
            backtest(&models, &data, &backtest_options(options, &host))
        });
    parts(api);
    measures(api);
    pooling(api);
}

fn parts(api: &mut Api) {
    api.function("names(record)")
        .about("The names of a Backtest's forecasters, in order.")
        .example("record.names()")
        .body(|record: Backtest| record.names().into_iter().map(str::to_owned).collect::<Vec<_>>());
    api.function("horizons(record)")
        .about("The horizons that a Backtest scores.")
        .example("record.horizons()")
        .body(|record: Backtest| record.horizons().to_vec());
    api.function("select(record, names)")
        .about("A Backtest of these forecasters, in this order.")
        .example(r#"record.select("ar")"#)
        .body(|record: Backtest, names: Vec<String>| record.select(&names));
    api.function("renamed(record, old, new)")
        .about("The Backtest with one forecaster under a new name.")
        .example(r#"pools.renamed("equal", "EW")"#)
        .body(|record: Backtest, old: String, new: String| record.renamed(&old, &new));
    api.function("join(a, b)")
        .about(
            "The forecasters of two Backtests with the same target and outcomes. Their dates and horizons may differ.",
        )
        .example("join(record, pools)")
        .body(|a: Backtest, b: Backtest| a.join(&b));
    api.function("between(record, from, to)")
        .about("The forecasts for dates from one to another. Pools keep the weights they learnt earlier.")
        .example(r#"pools.between("2012Q1", "2019Q4")"#)
        .body(|record: Backtest, from: Period, to: Period| record.between(from, to));
    api.function("excluding(record, from, to)")
        .about("The forecasts for all other dates.")
        .example(r#"record.excluding("2015Q1", "2015Q4")"#)
        .body(|record: Backtest, from: Period, to: Period| record.excluding(from, to));
    api.function("marginal(record, variable)")
        .about("The Backtest of one target of a joint one. A pool keeps its weights.")
        .example(r#"backtest(VAR(core, 1), data, #{ target: core }).marginal("rate")"#)
        .body(|record: Backtest, variable: String| record.marginal(&variable));
    api.function("failures(record)")
        .about("A Table of the forecasts that failed, with the reasons. A pool's members are included.")
        .example("record.failures()")
        .body(|record: Backtest| record.failures());
}

fn measures(api: &mut Api) {
    api.function("log_scores(record, name, horizon)")
        .about("A Series, by the date forecast, of the log of the density at the outcome. Higher is better.")
        .example(r#"record.log_scores("ar", 1).mean()"#)
        .body(|record: Backtest, name: String, horizon: usize| record.log_scores(&name, horizon));
    api.function("crps(record, name, horizon)")
        .about("A Series of continuous ranked probability scores, by the date forecast.")
        .example(r#"record.crps("ar", 4).mean()"#)
        .body(|record: Backtest, name: String, horizon: usize| record.crps(&name, horizon));
    api.function("pits(record, name, horizon, options)")
        .about(
            "A Series of the cdf at each outcome. It keeps both tails, so tests stay finite however far out an \
             outcome lies. An outcome on a point mass gets a seeded uniform draw within the jump.",
        )
        .example(r#"record.pits("ar", 1)"#)
        .body(|record: Backtest, name: String, horizon: usize, options: super::rounding::Rounded| {
            record.rounded_pits(&name, horizon, options.step(&record)?)
        });
    api.function("errors(record, name, horizon)")
        .about("A Series of each outcome less the forecast's mean (its median, if the tails are too heavy for a mean).")
        .example(r#"record.errors("ar", 1).sd()"#)
        .body(|record: Backtest, name: String, horizon: usize| record.errors(&name, horizon));
    api.function("outcomes(record)")
        .about("A Frame of the values that the forecasts are scored against, with a column for each target.")
        .example("record.outcomes().inflation")
        .body(|record: Backtest| {
            Frame::new(record.outcomes.targets.iter().map(|target| (&target.name, target.evaluated.clone())))
        });
    api.function("conditional_pits(record, name, horizon, order)")
        .about(
            "A Frame of each target's PITs given the outcomes of those before it in `order`. In a pool, weights are \
             updated by each member's density of those.",
        )
        .example(concat!(
            r#"backtest(VAR(core, 1).named("a"), data, #{ target: core })"#,
            r#".conditional_pits("a", 1, ["rate", "growth"]).stacked()"#
        ))
        .body(|record: Backtest, name: String, horizon: usize, order: Vec<String>| {
            record.conditional_pits(&name, horizon, &order)
        });
    api.function("density(record, name, horizon, date)")
        .about("One forecaster's density for a date, made `horizon` periods before it.")
        .example(r#"record.density("ar", 4, "2015Q1")"#)
        .body(|record: Backtest, name: String, horizon: usize, date: Period| {
            Ok(JointDensity::value(&record.targets().into(), record.density(&name, horizon, date)?))
        });
    api.function("forecast(record, name, origin)")
        .about(
            "One forecaster's Forecast from an origin; by default, from its last. Its models are fitted again for \
                other horizons and for paths.",
        )
        .example(r#"pools.forecast("recursive")"#)
        .body(|record: Backtest, name: String, origin: Option<Period>| record.forecast(&name, origin));
    api.function("weights(record, name, horizon)")
        .about("A Frame of a pool's weights by the date forecast, with a column for each member.")
        .example(r#"pools.weights("recursive", 1)"#)
        .body(|record: Backtest, name: String, horizon: usize| record.weights(&name, horizon));
}

fn pooling(api: &mut Api) {
    api.function("combine(record, rules, options)")
        .about(
            "A Backtest with one pool for each rule in #{ name: rule }. A rule is a function of `past` that returns \
             a non-negative number for each member.",
        )
        .example(
            "record.combine(#{ forgetful: |past| softmax(past.log_scores.discounted(0.9).column_sums()) }, #{ \
             training: 8 })",
        )
        .body(|host: Host, record: Backtest, rules: Map, options: CombineOptions| {
            let pool = options.pool.map(|name| name.parse()).transpose()?.unwrap_or_default();
            let callbacks = pairs::<Callback>(rules, &host)?;
            let closures: Vec<_> = callbacks
                .iter()
                .map(|(_, rule)| |past: &Past| rule.call(vec![Dynamic::from(past.clone())]).map(Vector::into_values))
                .collect();
            let rules: Vec<(&str, Rule)> =
                callbacks.iter().zip(&closures).map(|((name, _), rule)| (name.as_str(), rule as Rule)).collect();
            record.combine(&rules, &combine::Options { pool, trim: options.trim, training: options.training })
        });
    api.function("pool_by(record, rules)")
        .about(
            "As `combine`, for rules that return the pooled Density itself in place of weights. They can build it in \
             any way from `past.densities`.",
        )
        .example("record.pool_by(#{ normal: |past| normal(past.means.mean(), past.sds.max()) })")
        .body(|host: Host, record: Backtest, rules: Map| {
            let callbacks = pairs::<Callback>(rules, &host)?;
            let closures: Vec<_> =
                callbacks.iter().map(|(_, rule)| |past: &Past| rule.call(vec![Dynamic::from(past.clone())])).collect();
            let named = callbacks.iter().zip(&closures).map(|((name, _), rule)| (name.as_str(), rule as DensityRule));
            record.pool_by(&named.collect::<Vec<_>>())
        });
    api.function("recalibrated(record)")
        .about(
            "Passes each forecast through the beta cdf that best fits that forecaster's PITs, as far as they were \
             known at its origin. On a linear pool this is the beta-transformed pool.",
        )
        .example(r#"pools.recalibrated().pits("equal", 1)"#)
        .body(|record: Backtest| record.recalibrated());
    api.function("past(record, horizon, origin)")
        .about("What a rule would be given at an origin, to try rules by hand.")
        .example(r#"log_score_weights(record.past(1, "2015Q4"))"#)
        .body(|record: Backtest, horizon: usize, origin: Period| record.past(horizon, origin));
}
