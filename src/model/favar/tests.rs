//! Factors recovered from simulated panels, whole and with holes.

use super::*;
use crate::data::Series;
use crate::numeric::{Matrix, Vector};

const PERIODS: usize = 120;

fn first() -> Period {
    "1990Q1".parse().unwrap()
}

/// `y` follows the lag of one factor, which 30 series measure with noise. `keep` says which values they have.
fn simulated(keep: impl Fn(usize, usize) -> bool) -> (Frame, Vec<String>, Vector) {
    let mut stream = Stream::new(1, "panel");
    let mut factor = Vector::zeros(PERIODS);
    (1..PERIODS).for_each(|t| factor[t] = 0.6 * factor[t - 1] + 0.8 * stream.normal());
    let names: Vec<String> = (0..30).map(|j| format!("x{j}")).collect();
    let y = (0..PERIODS).map(|t| factor[t.saturating_sub(1)] + 0.2 * stream.normal()).collect();
    let mut data = Frame::new([("y", Series::unchecked(first(), y))]).unwrap();
    for (j, name) in names.iter().enumerate() {
        let value =
            |t: usize| (1 + j) as f64 * (5.0 + factor[t] + stream.normal()) * if keep(t, j) { 1.0 } else { f64::NAN };
        data.set(name, Series::unchecked(first(), (0..PERIODS).map(value).collect())).unwrap();
    }
    (data, names, factor)
}

fn favar(panel: &[String]) -> Model {
    Model::favar(&["y".to_owned()], 1, panel, 1, 0).unwrap()
}

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let centred =
        |values: &[f64]| Vector::from_column_slice(values).add_scalar(-crate::numeric::mean(values)).normalize();
    centred(a).dot(&centred(b))
}

#[test]
fn factors_are_the_leading_singular_vectors() {
    let (data, names, _) = simulated(|_, _| true);
    // Twenty periods make the panel wider than it is long.
    for periods in [20, PERIODS] {
        let mut panel = Matrix::from_fn(periods, 30, |t, j| data.get(&names[j]).unwrap().values()[t]);
        for mut column in panel.column_iter_mut() {
            column.add_scalar_mut(-column.mean());
            column.normalize_mut();
        }
        let svd = panel.svd(true, false);
        let window = (first(), first() + (periods as i64 - 1));
        let factors = FactorPanel::new(&data, &names, 0).unwrap().factors(2, window, &Settings::default()).unwrap();
        for (series, exact) in factors.series.iter().zip(svd.u.unwrap().column_iter()) {
            assert!(correlation(series.values(), exact.as_slice()).abs() > 1.0 - 1e-10);
        }
        let share = 100.0 * svd.singular_values.rows(0, 2).norm_squared() / 30.0;
        assert!(factors.note.contains(&format!("explain {share:.1}%")), "{}", factors.note);
    }
}

#[test]
fn late_starts_gaps_and_early_ends_lose_little() {
    let (data, names, truth) = simulated(|t, j| match j {
        0 => t > 112,
        1..10 => t >= 8 * j,
        10..20 => (t + j) % 7 != 0,
        _ => t < PERIODS - 1,
    });
    let window = (first(), first() + (PERIODS as i64 - 1));
    let factors = FactorPanel::new(&data, &names, 0).unwrap().factors(1, window, &Settings::default()).unwrap();
    assert!(correlation(factors.series[0].values(), truth.as_slice()) > 0.97);
    assert!(factors.note.contains("filled by EM") && factors.note.contains("`x0`"), "{}", factors.note);
    let density = favar(&names).fit(&data, 1).unwrap().forecast(1).unwrap().density("y", 1).unwrap();
    assert!(density.sd() < 0.35 && (density.mean().unwrap() - truth[PERIODS - 1]).abs() < 0.5);
}

#[test]
fn one_factor_of_one_series_is_a_var_in_it() {
    let (data, names, _) = simulated(|_, _| true);
    let changes: [fn(Model) -> Result<Model>; 3] = [
        |model| model.rolling(40)?.direct(),
        |model| model.differenced(&["y"])?.since(first() + 30)?.predictive(crate::model::Predictive::Normal),
        |model| model.excluding(first() + 50, first() + 53)?.direct(),
    ];
    for change in changes {
        let score = |model: Model| {
            change(model)?.fit(&data, 1)?.forecast(3)?.density("y", 3).map(|density| density.log_pdf(0.5))
        };
        assert!(
            (score(favar(&names[..1])).unwrap() - score(Model::var(&["y", "x0"], 1).unwrap()).unwrap()).abs() < 1e-9
        );
    }
}

#[test]
fn a_panel_that_stops_sets_the_origin_and_a_hole_is_named() {
    let (data, names, _) = simulated(|t, j| t < 100 || j == 0);
    assert_eq!(favar(&names).fit(&data, 1).unwrap().origin(), first() + 99);
    let (data, names, _) = simulated(|t, _| t != 40);
    assert!(favar(&names).fit(&data, 1).err().unwrap().to_string().contains("2000Q1"));
    assert!(favar(&names).excluding(first() + 40, first() + 40).unwrap().fit(&data, 1).is_ok());
}
