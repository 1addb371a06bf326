//! The scripts for Kascha and Ravazzolo, Ganics, and Jore, Mitchell and Vahey, on bundled data.

use std::collections::HashMap;
use std::path::Path;

use crate::common::{assert_close, numbers, run, run_in};

/// Runs a script, checks that it drew so many figures, and returns its folder.
fn paper(arguments: &[&str], figures: usize) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let ran = run_in(folder.path(), &[&["run"], arguments].concat());
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    ran.output();
    let files =
        std::fs::read_dir(folder.path()).unwrap().map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap());
    assert_eq!(files.filter(|text| text.contains("</svg>")).count(), figures);
    folder
}

fn rows(file: &Path) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(file).unwrap().deserialize().map(Result::unwrap).collect()
}

fn column(rows: &[HashMap<String, String>], name: &str) -> Vec<f64> {
    rows.iter().map(|row| row[name].parse().unwrap()).collect()
}

#[test]
fn kascha_ravazzolo_gives_the_scores_that_numpy_does() {
    let folder = paper(&["kascha_ravazzolo", "walk_rows=0"], 2);
    let scores = column(&rows(&folder.path().join("kascha_ravazzolo_us_table2.csv")), "log_score");
    // RWD4, VAR8, SELEC, EW, RLSW, PEW and BMAPLW.
    let expected = [-0.933549, -0.936479, -0.577541, -0.644013, -0.566900, -0.594305, -0.633736];
    assert_close(&[0, 12, 13, 14, 15, 17, 19].map(|row| scores[row]), &expected, 1e-6);
    assert!(run(&["run", "kascha_ravazzolo", "country=uk"]).error().contains("data=PATH"));
}

#[test]
fn kascha_ravazzolo_s_random_walks_use_twenty_rows_by_default() {
    let folder = paper(&["kascha_ravazzolo"], 2);
    let scores = column(&rows(&folder.path().join("kascha_ravazzolo_us_table2.csv")), "log_score");
    let by_hand = numbers(
        r#"let changes = (100 * dataset("us_quarterly").cpi.ln()).diff().diff();
        let scales = sqrt((changes * changes).moving_average(20).lag(1)).between("1976Q2", "2007Q3");
        scales.dates().map(|date| student(0, scales[date], 20).log_pdf(changes[date])).mean()"#,
    );
    assert_close(&scores[1..2], &by_hand, 1e-9);
}

#[test]
fn ganics_tests_the_pits_of_the_dates_asked_for() {
    let folder = paper(&["ganics", "from=2014-03"], 5);
    let table = rows(&folder.path().join("ganics_uniformity.csv"));
    let direct = numbers(
        r#"let data = frame(#{ y: dataset("us_monthly").ip.growth() });
        let model = AR("y", 2).rolling(120).predictive("plug_in").named("a");
        cramer_von_mises(backtest(model, data, #{ target: "y", from: "2014-03", to: "2016-02" }).pits("a", 1)).statistic"#,
    );
    assert_eq!((table.len(), &*table[5]["weights"]), (8, "AR(2)"));
    assert_close(&column(&table, "cvm")[5..6], &direct, 1e-10);
}

#[test]
fn the_monte_carlo_s_error_falls_as_the_sample_grows() {
    let folder = paper(&["ganics_monte_carlo", "replications=8", "sizes=20,2000"], 7);
    let errors = column(&rows(&folder.path().join("ganics_monte_carlo.csv")), "mse");
    assert!(errors.len() == 8 && errors[7] < 0.8 * errors[6], "{errors:?}");
}

#[test]
fn jore_mitchell_vahey_has_ten_classes_whose_weights_sum_to_one() {
    let folder = paper(&["jore_mitchell_vahey"], 2);
    let table = rows(&folder.path().join("jore_mitchell_vahey_table2.csv"));
    let sums: Vec<f64> = column(&table, "inflation 2010-19").chunks(10).map(|classes| classes.iter().sum()).collect();
    assert_close(&sums, &[1.0, 1.0], 1e-12);

    // The readings of a direct model differ only beyond one step.
    let other = paper(&["jore_mitchell_vahey", "direct=whole"], 2);
    let [last, whole] =
        [folder, other].map(|folder| column(&rows(&folder.path().join("jore_mitchell_vahey_table4.csv")), "log_score"));
    assert_close(&last[..7], &whole[..7], 1e-9);
    assert!(last.len() == 12 && (last[11] - whole[11]).abs() > 1e-3);
}
