//! What a weighting rule reads, and the native optimisers. The other rules are in `stdlib/`.

use rhai::Dynamic;

use super::JointDensity;
use crate::Result;
use crate::combine::{Measure, Past};
use crate::script::Host;
use crate::script::api::Api;
use crate::script::convert::named;
use crate::script::vector::Vector;

pub(super) fn register(api: &mut Api) {
    api.section("Inside a weighting rule");
    api.property(
        "past.names",
        "The members: the forecasters with a forecast at this origin and horizon.",
        "past.names",
        |past: Past| past.names().into_iter().map(str::to_owned).collect::<Vec<_>>(),
    );
    api.property("past.members", "The number of members.", "past.members", |past: Past| past.shape().1);
    api.property(
        "past.rows",
        "The number of earlier forecasts at this horizon whose outcomes are known. It may be 0.",
        "past.rows",
        |past: Past| past.shape().0,
    );
    api.property("past.origin", "The last period observed.", "past.origin", |past: Past| past.origin());
    api.property(
        "past.horizon",
        "How many periods ahead the members are forecasting.",
        "past.horizon",
        |past: Past| past.horizon(),
    );
    api.property("past.dates", "The date that each row forecast, oldest first.", "past.dates", |past: Past| {
        past.dates()
    });
    api.property(
        "past.outcomes",
        "Each row's outcome, as it was known at the origin.",
        "past.outcomes",
        |past: Past| past.outcomes().map(Vector::from),
    );
    api.function(
        "last(past, rows)",
        "The same with only the last so many rows.",
        "past.last(8).rows",
        |past: Past, rows: usize| past.last(rows),
    );
    api.function(
        "select(past, members)",
        "The same with only these members, given by name or by position from 0.",
        r#"past.select(["var"]).log_scores"#,
        |host: Host, past: Past, members: Vec<Dynamic>| {
            let position = |member: Dynamic| {
                if member.is_string() { past.position(&member.to_string()) } else { named("a member", member, &host) }
            };
            past.select(&members.into_iter().map(position).collect::<Result<Vec<usize>>>()?)
        },
    );

    let matrices = [
        (
            "past.log_scores",
            "A Matrix of log scores, rows × members. Where a member made no forecast it counts as the equal-weight pool of those who did; \
             where its fit failed, as the worst of them.",
            Measure::LogScore,
        ),
        ("past.pits", "A Matrix of PITs, rows × members.", Measure::Pit),
        ("past.crps", "A Matrix of continuous ranked probability scores, rows × members.", Measure::Crps),
        ("past.errors", "A Matrix of outcomes less forecast means, rows × members.", Measure::Error),
    ];
    for (signature, help, measure) in matrices {
        api.property(signature, help, signature, move |past: Past| past.matrix(measure));
    }
    api.property(
        "past.present",
        "A Matrix with 1 where the member made that row's forecast, and 0 where another stands in for it.",
        "past.present",
        |past: Past| past.present(),
    );

    api.property(
        "past.densities",
        "An array of the members' current forecasts.",
        "past.densities[0].quantile(0.9)",
        |past: Past| {
            let targets = past.targets().into();
            past.densities().into_iter().map(|joint| JointDensity::value(&targets, joint)).collect::<Vec<_>>()
        },
    );
    api.property("past.means", "The means of the current forecasts.", "past.means", |past: Past| {
        past.each_density("`past.means`", |density| density.mean()).map(Vector::from)
    });
    api.property("past.sds", "The standard deviations of the current forecasts.", "past.sds", |past: Past| {
        past.each_density("`past.sds`", |density| Ok(density.sd())).map(Vector::from)
    });
    api.property(
        "past.previous_weights",
        "This rule's weights at the last origin: equal at first, and an equal share for a member that is new.",
        "past.previous_weights",
        |past: Past| Vector::from(past.previous_weights()),
    );
    api.property("past.bic", "Each current fit's BIC for the target's equation: n (ln(2π SSR/n) + 1) + (k + 1) ln n. It warns if the members' n differ.", "past.bic", |past: Past| past.bic().map(Vector::from));
    api.property(
        "past.log_evidence",
        "Each member's log marginal likelihood of the target, one step ahead, on the rows that all members share. A regression's prior is \
         Zellner's with g = n, and an inverse gamma for the variance worth three of the target's changes.",
        "past.log_evidence",
        |past: Past| past.log_evidence().map(Vector::from),
    );

    api.section("Weighting rules");
    api.function(
        "optimal_weights(past, criterion)",
        "The linear pool that would have done best over the rows, by \"log_score\" (the default) or \"crps\", both solved exactly, or by \
         \"anderson_darling\", \"cramer_von_mises\" or \"kolmogorov_smirnov\", found by a wide deterministic search.",
        r#"optimal_weights(past.last(20), "crps")"#,
        |past: Past, criterion: Option<String>| past.optimal_weights(criterion.as_deref().unwrap_or("log_score")).map(Vector::from),
    );
}
