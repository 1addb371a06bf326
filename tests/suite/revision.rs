//! Why a pool's forecast changed, and the fan that shows it.

use crate::common::{US, assert_close, fails, numbers};
use crate::picture::Picture;

/// Defines `pools(options)`, of three members with changing weights, and `pair(record)`, its two last forecasts.
const POOLS: &str = r#"
    let models = [AR("inflation", 1).named("a"), AR("inflation", 4).rolling(40).named("b"), RW("inflation").named("c")];
    let record = backtest(models.map(|m| m.predictive("plug_in")), data,
        #{ target: "inflation", from: "2013Q1", horizons: [1, 2, 3, 4, 5, 6] });
    let pools = |options| record.combine(#{ p: |past| discounted_weights(past, 0.5) }, options);
    let pair = |pools| [pools.forecast("p", "2015Q3"), pools.forecast("p", "2015Q2")];
    let parts = |t| ["revision", "members", "weights", "data", "other"].map(|name| t.column(name)[0]);
"#;

#[test]
fn the_parts_are_those_worked_out_by_hand() {
    let got = numbers(&format!(
        r#"{US} {POOLS}
        let linear = pools.call(#{{}}); let both = pair.call(linear);
        let means = |h| record.names().map(|name| record.density(name, h, "2015Q4").mean());
        let weights = |h| record.names().map(|name| linear.weights("p", h)[name]["2015Q4"]);
        for h in [2, 1] {{ print(means.call(h)); print(weights.call(h)); }}
        print(parts.call(both[0].revision(both[1], "inflation")));
        print(both[0].revision(both[1], "inflation", #{{ date: "2015Q4" }}).column("revision").sum());"#
    ));
    let sum = |term: &dyn Fn(f64, f64, f64, f64) -> f64| {
        (0..3).map(|i| term(got[i], got[3 + i], got[6 + i], got[9 + i])).sum::<f64>()
    };
    let members = sum(&|m0, w0, m1, w1| (w0 + w1) / 2.0 * (m1 - m0));
    let weights = sum(&|m0, w0, m1, w1| (w1 - w0) * (m0 + m1) / 2.0);
    assert!(members.abs() > 0.01 && weights.abs() > 0.001, "{got:?}");
    assert_close(&got[12..], &[members + weights, members, weights, 0.0, 0.0, members + weights], 1e-9);
}

#[test]
fn new_data_judgement_and_the_pools_form_get_their_own_parts() {
    let got = numbers(&format!(
        r#"{US} {POOLS}
        let both = pair.call(pools.call(#{{}}));
        let split = |both| parts.call(both[0].revision(both[1], "inflation"));
        print(split.call(both));
        print(split.call(both.map(|f| f.year_on_year("inflation"))));
        print(split.call([both[0].shifted(#{{ inflation: [0.3] }}), both[1]]));
        print(split.call(pair.call(pools.call(#{{ pool: "quantile" }}))));
        print(split.call(pair.call(pools.call(#{{ pool: "log" }}))));
        print(split.call(pair.call(pools.call(#{{}}).map(|f| f.year_on_year("inflation")))));
        print(data.inflation["2015Q3"] - both[1].density("inflation", 1).mean());"#
    ));
    let [plain, yearly, shifted, quantile, log, mapped] = std::array::from_fn(|row| &got[5 * row..][..5]);
    assert_close(&yearly[1..], &[plain[1] / 4.0, plain[2] / 4.0, got[30] / 4.0, 0.0], 1e-6);
    assert_close(&shifted[1..], &[plain[1], plain[2], 0.0, 0.3], 1e-9);
    assert_close(quantile, plain, 1e-9);
    assert_close(mapped, yearly, 1e-6);
    assert!(log[4].abs() > 1e-4 && (log[0] - log[1..].iter().sum::<f64>()).abs() < 1e-9, "{log:?}");
}

#[test]
fn forecasts_that_cannot_be_compared_are_refused() {
    let start = format!("{US} {POOLS} let both = pair.call(pools.call(#{{}}));");
    fails(&format!(r#"{start} both[1].revision(both[0], "inflation")"#), &["which is after"]);
    fails(&format!(r#"{start} both[0].diff("inflation").revision(both[1], "inflation")"#), &["same terms"]);
    fails(&format!(r#"{start} both[0].revision(record.forecast("a"), "inflation")"#), &["not a pool"]);
}

#[test]
fn a_fan_tells_assumptions_floors_and_the_previous_forecast_apart() {
    let fan = Picture::of(
        r#"let outlook = |end| VAR(core, 1).predictive("plug_in").fit(data.between("1960Q1", end)).forecast(6);
        outlook.call("2015Q4").given(#{ rate: [0.5, 0.75] }).clamped(#{ rate: #{ above: 0 } })
            .fan_chart("rate", #{ previous: outlook.call("2015Q3"), bands: [0.9] })"#,
    );
    assert_eq!(fan.texts("legend"), ["Data", "Median", "90%", "Floor", "Assumed", "Median from 2015Q3"]);
    let flat = |role: &str| fan.shapes(role).concat().into_iter().flat_map(|(x, y)| [x, y]).collect::<Vec<_>>();
    assert_close(&flat("assumed"), &[2016.0, 0.5, 2016.25, 0.75], 0.01);
    assert_close(&flat("median")[..2], &[2016.25, 0.75], 0.01);
    assert_close(&flat("bound"), &[2016.5, 0.0, 2017.25, 0.0], 0.01);
    assert_close(&flat("previous")[..1], &[2015.5], 0.01);
}
