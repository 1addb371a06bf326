//! Tests of the whole engine, from the text of a model to its numbers.

mod estimation;
mod filtering;
mod fuzzing;
mod projects;
mod reading;
mod smoothing;
mod solving;

use std::path::Path;

use super::{Dsge, DsgeOptions};
use crate::data::{Frame, Series};
use crate::{Result, Stream};

const NK: &str = include_str!("../../../../tests/models/nk.mod");
const RBC: &str = include_str!("../../../../tests/models/rbc.mod");
const MEDIUM: &str = include_str!("../../../../tests/models/medium.mod");

fn parse(text: &str) -> Result<Dsge> {
    Dsge::parse(text, Path::new("test.mod"), DsgeOptions::default())
}

fn response(model: &Dsge, shock: &str, variable: &str, periods: usize) -> Vec<f64> {
    model.impulse_responses(shock, &[variable.into()], periods).unwrap().remove(0)
}

/// The message with which the model is refused, on reading or on solving.
fn refusal(text: &str) -> String {
    let solved = parse(text).and_then(|model| model.equations.solve(&model.calibration).map(drop));
    solved.expect_err(text).to_string()
}

#[track_caller]
fn assert_close(ours: &[f64], expected: &[f64], tolerance: f64) {
    let close = ours.len() == expected.len() && ours.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(close, "{ours:?} is not {expected:?}");
}

/// Quarterly series from 1980, with `value(t, i)` in row t of column i.
fn frame(names: &[String], periods: usize, value: impl Fn(usize, usize) -> f64) -> Frame {
    let series =
        |i: usize| Series::new("1980Q1".parse().unwrap(), (0..periods).map(|t| value(t, i)).collect()).unwrap();
    Frame::new(names.iter().enumerate().map(|(i, name)| (name, series(i)))).unwrap()
}

/// The observed series without measurement error, as moving averages of the impulse responses.
fn simulate(model: &Dsge, periods: usize) -> Vec<Vec<f64>> {
    const MEMORY: usize = 200;
    let mut stream = Stream::new(1, "simulate");
    let mut columns: Vec<_> =
        model.observed.iter().map(|name| vec![model.steady_state(name).unwrap(); periods]).collect();
    for shock in &model.equations.declared.shocks {
        let draws = stream.normal_matrix(periods + MEMORY, 1);
        for (column, path) in columns.iter_mut().zip(model.impulse_responses(shock, &model.observed, MEMORY).unwrap()) {
            for (t, value) in column.iter_mut().enumerate() {
                *value += (0..MEMORY).map(|lag| path[lag] * draws[t + MEMORY - lag]).sum::<f64>();
            }
        }
    }
    columns
}
