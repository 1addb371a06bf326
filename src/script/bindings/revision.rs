//! Why a forecast changed.

use crate::data::Period;
use crate::model::Forecast;
use crate::script::api::Api;
use crate::script::options::options;

options! {
    struct RevisionOptions {
        /// gives a row for each member at that date, in place of a row for each date
        date: Option<Period>,
    }
}

pub(super) fn register(api: &mut Api) {
    api.function("revision(forecast, previous, variable, options)")
        .about(
            "A Table of why a pool's mean changed since an earlier forecast. At each date that both have, the columns \
             `members`, `weights`, `data` and `other` add up to the `revision`.",
        )
        .example(
            r#"pools.forecast("recursive", "2015Q4").revision(pools.forecast("recursive", "2015Q3"), "inflation")"#,
        )
        .body(|forecast: Forecast, previous: Forecast, variable: String, options: RevisionOptions| {
            match options.date {
                Some(date) => forecast.revision_by_member(&previous, &variable, date),
                None => forecast.revision(&previous, &variable),
            }
        });
}
