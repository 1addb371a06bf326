//! Regressions on indicators of a higher frequency.

use crate::model::{BridgeOptions, MidasOptions, Model};
use crate::script::api::Api;
use crate::script::options::options;

options! {
    struct BridgeChoices {
        /// the target's own lags; 1 by default
        lags: usize = BridgeOptions::default().lags,
        /// "mean" of the quarter's months, or "growth", the weights 1, 2, 3, 2, 1 for monthly growth rates. By default
        /// each indicator takes whichever is more correlated with the target
        aggregate: Option<String>,
        /// false for plain least squares. By default coefficients are shrunk and extreme rows count for less
        shrink: bool = true,
    }

    struct MidasChoices {
        /// the target's own lags; 1 by default
        lags: usize = MidasOptions::default().lags,
        /// how many of the target's periods the indicators' values cover; 2 by default, which is six months
        periods: usize = MidasOptions::default().periods,
        /// that of the polynomial on which an indicator's coefficients lie; 5 by default, or 2 without `shrink`
        degree: Option<usize>,
        /// as for `bridge`; higher degrees are shrunk harder
        shrink: bool = true,
    }
}

pub(super) fn register(api: &mut Api) {
    api.section("Models");
    api.function("bridge(target, indicators, options)")
        .about(
            "A regression of the target on its own lags and on one aggregate of each indicator, whose frequency may \
             be higher. Months that are not out are forecast, and add to the spread. An indicator that is absent, \
             stale or too short is left out with a warning.",
        )
        .example(r#"bridge("growth", "ip").fit(join(data, frame(#{ ip: dataset("us_monthly").ip.growth() })))"#)
        .body(|target: String, indicators: Vec<String>, options: BridgeChoices| {
            let aggregate = options.aggregate.map(|name| name.parse()).transpose()?;
            Model::bridge(
                &target,
                &indicators,
                &BridgeOptions { lags: options.lags, aggregate, shrink: options.shrink },
            )
        });
    api.function("MIDAS(target, indicators, options)")
        .about("As `bridge`, but each of an indicator's latest months has its own coefficient, on a polynomial.")
        .example(r#"MIDAS("growth", "ip").fit(join(data, frame(#{ ip: dataset("us_monthly").ip.growth() })))"#)
        .body(|target: String, indicators: Vec<String>, options: MidasChoices| {
            let MidasChoices { lags, periods, degree, shrink } = options;
            Model::midas(&target, &indicators, &MidasOptions { lags, periods, degree, shrink })
        });
}
