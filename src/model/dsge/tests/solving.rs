//! Solutions against Dynare 5.3 and closed forms, and the diagnoses of models that have none.

use super::*;

#[test]
fn the_reference_models_match_dynare() {
    let cases = [
        (NK, "gap", "e_demand", [0.0, 0.749_309_653_177_213, 0.530_854_412_065_547, 0.032_945_255_975_495]),
        (
            RBC,
            "cons",
            "e_prod",
            [0.635_679_093_501_318, 2.048_441_023_9e-4, 0.001_782_111_415_772, 0.002_263_138_654_906],
        ),
        (MEDIUM, "dy", "e_wage", [0.432_026, 0.890_422_464_574_033, -0.037_977_629_921_301, -0.054_859_782_310_747]),
    ];
    for (text, variable, shock, expected) in cases {
        let model = parse(text).unwrap();
        let path = response(&model, shock, variable, 8);
        let ours = [model.steady_state(variable).unwrap(), model.variance(variable).unwrap(), path[0], path[7]];
        assert_close(&ours, &expected, 1e-10);
    }
    let priors = [NK, MEDIUM].map(|text| parse(text).unwrap().log_prior());
    assert_close(&priors, &[10.492_734_646_492_933, -23.994_076_668_944_384], 1e-8);
}

const SHOCK: &str = "varexo e; shocks; var e = 1; end;";

#[test]
fn long_leads_and_lags_and_past_expectations_have_their_closed_forms() {
    let model = parse(&format!(
        "var x p q z w; {SHOCK} model; x = 1 + 0.5*x(-1) + e; p = 0.8*p(+3) + x; q = 0.5*q(-3) + e(-2) + e(+1);
         z = EXPECTATION(-2)(x(+1)^2); w = diff(x) + x/STEADY_STATE(x); end;"
    ))
    .unwrap();
    assert_close(&response(&model, "e", "p", 2), &[1.0 / 0.9, 0.5 / 0.9], 1e-12);
    assert_close(&response(&model, "e", "q", 6), &[0.0, 0.0, 1.0, 0.0, 0.0, 0.5], 1e-12);
    assert_close(&response(&model, "e", "z", 4), &[0.0, 0.0, 0.5, 0.25], 1e-12);
    assert_close(&response(&model, "e", "w", 2), &[1.5, -0.25], 1e-12);
    assert_close(&["p", "z", "w"].map(|name| model.steady_state(name).unwrap()), &[10.0, 4.0, 1.0], 1e-12);
}

#[test]
fn a_unit_root_leaves_the_other_variances_finite() {
    let text =
        format!("var level growth; {SHOCK} model; level = level(-1) + growth; growth = 0.5*growth(-1) + e; end;");
    let model = parse(&format!("{text} initval; level = 7; end;")).unwrap();
    assert_close(&response(&model, "e", "level", 3), &[1.0, 1.5, 1.75], 1e-12);
    assert_close(&[model.variance("growth").unwrap(), model.steady_state("level").unwrap()], &[4.0 / 3.0, 7.0], 1e-12);
    assert!(model.variance("level").unwrap_err().to_string().contains("unit root"));
    assert!(refusal(&text.replace("+ e", "+ e + 1")).contains("no steady state"));
}

#[test]
fn a_double_unit_root_is_stable_and_a_slightly_explosive_one_is_not() {
    let text = format!("var y p; {SHOCK} model; y = 2*y(-1) - y(-2) + e; p = 0.5*p(+1) + y; end;");
    // y responds 1, 2, 3, ..., and p is its discounted sum.
    assert_close(&response(&parse(&text).unwrap(), "e", "p", 3), &[4.0, 6.0, 8.0], 1e-10);
    assert!(refusal(&text.replace("2*y(-1) - y(-2)", "1.00001*y(-1)")).contains("no stable solution"));
}

#[test]
fn at_a_kink_the_second_argument_gives_the_slope() {
    // As in Dynare.
    let model = parse(&format!("var y; {SHOCK} model; y = max(e, 2*e) + min(10*e, 20*e) + abs(e); end;")).unwrap();
    assert_eq!(response(&model, "e", "y", 1), [22.0]);
}

#[test]
fn explosive_debt_can_pin_down_inflation() {
    // Passive money and active fiscal policy: debt stays bounded only if inflation jumps by 0.6 / 1.1 of a deficit.
    let text = "model; 0.5*pie = pie(+1); debt = 1.1*debt(-1) - pie + e; end;";
    let model = parse(&format!("var pie debt; {SHOCK} {text}")).unwrap();
    assert_close(&response(&model, "e", "pie", 2), &[0.6 / 1.1, 0.3 / 1.1], 1e-12);
}

#[test]
fn equations_with_no_current_variable_are_solved() {
    let model = parse(&format!("var k c; {SHOCK} model; c(+1) = 0.25*k(-1) + k; c = 2*k(-1) + e; end;")).unwrap();
    assert_close(&[model.variance("c").unwrap()], &[1.0], 1e-12);
    let text = "var x y; model; y(+1) = 0.5*x(-1) + e; y = x(-1); end;";
    assert_close(&response(&parse(&format!("{SHOCK} {text}")).unwrap(), "e", "y", 3), &[0.0, 1.0, 0.5], 1e-12);
}

#[test]
fn each_failure_has_its_own_diagnosis() {
    // Counts and moduli from Dynare.
    let message = refusal(&NK.replace("resp_infl   = 1.5", "resp_infl = 0.7"));
    assert!(
        message.contains("indeterminate") && message.contains("2 roots outside the unit circle for 3"),
        "{message}"
    );
    assert!(message.ends_with("0.3207, 0.4000, 0.5779, 0.8500, 0.9430, 1.2954"), "{message}");
    let message = refusal(&NK.replace("rho_demand  = 0.85", "rho_demand = 1.05"));
    assert!(message.contains("no stable solution") && message.contains("4 roots outside"), "{message}");
    let pair = |equations: &str| refusal(&format!("var k p; {SHOCK} model; {equations} end;"));
    assert!(pair("k = 2*k(-1) + e; p = 2*p(+1);").contains("rank condition"));
    assert!(pair("k = 2*k(-1) + e; p = 2*p(+1) + k;").contains("rank condition"));
    assert!(pair("k + p = 0.5*k(-1) + e; 2*k + 2*p = k(-1) + 2*e;").contains("singular"));
}

#[test]
fn the_steady_state_is_found_from_poor_guesses_and_in_large_units() {
    for guesses in ["capital = 300; hours = 2; output = 9;", "capital = 0; hours = 0; output = 0;"] {
        let model = parse(&RBC.replace("yield2  = 1;", &format!("yield2 = 1; {guesses}"))).unwrap();
        assert_close(&[model.steady_state("cons").unwrap()], &[0.635_679_093_501_318], 1e-10);
    }
    // Brock and Mirman: k = 0.3 × 0.95 y exactly.
    let text = "var c k; model; c + k = 1e6*exp(e)*k(-1)^0.3; 1/c = 0.95*0.3*1e6*exp(e(+1))*k^-0.7/c(+1); end;";
    let model = parse(&format!("{SHOCK} {text} initval; c = 1e8; k = 1e8; end;")).unwrap();
    let capital = 0.285e6_f64.powf(1.0 / 0.7);
    let shares: Vec<f64> = response(&model, "e", "k", 2).iter().map(|change| change / capital).collect();
    assert_close(&shares, &[1.0, 0.3], 1e-10);
}

#[test]
fn a_vanishing_economy_or_marginal_utility_does_not_pass_for_a_steady_state() {
    let solow = |guess: f64| {
        format!("var k; {SHOCK} model; k = 0.9*k(-1) + 0.2*k(-1)^0.5 + e; end; initval; k = {guess}; end;")
    };
    // From below 1, Newton's method heads for zero.
    assert_close(&[parse(&solow(0.7)).unwrap().steady_state("k").unwrap()], &[4.0], 1e-10);
    assert!(refusal(&solow(1e-3)).contains("steady state"));
    let text = "var m r; model; m = 1e-14*exp(e); m = 0.8*r*m(+1); end; initval; m = 1e-14; r = 1; end;";
    assert_close(&[parse(&format!("{SHOCK} {text}")).unwrap().steady_state("r").unwrap()], &[1.25], 1e-10);
}

#[test]
fn calibrating_is_the_same_as_editing_the_file() {
    let changes = [("disc".into(), 0.95), ("stderr e_prod".into(), 0.01), ("corr e_gov, e_prod".into(), -0.5)];
    let edited = RBC.replace("1.04^(-1/4)", "0.95").replace("0.007", "0.01").replace("e_gov = 0.3", "e_gov = -0.5");
    let (calibrated, edited) = (parse(RBC).unwrap().calibrated(&changes).unwrap(), parse(&edited).unwrap());
    assert_close(&response(&calibrated, "e_prod", "cons", 4), &response(&edited, "e_prod", "cons", 4), 1e-14);
}
