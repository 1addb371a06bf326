//! Algebra and first looks at data: what they refuse, and how they meet vintages, fits and rules.

use crate::common::{US, assert_close, eval, fails, numbers, run};

#[test]
fn what_cannot_be_computed_says_why() {
    for (code, words) in [
        ("inverse([[1, 2], [2, 4]])", &["singular"][..]),
        ("solve([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]], [1, 2, 3])", &["singular"]),
        ("solve([[1, 2]], [1])", &["square", "1 by 2"]),
        ("solve(identity(2), [1, 2, 3])", &["2 rows", "3"]),
        ("dot(identity(2), identity(3))", &["2 by 2", "3 by 3"]),
        ("cholesky([[1, 2], [2, 1]])", &["positive definite"]),
        ("eigen([[1, 2], [3, 1]])", &["symmetric"]),
        ("identity(100000)", &["at most"]),
        ("correlation([[0.1, 1], [0.1, 2], [0.1, 4]])", &["column 0", "constant"]),
        ("covariance([[1, 2]])", &["2 rows"]),
        ("minimise(|x| x[0], [0])", &["did not converge"]),
        ("minimise(|x| ln(x[0]), [-1])", &["starting point"]),
        ("minimise(|x| x[0] + slip, [0])", &["`slip`"]),
        ("minimise(|x| x, [0])", &["must be a number", "Vector"]),
        ("minimise_weights(|w| ln(w[0]), 2)", &["no minimum"]),
        ("minimise_weights(|w| 1, 0)", &["`count`"]),
    ] {
        fails(code, words);
    }
    fails(&format!("{US} ols(data.rate, frame(#{{ a: data.growth, b: 2 * data.growth + 1 }}))"), &["`b`", "collinear"]);
    fails(&format!("{US} ols(data.rate, dataset(\"us_monthly\").cpi)"), &["quarterly", "monthly"]);
    fails(&format!("{US} ols(data.rate.first(2), data.growth)"), &["2 dates"]);
}

#[test]
fn a_search_keeps_to_where_its_function_is_defined_and_is_quiet_about_the_rest() {
    let ran = run(&["-e", "minimise(|x| x[0] - 0.01 * ln(x[0]), [5])[0]"]);
    assert_eq!(ran.stderr, "");
    assert_close(&[ran.output().trim().parse().unwrap()], &[0.01], 1e-6);
    assert_close(&numbers("minimise_weights(|w| -((w[0] - 0.4) ** 2), 2, #{ start: [1, 3] })"), &[0.0, 1.0], 1e-6);
}

#[test]
fn a_value_can_be_set_added_and_removed() {
    let code = r#"let data = frame(#{ rate: series("2022Q1", [1, 2, 3]) }); let before = data;
        data.rate["2022Q2"] += 5; data.rate["2023Q1"] = 9; data.rate["2022Q1"] = ();
        print([data.rate.dates(), data.rate.values(), before.rate.values()]);
        let m = identity(2); let copy = m; m[0][1] = 5; m[-1] = [3, 4]; [m.values(), copy.values()]"#;
    assert_eq!(
        eval(code).replace([' ', '\n'], ""),
        r#"[["2022Q2","2022Q3","2023Q1"],[7.0,3.0,9.0],[1.0,2.0,3.0]][[1.0,5.0,3.0,4.0],[1.0,0.0,0.0,1.0]]"#
    );
    fails(r#"let s = series("2022Q1", [1]); s["2022-01"] = 2"#, &["quarterly"]);
    fails(r#"let s = series("2022Q1", [1]); s["2022Q1"] = "x""#, &["number"]);
}

#[test]
fn a_value_that_is_set_reaches_no_vintage_that_lacked_its_date() {
    let code = r#"let gdp = dataset("uk_vintages").gdp; let next = add_periods(gdp.end(), 1);
        gdp["2012Q1"] = 1; gdp[next] = 2;
        [gdp["2012Q1"], gdp.vintage("2015Q1")["2012Q1"], gdp[next], "2012Q1" in gdp.vintage("2011Q1"), next in gdp.vintage("2020Q1")]"#;
    assert_eq!(eval(code), "[1.0, 1.0, 2.0, false, false]");
}

#[test]
fn a_fit_gives_the_coefficients_and_residuals_of_the_same_regression() {
    let code = format!(
        r#"{US} let y = data.inflation;
        let plain = ols(y, frame(#{{ own: y.lag(1), rate: data.rate.lag(1) }}));
        let fit = VAR(["inflation", "rate"], 1).fit(data);
        let loose = BVAR(["inflation", "rate"], 1, #{{ tightness: 1000 }}).fit(data);
        let changes = AR("inflation", 1).differenced("inflation").rolling(40).fit(data);
        let same = ols(y.diff().last(40), y.diff().lag(1));
        [
            fit.coefficients().inflation.constant - plain.coefficients.constant,
            abs(fit.residuals().inflation - plain.residuals).max(),
            abs(loose.residuals.inflation - plain.residuals).max(),
            abs(changes.residuals() - same.residuals).max(),
            changes.residuals().count() - 40,
            changes.coefficients.constant - same.coefficients.constant,
            abs(RW("rate").fit(data).residuals() - data.rate.diff()).max(),
        ]"#
    );
    assert_close(&numbers(&code), &[0.0; 7], 1e-4);
    fails(&format!("{US} RW(\"rate\").fit(data).coefficients()"), &["no coefficients"]);
}

#[test]
fn help_searches_its_own_text_and_suggests_only_what_is_near() {
    assert!(eval(r#"help("excel")"#).contains("read_data("));
    assert!(eval(r#"help("Newey West")"#).contains("ols("));
    assert!(eval(r#"help("seasonality")"#).contains("seasonal("));
    assert!(!run(&["-e", "ARGMA(1)"]).error().contains("help("));
    assert!(!run(&["-e", "GARCH(1)"]).error().contains("did you mean"));
}

#[test]
fn every_rule_serves_one_member_twins_and_members_that_start_late() {
    let code = format!(
        r#"{US} let options = #{{ target: "inflation", from: "2013Q1", horizons: [1, 3] }};
        let twins = backtest([AR("inflation", 1).named("a"), AR("inflation", 1).named("b")].map(|m| m.direct()), data, options);
        options.from = "2014Q3";
        let late = join(twins, backtest(RW("inflation"), data, options));
        let gaps = [twins.select("a"), twins, late].map(|record| {{
            let pools = record.combine(#{{
                a: bates_granger_weights, b: bernstein_weights, c: |past| censored_weights(past, "lower", 0.2),
                d: |past| dynamic_pool_weights(past, 1), e: |past| penalised_weights(past, 1),
            }}).join(record.pool_by(#{{ f: |past| trimmed_cdf_pool(past, 1), g: |past| trimmed_quantile_pool(past, 1) }}));
            pools.names().map(|name| abs(pools.log_scores(name, 3) - twins.log_scores("a", 3)).max()).max()
        }});
        [gaps[0], gaps[1], if gaps[2] > 0.01 && gaps[2] < 1 {{ 0 }} else {{ gaps[2] }}]"#
    );
    assert_close(&numbers(&code), &[0.0; 3], 1e-3);
}
