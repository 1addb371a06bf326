//! Matrix algebra, regression and minimisation.

use rhai::{Dynamic, Map};

use crate::combine::Matrix;
use crate::data::{Frame, Series};
use crate::error::{bail, ensure};
use crate::evaluate::Ols;
use crate::numeric::quasi_newton::{Optimum, Stop};
use crate::numeric::{self, algebra, nelder_mead, simplex};
use crate::script::Host;
use crate::script::api::Api;
use crate::script::callback::Callback;
use crate::script::convert::{Argument, Numbers, mismatch, named, number, script_type};
use crate::script::options::options;
use crate::script::vector::Vector;
use crate::{Result, limits, runtime};

script_type!(Ols => "Regression");

/// The most numbers that a search chooses.
const UNKNOWNS: usize = 500;

options! {
    struct OlsOptions {
        /// Newey-West standard errors with this many lags, and no small-sample correction; 0 gives White's
        hac: Option<usize>,
    }

    struct SearchOptions {
        /// weights to start from, in place of equal ones
        start: Option<Numbers>,
    }
}

/// A Matrix, or anything that `matrix` makes one of.
pub(super) struct Rows(pub(super) Matrix);

impl Argument for Rows {
    const KIND: &'static str = "Matrix, Frame or array of rows";

    fn convert(value: Dynamic, host: &Host) -> Result<Self> {
        if let Some(frame) = value.read_lock::<Frame>() {
            return Matrix::of_frame(&frame).map(Self).map_err(|error| error.context("cannot be a Matrix"));
        }
        match value.flatten().try_cast_result::<Matrix>() {
            Ok(matrix) => Ok(Self(matrix)),
            Err(rows) if rows.as_array_ref().is_ok_and(|rows| rows.iter().all(|row| number(row).is_none())) => {
                let rows = Vec::<Vector>::convert(rows, host)?;
                Matrix::of_rows(&rows).map(Self).map_err(|error| error.context("cannot be a Matrix"))
            }
            Err(other) => Err(mismatch("a Matrix, a Frame or an array of rows", &other, host)),
        }
    }
}

pub(super) fn register(api: &mut Api) {
    api.section("Algebra");
    matrices(api);
    moments(api);
    regression(api);
    searches(api);
}

fn diagonal(values: &[f64]) -> Result<Matrix> {
    Matrix::of_fn(values.len(), values.len(), |i, j| if i == j { values[i] } else { 0.0 })
}

fn matrices(api: &mut Api) {
    api.function("transpose(matrix)")
        .about("The Matrix with its rows as columns.")
        .example("transpose([[1, 2], [3, 4]])")
        .body(|Rows(matrix): Rows| matrix.transpose());
    api.function("identity(size)")
        .about("The identity Matrix.")
        .example("identity(2)")
        .body(|size: usize| Matrix::of_fn(size, size, |i, j| f64::from(i == j)));
    api.function("diagonal(values)")
        .about("The diagonal Matrix of a Vector; or the diagonal of a Matrix, as a Vector.")
        .example("diagonal(diagonal([1, 2]))")
        .body(|values: Numbers| diagonal(&values));
    api.overload("diagonal(matrix)", |matrix: Matrix| {
        matrix.rows().enumerate().filter_map(|(i, row)| row.get(i).copied()).collect::<Vector>()
    });
    api.function("solve(a, b)")
        .about("The x with `dot(a, x)` equal to `b`, which is a Vector or a Matrix. A singular `a` is an error.")
        .example("solve([[2, 1], [1, 3]], [1, 2])")
        .body(|host: Host, Rows(a): Rows, b: Dynamic| match Numbers::convert(b.clone(), &host) {
            Ok(b) => {
                let x = algebra::solve(&a.dense(), &numeric::Matrix::from_column_slice(b.len(), 1, &b))?;
                Ok(Dynamic::from(Vector::from(x.as_slice().to_vec())))
            }
            Err(_) => {
                let Rows(b) = named("in `solve(a, b)`, `b`, if it is not a Vector of numbers,", b, &host)?;
                Matrix::of_dense(&algebra::solve(&a.dense(), &b.dense())?).map(Dynamic::from)
            }
        });
    api.function("inverse(matrix)")
        .about("The inverse of a square Matrix. A singular one is an error.")
        .example("inverse([[2, 1], [1, 3]])")
        .body(|Rows(matrix): Rows| {
            let size = matrix.shape().0.min(limits::REGRESSORS);
            Matrix::of_dense(&algebra::solve(&matrix.dense(), &numeric::Matrix::identity(size, size))?)
        });
    api.function("cholesky(matrix)")
        .about("The lower triangular L with `dot(L, transpose(L))` equal to a symmetric, positive definite Matrix.")
        .example("cholesky(covariance(data))")
        .body(|Rows(matrix): Rows| Matrix::of_dense(&algebra::cholesky(&matrix.dense())?));
    api.function("eigen(matrix)")
        .about(
            "A map of a symmetric Matrix's eigenvalues, `values`, from the largest, and `vectors`, a Matrix with a \
             unit column for each, whose largest entry is positive.",
        )
        .example("eigen(correlation(data)).values")
        .body(|Rows(matrix): Rows| {
            let (values, vectors) = algebra::symmetric_eigen(&matrix.dense())?;
            Ok(Map::from([
                ("values".into(), Dynamic::from(Vector::from(values.as_slice().to_vec()))),
                ("vectors".into(), Dynamic::from(Matrix::of_dense(&vectors)?)),
            ]))
        });
}

/// Two Series on the dates that both have, or two Vectors, as columns.
fn pair(a: Dynamic, b: Dynamic, host: &Host) -> Result<Matrix> {
    if let (Some(a), Some(b)) = (a.read_lock::<Series>(), b.read_lock::<Series>()) {
        return Matrix::of_frame(&Frame::new([("a", a.clone()), ("b", b.clone())])?);
    }
    let (a, b) = (named::<Numbers>("`a`", a, host)?, named::<Numbers>("`b`", b, host)?);
    ensure!(a.len() == b.len(), "`a` and `b` must have one length, not {} and {}", a.len(), b.len());
    Matrix::of_fn(a.len(), 2, |row, column| [a[row], b[row]][column])
}

fn moments(api: &mut Api) {
    api.function("covariance(matrix)")
        .about(
            "The covariances of a Matrix's columns, with divisor n - 1; of a Frame's, on the dates that all share. \
             For two Series or Vectors it is one number.",
        )
        .example("covariance(past.errors)")
        .body(|Rows(matrix): Rows| matrix.covariance());
    api.overload("covariance(a, b)", |host: Host, a: Dynamic, b: Dynamic| {
        Ok(pair(a, b, &host)?.covariance()?.values()[1])
    });
    api.function("correlation(matrix)")
        .about(
            "The correlations of a Matrix's columns; of a Frame's, on the dates that all share. For two Series or \
             Vectors it is one number.",
        )
        .example("correlation(data)")
        .body(|Rows(matrix): Rows| matrix.correlation());
    api.overload("correlation(a, b)", |host: Host, a: Dynamic, b: Dynamic| {
        Ok(pair(a, b, &host)?.correlation()?.values()[1])
    });
    let autocorrelations = |values: &[f64], lags: Option<usize>| {
        let count = values.iter().filter(|value| !value.is_nan()).count();
        algebra::autocorrelations(values, lags.unwrap_or(count.clamp(2, 13) - 1)).map(Vector::from)
    };
    api.function("autocorrelations(series, lags)")
        .about(
            "A Vector of the sample autocorrelations (the ACF) at lags 1 to `lags`, 12 by default. Lags count \
             periods, and a missing value adds nothing to the sums.",
        )
        .example("data.inflation.autocorrelations(4)")
        .body(move |series: Series, lags: Option<usize>| autocorrelations(series.values(), lags));
    api.overload("autocorrelations(values, lags)", move |values: Numbers, lags: Option<usize>| {
        autocorrelations(&values, lags)
    });
}

fn regression(api: &mut Api) {
    crate::script::show::tabular::<Ols>(api, |ols| Ok(ols.summary()));
    api.function("ols(y, regressors, options)")
        .about(
            "The least-squares regression of a Series on a constant and a Frame's columns, or on one Series, over \
             the dates that all share.",
        )
        .example("ols(data.inflation, frame(#{ rate: data.rate.lag(1) }), #{ hac: 4 })")
        .body(|y: Series, regressors: Frame, options: OlsOptions| Ols::new(&y, &regressors, options.hac));
    api.overload("ols(y, x, options)", |y: Series, x: Series, options: OlsOptions| {
        Ols::new(&y, &Frame::new([(x.name().unwrap_or("x"), x.clone())])?, options.hac)
    });
    let by_term = |ols: &Ols, values: &[f64]| -> Map {
        ols.terms.iter().zip(values).map(|(term, &value)| (term.into(), value.into())).collect()
    };
    api.property("regression.coefficients")
        .about("A map from `constant` and each column's name to its coefficient.")
        .example("ols(data.inflation, data.rate).coefficients.rate")
        .body(move |ols: Ols| by_term(&ols, &ols.coefficients));
    api.property("regression.standard_errors")
        .about("A map of the coefficients' standard errors.")
        .example("ols(data.inflation, data.rate).standard_errors.constant")
        .body(move |ols: Ols| by_term(&ols, &ols.standard_errors));
    api.property("regression.residuals")
        .about("A Series of the residuals. They rest on the whole sample, so a backtest should not be given them.")
        .example("ols(data.inflation, data.rate).residuals.sd()")
        .body(|ols: Ols| ols.residuals);
    api.property("regression.r_squared")
        .about("The share of the variance about the mean that the regression explains.")
        .example("ols(data.inflation, data.rate).r_squared")
        .body(|ols: Ols| ols.r_squared);
    api.function("summary(regression)")
        .about("The Table that printing a regression shows.")
        .example("ols(data.inflation, data.rate).summary()")
        .body(|ols: Ols| ols.summary());
}

/// Runs a search over a script's function, which stops at its first error. Trial points are not warned about.
fn search(
    objective: &Callback,
    host: &Host,
    method: impl FnOnce(&mut dyn FnMut(&[f64]) -> f64) -> Result<Optimum>,
) -> Result<Vector> {
    let value = |point: &[f64]| {
        let value = objective.call::<Dynamic>(vec![Dynamic::from(Vector::from(point.to_vec()))])?;
        let value = number(&value).map_or_else(|| named("the function's result", value, host), Ok)?;
        ensure!(value != f64::NEG_INFINITY, "the function has no minimum: it is minus infinity at {point:?}");
        Ok(value)
    };
    let mut failure = None;
    let mut quietly = |point: &[f64]| match failure {
        Some(_) => f64::NAN,
        None => runtime::capture_warnings(|| value(point)).0.map_err(|error| failure = Some(error)).unwrap_or(f64::NAN),
    };
    let found = method(&mut quietly);
    let found = failure.map_or(found, Err)?;
    let point = found.point.as_slice();
    if found.stop == Stop::Stalled {
        let place: Vec<String> = point.iter().take(6).map(|x| format!("{x:.4e}")).collect();
        let more = if point.len() > place.len() { ", ..." } else { "" };
        bail!("the search did not converge: the function was still falling at [{}{more}]", place.join(", "));
    }
    value(point).map(|_| point.to_vec().into())
}

fn searches(api: &mut Api) {
    api.function("minimise(function, start)")
        .about(
            "The Vector at which a function of a Vector has a local minimum, searching from `start`. The function \
             may have kinks, and may give `1 / 0` where it is not defined. A search that does not converge is an \
             error.",
        )
        .example("minimise(|x| (x[0] - 1) ** 2 + (x[1] - x[0] ** 2) ** 2, [0, 0])")
        .body(|host: Host, function: Callback, start: Vec<f64>| {
            ensure!((1..=UNKNOWNS).contains(&start.len()), "`start` must have 1 to {UNKNOWNS} numbers");
            search(&function, &host, |function| nelder_mead::minimise(function, &start))
        });
    api.function("minimise_weights(function, count, options)")
        .about(
            "As `minimise`, over `count` weights that are not negative and sum to one, from equal weights. The \
             function is only ever given such weights.",
        )
        .example("let spread = covariance(past.errors); minimise_weights(|w| w.dot(spread.dot(w)), past.members)")
        .body(|host: Host, function: Callback, count: usize, options: SearchOptions| {
            ensure!((1..=UNKNOWNS).contains(&count), "`count` must be from 1 to {UNKNOWNS}, not {count}");
            let start = options.start.map_or_else(|| vec![1.0; count], |start| start.0);
            let start =
                crate::density::normalised(&start, count).map_err(|error| error.context("the option `start`"))?;
            search(&function, &host, |function| simplex::minimise_weights(function, &start))
        });
}
