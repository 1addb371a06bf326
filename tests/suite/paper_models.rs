//! NEMO and the open-economy model against Dynare, and short runs of the two scripts that use them.
//!
//! The figures here and in `models/*_dynare.csv` are from Dynare 5.3 on Octave 7.3, at the values that the files assign.

use std::fs;
use std::path::Path;

use crate::common::{assert_close, numbers, run_in};

/// Both models' observed series, from the bundled data.
const DATA: &str = r#"
    let ea = dataset("euro_area");
    let us = dataset("us_quarterly");
    let employment = 100 * (ea.employment / ea.labour_force).ln();
    let data = frame(#{
        gdp_growth: ea.gdp.growth(), consumption_growth: ea.consumption.growth(), investment_growth: ea.investment.growth(),
        export_growth: ea.exports.growth(), import_growth: ea.imports.growth(),
        wage_growth: (ea.wage / ea.consumption_prices).growth(), hours: employment, employment: employment,
        inflation: ea.consumption_prices.growth(), import_inflation: ea.import_prices.growth(), rate: ea.short_rate,
        real_exchange_rate: 100 * (ea.exchange_rate * ea.world_prices / ea.deflator).ln(),
        foreign_growth: us.gdp.growth(), foreign_inflation: us.cpi.growth(), foreign_rate: us.fed_funds,
    });
"#;

/// Each row of `reference` holds every observed series' response to a shock in a period, or its variance.
fn assert_matches_dynare(file: &str, reference: &str) {
    let mut rows = reference.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let observed = rows.next().unwrap().split_off(2);
    let mut code = format!(r#"let model = DSGE("models/{file}"); let observed = {observed:?};"#);
    let mut wanted = Vec::new();
    for row in rows {
        let figure = match (row[0], row[1]) {
            ("variance", _) => "model.variance(name)".to_owned(),
            (shock, period) => format!(r#"model.impulse_response("{shock}", name, 20)[{period}]"#),
        };
        code += &format!("for name in observed {{ print(`${{{figure}}}`); }}");
        wanted.extend(row[2..].iter().map(|cell| cell.parse::<f64>().unwrap()));
    }
    assert_close(&numbers(&code), &wanted, 1e-7);
}

#[test]
fn nemo_has_dynares_responses_and_variances() {
    assert_matches_dynare("nemo.mod", include_str!("../models/nemo_dynare.csv"));
}

#[test]
fn the_open_economy_has_dynares_responses_and_variances() {
    assert_matches_dynare("open_economy.mod", include_str!("../models/open_economy_dynare.csv"));
}

/// Dynare was given the demeaned series and, for the open economy, each error's variance; `riccati_tol` was 0.
#[test]
fn both_have_dynares_likelihood_and_prior() {
    let code = r#"
        let nemo = DSGE("models/nemo.mod", #{ demean: true });
        let open = DSGE("models/open_economy.mod", #{ demean: true, measurement_error: 0.05 });
        print(`${nemo.log_likelihood(data.between("1987Q1", "2007Q3"))} ${nemo.log_prior()}`);
        print(`${open.log_likelihood(data.between("1992Q1", "2007Q3"))} ${open.log_prior()}`);
    "#;
    let dynare = [-19_662.350_906_112, 59.709_219_368_5, -1_614.330_804_875_7, 10.262_004_256_2];
    assert_close(&numbers(&format!("{DATA}{code}")), &dynare, 1e-6);
}

/// The figures are those of model EA_SR07 in the Macroeconomic Model Data Base.
#[test]
fn the_open_economy_answers_a_policy_shock_as_its_source_does_with_either_set_of_processes() {
    let source = [
        -0.163751, -0.247602, -0.276103, -0.031889, -0.025534, -0.020110, 0.104154, 0.074972, 0.056193, -0.528709,
        -0.402302, -0.314709,
    ];
    let folder = tempfile::tempdir().unwrap();
    let original = folder.path().join("original.mod");
    let text = include_str!("../../scripts/models/open_economy.mod");
    fs::write(&original, text.replace("original_processes = 0", "original_processes = 1")).unwrap();
    for path in [Path::new("models/open_economy.mod"), &original] {
        let code = format!(
            r#"let model = DSGE({path:?});
               for name in ["y", "pi_c", "r", "x"] {{
                   for period in 0..3 {{ print(`${{model.impulse_response("e_r", name, 3)[period]}}`); }}
               }}"#
        );
        assert_close(&numbers(&code), &source, 1e-6);
    }
    // Only the original processes have this shock: the first income tax innovation is its standard deviation.
    let code = format!(r#"print(`${{DSGE({original:?}).impulse_response("e_tau_y", "tau_y", 1)[0]}}`)"#);
    assert_close(&numbers(&code), &[0.1324], 1e-9);
}

/// Runs a built-in script, checks that it drew these figures, and gives a reader of its tables' numeric columns.
fn short_run(arguments: &[&str], figures: &[&str]) -> impl Fn(&str, &str) -> Vec<f64> + use<> {
    let (folder, script) = (tempfile::tempdir().unwrap(), arguments[0].to_owned());
    let printed = run_in(folder.path(), &[&["run"], arguments].concat()).output();
    assert!(printed.contains("on the bundled euro area data"), "{printed}");
    let read = move |file: String| fs::read_to_string(folder.path().join(format!("{script}_{file}"))).unwrap();
    for figure in figures {
        assert!(read(format!("figure{figure}.svg")).contains(&format!("Figure {figure}:")));
    }
    move |table, column| {
        let text = read(format!("{table}.csv"));
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let position = reader.headers().unwrap().iter().position(|name| name == column).unwrap();
        reader.records().map(|row| row.unwrap()[position].parse().unwrap()).collect()
    }
}

#[test]
fn bache_jore_mitchell_vahey_runs_with_one_start_date() {
    let column = short_run(&["bache_jore_mitchell_vahey", "starts=1", "every=100"], &["1"]);
    assert_eq!(column("scores", "n"), [38.0; 32], "eight forecasters at four horizons, 1998Q2 to 2007Q3");
    for horizon in column("table1", "LR").chunks(3) {
        assert_eq!(horizon[0], horizon[1], "with no breaks to choose from, the two VAR ensembles are one");
        assert_ne!(horizon[0], horizon[2]);
    }
    assert_eq!(column("table2", "LB").len(), 16);
}

#[test]
fn gerard_nimark_runs_on_the_papers_samples() {
    let arguments = ["gerard_nimark", "estimate=none", "gibbs=600", "draws=40"];
    let column = short_run(&arguments, &["1", "2", "3", "4", "B1", "B2"]);
    let counts: Vec<f64> = column("widths", "n").into_iter().step_by(6).collect();
    assert_eq!(counts, [26.0, 24.0, 20.0, 12.0], "the paper's footnote 9 and the notes to its figures");
    let weights = column("table1", "h = 8");
    assert_eq!(weights.len(), 13);
    assert_close(&[weights.iter().sum()], &[1.0], 1e-9);
    assert_eq!((column("table2", "joint").len(), column("tableB1", "joint").len()), (18, 24));
}
