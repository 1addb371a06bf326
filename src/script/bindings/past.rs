//! What a weighting rule reads, and the native optimisers. The other rules are in `stdlib/`.

use rhai::Dynamic;

use super::densities::Bounds;
use crate::Result;
use crate::combine::{Measure, Past};
use crate::script::Host;
use crate::script::api::Api;
use crate::script::convert::named;
use crate::script::joint_density::JointDensity;
use crate::script::vector::Vector;

pub(super) fn register(api: &mut Api) {
    api.section("Inside a weighting rule");
    api.property("past.names")
        .about("The members: the forecasters with a forecast at this origin and horizon.")
        .example("past.names")
        .body(|past: Past| past.names().into_iter().map(str::to_owned).collect::<Vec<_>>());
    api.property("past.members")
        .about("The number of members.")
        .example("past.members")
        .body(|past: Past| past.shape().1);
    api.property("past.rows")
        .about("The number of earlier forecasts at this horizon whose outcomes are known. It may be 0.")
        .example("past.rows")
        .body(|past: Past| past.shape().0);
    api.property("past.origin")
        .about("The last period observed.")
        .example("past.origin")
        .body(|past: Past| past.origin());
    api.property("past.horizon")
        .about("How many periods ahead the members are forecasting.")
        .example("past.horizon")
        .body(|past: Past| past.horizon());
    api.property("past.dates")
        .about("The date that each row forecast, oldest first.")
        .example("past.dates")
        .body(|past: Past| past.dates());
    api.property("past.outcomes")
        .about(
            "Each row's outcome: the release that the backtest scores, or the first under `release: \"latest\"`. Later \
             revisions do not change it.",
        )
        .example("past.outcomes")
        .body(|past: Past| past.outcomes().map(Vector::from));
    api.function("last(past, rows)")
        .about("The same with only the last so many rows.")
        .example("past.last(8).rows")
        .body(|past: Past, rows: usize| past.last(rows));
    api.function("select(past, members)")
        .about("The same with only these members, given by name or by position from 0.")
        .example(r#"past.select(["var"]).log_scores"#)
        .body(|host: Host, past: Past, members: Vec<Dynamic>| {
            let position = |member: Dynamic| {
                if member.is_string() { past.position(&member.to_string()) } else { named("a member", member, &host) }
            };
            past.select(&members.into_iter().map(position).collect::<Result<Vec<usize>>>()?)
        });

    api.property("past.log_scores")
        .about(
            "A Matrix of log scores, rows × members. Where a member made no forecast it counts as the equal-weight \
             pool of those who did; where its fit failed, as the worst of them.",
        )
        .example("past.log_scores")
        .body(|past: Past| past.matrix(Measure::LogScore));
    api.property("past.pits")
        .about("A Matrix of PITs, rows × members.")
        .example("past.pits")
        .body(|past: Past| past.matrix(Measure::Pit));
    api.property("past.crps")
        .about("A Matrix of continuous ranked probability scores, rows × members.")
        .example("past.crps")
        .body(|past: Past| past.matrix(Measure::Crps));
    api.property("past.errors")
        .about("A Matrix of outcomes less forecast means, rows × members.")
        .example("past.errors")
        .body(|past: Past| past.matrix(Measure::Error));
    api.property("past.present")
        .about("A Matrix with 1 where the member made that row's forecast, and 0 where another stands in for it.")
        .example("past.present")
        .body(|past: Past| past.present());

    api.function("probabilities(past, event)")
        .about("A Matrix of the probability that each member gave to an event such as #{ below: 0 }, rows × members.")
        .example("past.probabilities(#{ below: 1 })")
        .body(|past: Past, event: Bounds| event.interval().and_then(|(low, high)| past.probabilities(low, high)));

    api.property("past.densities")
        .about("An array of the members' current forecasts.")
        .example("past.densities[0].quantile(0.9)")
        .body(|past: Past| {
            let targets = past.targets().into();
            past.densities().into_iter().map(|joint| JointDensity::value(&targets, joint)).collect::<Vec<_>>()
        });
    api.property("past.means")
        .about("The means of the current forecasts.")
        .example("past.means")
        .body(|past: Past| past.each_density("`past.means`", |density| density.mean()).map(Vector::from));
    api.property("past.sds")
        .about("The standard deviations of the current forecasts.")
        .example("past.sds")
        .body(|past: Past| past.each_density("`past.sds`", |density| Ok(density.sd())).map(Vector::from));
    api.property("past.previous_weights")
        .about("This rule's weights at the last origin: equal at first, and an equal share for a member that is new.")
        .example("past.previous_weights")
        .body(|past: Past| Vector::from(past.previous_weights()));
    api.property("past.bic")
        .about(
            "Each current fit's BIC for the target's equation: n (ln(2π SSR/n) + 1) + (k + 1) ln n. Unless every \
             member is direct, it is that of the one-step regression. It warns if the members' n differ.",
        )
        .example("past.bic")
        .body(|past: Past| past.bic().map(Vector::from));
    api.property("past.log_evidence")
        .about(
            "Each member's log marginal likelihood of the target, one step ahead, on the rows that all members \
             share. A regression's prior is Zellner's with g = n, and an inverse gamma for the variance worth three \
             of the target's changes.",
        )
        .example("past.log_evidence")
        .body(|past: Past| past.log_evidence().map(Vector::from));

    api.section("Weighting rules");
    api.function("optimal_weights(past, criterion)")
        .about(
            "The linear pool that would have done best over the rows, by \"log_score\" (the default) or \"crps\", \
             both solved exactly, or by \"anderson_darling\", \"cramer_von_mises\" or \"kolmogorov_smirnov\", found \
             by a wide deterministic search.",
        )
        .example(r#"optimal_weights(past.last(20), "crps")"#)
        .body(|past: Past, criterion: Option<String>| {
            past.optimal_weights(criterion.as_deref().unwrap_or("log_score")).map(Vector::from)
        });
}
