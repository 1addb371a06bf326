//! Smoothed variables, shocks and decompositions against Dynare 5.3's, which tests/models/smoother/record.m wrote.

use super::*;
use crate::model::Settings;

#[test]
fn the_smoother_and_the_decomposition_are_dynares() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/models/smoother");
    let data = crate::data::read_data(folder.join("observed.csv"), &Default::default()).unwrap();
    for case in ["stationary", "wide", "demeaned", "trending", "logs", "unit_root"] {
        let model = Dsge::read(&folder.join(format!("{case}.mod")), DsgeOptions::default()).unwrap();
        let mut file = csv::Reader::from_path(folder.join(format!("{case}.csv"))).unwrap();
        let names = file.headers().unwrap().clone();
        let rows: Vec<Vec<f64>> = file.deserialize().map(|row| row.unwrap()).collect();
        let decomposed = names.iter().find_map(|name| Some(name.split_once(": ")?.0)).unwrap();
        let [smoothed, parts] =
            [None, Some(decomposed)].map(|it| model.smoothed(&data, &Settings::default(), it).unwrap());
        for (column, name) in names.iter().enumerate() {
            let ours = name.split_once(": ").map_or(smoothed.get(name), |(_, part)| parts.get(part)).unwrap().values();
            let dynares = rows.iter().map(|row| row[column]);
            let gap = ours.iter().zip(dynares).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(ours.len() == rows.len() && ours.iter().all(|value| value.is_finite()), "{case}, {name}");
            assert!(gap < 1e-6, "{case}, {name}: off by {gap}");
        }
    }
}
