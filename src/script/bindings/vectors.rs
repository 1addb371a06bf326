//! Vectors and Matrices. An array of numbers serves wherever a Vector does.

use std::any::TypeId;

use rhai::Dynamic;

use crate::combine::Matrix;
use crate::data::Frame;
use crate::error::ensure;
use crate::script::api::{Api, raise};
use crate::script::callback::Callback;
use crate::script::convert::{Numbers, named};
use crate::script::vector::Vector;
use crate::{Result, limits, numeric};

pub(super) fn register(api: &mut Api) {
    api.section("Vectors and matrices");
    access(api);
    summaries(api);
    matrices(api);
}

/// Counts from 0, or from the end if negative.
fn position(index: i64, length: usize) -> Result<usize> {
    let position = if index < 0 { index.saturating_add(length as i64) } else { index };
    ensure!(
        (0..length as i64).contains(&position),
        "there is no entry {index} among {length}; entries are counted from 0"
    );
    Ok(position as usize)
}

fn access(api: &mut Api) {
    api.function("vector(values)")
        .about("A Vector from an array, a range or a Series. Arithmetic on it works entry by entry.")
        .example("vector([1, 2]) + vector([10, 20])")
        .body(|values: Vector| values);
    api.function("filled(length, value)").about("A Vector of one value repeated.").example("filled(3, 0.5)").body(
        |length: usize, value: f64| {
            ensure!(length <= limits::SAMPLE, "a Vector holds at most {} numbers, not {length}", limits::SAMPLE);
            Ok(Vector::from(vec![value; length]))
        },
    );
    api.function("to_array(values)")
        .about("A Vector's numbers as an array.")
        .example("past.means.to_array()")
        .body(|values: Vector| values.iter().copied().map(Dynamic::from).collect::<Vec<_>>());
    let vector = TypeId::of::<Vector>();
    api.function("len(values)")
        .about("The number of entries in a Vector or an array.")
        .example("past.means.len()")
        .without_body();
    api.operator("len", &[vector], |values: Vector| values.len());
    api.operator("get$len", &[vector], |values: Vector| values.len());
    api.function("map(values, function)")
        .about(
            "An array or Vector of a function's result for each entry. On an array, `|x, i|` also gets the position.",
        )
        .example(r#"[1, 2, 4].map(|lags| AR("growth", lags))"#)
        .without_body();
    api.operator("map", &[vector, TypeId::of::<Dynamic>()], |values: Vector, function: Callback| {
        values.iter().map(|&value| function.call::<f64>(vec![value.into()])).collect::<Result<Vector>>()
    });
    api.engine.register_iterator::<Vector>();
    api.operator("index$get$", &[vector, TypeId::of::<Dynamic>()], |values: Vector, index: i64| {
        Ok(Dynamic::from(values[position(index, values.len())?]))
    });
    let host = api.host.clone();
    api.engine.register_indexer_set(move |values: &mut Vector, index: Dynamic, value: Dynamic| {
        let mut set = || -> Result<()> {
            values.set(
                position(named("an index", index.clone(), &host)?, values.len())?,
                named("an entry of a Vector", value.clone(), &host)?,
            );
            Ok(())
        };
        set().map_err(raise)
    });
}

fn some(values: &[f64], least: usize) -> Result<&[f64]> {
    ensure!(
        values.len() >= least,
        "that needs at least {least} {}, and there are {}",
        if least == 1 { "value" } else { "values" },
        values.len()
    );
    Ok(values)
}

/// The positions of the values from the largest to the smallest; ties keep their order.
fn descending(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].partial_cmp(&values[a]).unwrap_or(std::cmp::Ordering::Equal));
    order
}

/// The first position whose value no other beats.
fn best(values: &[f64], beats: fn(f64, f64) -> bool) -> Result<usize> {
    Ok((1..some(values, 1)?.len()).fold(0, |best, next| if beats(values[next], values[best]) { next } else { best }))
}

fn summaries(api: &mut Api) {
    api.function("sum(values)")
        .about("The sum of a Vector, an array or a Series.")
        .example("[1, 2, 3].sum()")
        .body(|values: Numbers| values.iter().fold(0.0, |sum, value| sum + value));
    api.function("mean(values)")
        .about("The mean of a Vector, an array or a Series, whose missing values are skipped.")
        .example("data.growth.mean()")
        .body(|values: Numbers| some(&values, 1).map(numeric::mean));
    api.function("sd(values)")
        .about("The standard deviation of a Vector, an array or a Series, with divisor n - 1.")
        .example("data.growth.sd()")
        .body(|values: Numbers| Ok(numeric::variance(some(&values, 2)?).sqrt()));
    api.function("max(values)")
        .about("The largest value. With two arguments, `max(a, b)` is the larger, entry by entry.")
        .example("max([1, 5, 3])")
        .body(|values: Numbers| Ok(values[best(&values, |a, b| a > b)?]));
    api.function("min(values)")
        .about("The smallest value. With two arguments, `min(a, b)` is the smaller, entry by entry.")
        .example("min(data.rate, 2).max()")
        .body(|values: Numbers| Ok(values[best(&values, |a, b| a < b)?]));
    api.function("argmax(values)")
        .about("The position of the largest value, counted from 0; the first, if several tie.")
        .example("argmax([1, 5, 3])")
        .body(|values: Numbers| best(&values, |a, b| a > b));
    api.function("argmin(values)")
        .about("The position of the smallest value, counted from 0; the first, if several tie.")
        .example("argmin([1, 5, 3])")
        .body(|values: Numbers| best(&values, |a, b| a < b));
    api.function("ranking(values)")
        .about("An array of positions, from that of the largest value to that of the smallest. Ties go to the earlier.")
        .example("ranking([1, 5, 3])")
        .body(|values: Numbers| descending(&values));
    api.function("ranks(values)")
        .about("Each value's place: 1 for the largest, 2 for the next. Ties go to the earlier.")
        .example("ranks([1, 5, 3]) <= 2")
        .body(|values: Numbers| {
            let mut ranks = vec![0.0; values.len()];
            descending(&values)
                .into_iter()
                .enumerate()
                .for_each(|(place, position)| ranks[position] = place as f64 + 1.0);
            Vector::from(ranks)
        });
    api.function("quantile(values, level)")
        .about("The sample quantile, interpolated between sorted values as R and NumPy do by default.")
        .example("data.growth.quantile(0.5)")
        .body(|values: Numbers, level: f64| {
            ensure!((0.0..=1.0).contains(&level), "a quantile's level must be from 0 to 1, not {level}");
            let mut sorted = some(&values, 1)?.to_vec();
            sorted.sort_by(f64::total_cmp);
            Ok(numeric::quantile(&sorted, level))
        });
    api.function("cumulative_sum(values)")
        .about("The running totals of a Vector, an array or a Series.")
        .example("cumulative_sum([1, 2, 3])")
        .body(|values: Numbers| Vector::from(numeric::running_sums(&values)));
    api.function("softmax(values)")
        .about("Weights proportional to exp of each value, safe for values of any size; for a Matrix, row by row.")
        .example("softmax([-5000, -5001])")
        .body(|values: Numbers| Ok(Vector::from(numeric::softmax(some(&values, 1)?))));
    api.overload("softmax(matrix)", |matrix: Matrix| {
        Matrix::new(matrix.rows().flat_map(numeric::softmax).collect(), matrix.shape().1)
    });
    api.function("dot(a, b)")
        .about("The matrix product of Matrices or Vectors; of two Vectors it is a number. `*` works entry by entry.")
        .example("past.pits.dot([0.5, 0.5])")
        .body(|a: Numbers, b: Numbers| {
            ensure!(a.len() == b.len(), "`dot` needs Vectors of one length, not {} and {}", a.len(), b.len());
            Ok(numeric::linear::dot(&a, &b))
        });
    api.overload("dot(matrix, weights)", |matrix: Matrix, weights: Numbers| matrix.dot(&weights).map(Vector::from));
    api.overload("dot(left, right)", |left: Matrix, right: Matrix| left.product(&right));
    api.overload("dot(weights, matrix)", |weights: Numbers, matrix: Matrix| {
        Ok(Vector::from(Matrix::of_rows(&[weights])?.product(&matrix)?.values().to_vec()))
    });
}

fn matrices(api: &mut Api) {
    api.function("matrix(rows)")
        .about(
            "A Matrix from an array of rows, or from a Frame on the dates that all its columns share. `m[i]` is a \
             row and `m[i][j]` an entry, counted from 0; both can be assigned to.",
        )
        .example("matrix([[1, 2], [3, 4]]).column_sums()")
        .body(|rows: Vec<Numbers>| Matrix::of_rows(&rows));
    api.overload("matrix(frame)", |frame: Frame| Matrix::of_frame(&frame));
    api.function("values(matrix)")
        .about("A Matrix's entries as one Vector, row by row.")
        .example("past.errors.values()")
        .body(|matrix: Matrix| Vector::from(matrix.values().to_vec()));
    let host = api.host.clone();
    api.engine.register_indexer_set(move |matrix: &mut Matrix, row: Dynamic, values: Dynamic| {
        let set = || {
            let row = position(named("an index", row, &host)?, matrix.shape().0)?;
            matrix.set_row(row, &named::<Vector>("a row of a Matrix", values, &host)?)
        };
        set().map_err(raise)
    });
    api.index("matrix[row]", |matrix: Matrix, row: i64| {
        let row = position(row, matrix.shape().0)?;
        Ok(Vector::from(matrix.slice(row..row + 1).values().to_vec()))
    });
    api.property("matrix.rows")
        .about("The number of rows.")
        .example("past.log_scores.rows")
        .body(|matrix: Matrix| matrix.shape().0);
    api.property("matrix.columns")
        .about("The number of columns.")
        .example("past.log_scores.columns")
        .body(|matrix: Matrix| matrix.shape().1);
    api.function("column(matrix, position)")
        .about("One column of a Matrix, counted from 0.")
        .example("past.errors.column(0)")
        .body(|matrix: Matrix, index: i64| {
            let column = position(index, matrix.shape().1)?;
            Ok(matrix.rows().map(|row| row[column]).collect::<Vector>())
        });
    api.function("column_sums(matrix)")
        .about("Each column's sum; zeros if there are no rows.")
        .example("past.log_scores.column_sums()")
        .body(|matrix: Matrix| Vector::from(matrix.column_sums()));
    api.function("column_means(matrix)")
        .about("Each column's mean; zeros if there are no rows.")
        .example("past.crps.column_means()")
        .body(|matrix: Matrix| Vector::from(matrix.column_means()));
    api.function("row_sums(matrix)")
        .about("Each row's sum.")
        .example("past.present.row_sums()")
        .body(|matrix: Matrix| matrix.rows().map(|row| row.iter().sum()).collect::<Vector>());
    api.function("discounted(matrix, factor)")
        .about(
            "Multiplies the last row by 1, the one before by the factor, the one before that by its square, and so on.",
        )
        .example("past.log_scores.discounted(0.9).column_sums()")
        .body(|matrix: Matrix, factor: f64| matrix.discounted(factor));
}
