//! Four horizons of an expanding regression carried along together, one in each lane of the processor's vectors.
//!
//! Each lane does exactly the arithmetic of `DirectEquations`, so results are the same to the last bit. It handles only the
//! plain case, and hands a horizon back at the first origin that is anything else.

use std::borrow::Cow;

use fearless_simd::{Level, dispatch};

use super::equation::spread;
use crate::data::Period;
use crate::density::Density;
use crate::model::design::Sample;
use crate::model::least_squares::{COLLINEAR, EXACT, rounding};
use crate::model::{Criterion, Emit, Predictive};
use crate::{Result, runtime};

pub(super) const LANES: usize = 4;

type ByLane = [f64; LANES];

#[inline(always)]
fn each(value: impl Fn(usize) -> f64) -> ByLane {
    [value(0), value(1), value(2), value(3)]
}

/// One horizon's rows, and the origins still to forecast from.
pub(super) struct Lane<'a> {
    /// Its position among the sweep's runs.
    pub(super) run: usize,
    pub(super) sample: Sample<'a>,
    pub(super) next: Period,
    pub(super) last: Period,
}

impl Lane<'_> {
    /// The number of rows at an origin.
    fn rows_at(&self, origin: Period) -> i64 {
        origin - self.sample.design.date(self.sample.first + self.sample.horizon) + 1
    }

    /// Whether nothing is missing and the first origin has rows enough.
    pub(super) fn is_plain(&self) -> bool {
        self.sample.complete && self.rows_at(self.next) >= (self.sample.terms.len() + self.sample.equations) as i64
    }
}

/// The fields of `LeastSquares` for one equation, and the row in hand.
struct LaneSquares {
    diagonal: Vec<ByLane>,
    triangle: Vec<ByLane>,
    variation: Vec<ByLane>,
    squares: ByLane,
    row: Vec<ByLane>,
}

impl LaneSquares {
    #[inline(always)]
    fn add_row(&mut self) {
        let (width, mut weight) = (self.row.len(), [1.0; LANES]);
        for (i, (diagonal, line)) in self.diagonal.iter_mut().zip(self.triangle.chunks_exact_mut(width)).enumerate() {
            let (pivot, before) = (self.row[i], *diagonal);
            let grown = each(|l| before[l] + weight[l] * pivot[l] * pivot[l]);
            let (inverse, idle) = (each(|l| 1.0 / grown[l]), |l: usize| (grown[l] == 0.0) | (pivot[l] == 0.0));
            let (kept, taken) = (each(|l| before[l] * inverse[l]), each(|l| weight[l] * pivot[l] * inverse[l]));
            let (kept, taken) =
                (each(|l| if idle(l) { 1.0 } else { kept[l] }), each(|l| if idle(l) { 0.0 } else { taken[l] }));
            for (entry, value) in line[i + 1..].iter_mut().zip(&mut self.row[i + 1..]) {
                let (r, x) = (*entry, *value);
                (*value, *entry) = (each(|l| x[l] - pivot[l] * r[l]), each(|l| kept[l] * r[l] + taken[l] * x[l]));
            }
            (*diagonal, weight) = (grown, each(|l| weight[l] * kept[l]));
            if i == 0 {
                for (sum, x) in self.variation.iter_mut().zip(&self.row) {
                    *sum = each(|l| sum[l] + weight[l] * x[l] * x[l]);
                }
            }
        }
        let error = self.row[width - 1];
        self.squares = each(|l| self.squares[l] + weight[l] * (error[l] * error[l]));
    }

    #[inline(always)]
    fn predict(&mut self) -> ByLane {
        let (width, mut leverage) = (self.row.len(), [0.0; LANES]);
        for (i, (diagonal, line)) in self.diagonal.iter().zip(self.triangle.chunks_exact(width)).enumerate() {
            let pivot = self.row[i];
            leverage = each(|l| leverage[l] + pivot[l] * pivot[l] / diagonal[l]);
            for (&r, value) in line[i + 1..].iter().zip(&mut self.row[i + 1..]) {
                let x = *value;
                *value = each(|l| x[l] - pivot[l] * r[l]);
            }
        }
        leverage
    }

    /// Zero in the lanes where no column is redundant.
    #[inline(always)]
    fn redundant(&self, rows: usize, shifts: &[f64]) -> ByLane {
        let mut count = [0.0; LANES];
        for (column, &shift) in shifts.iter().enumerate().skip(1) {
            let (left, share) = self.diagonal.get(column).map_or((self.squares, EXACT), |left| (*left, COLLINEAR));
            let (variation, mean) = (self.variation[column], self.triangle[column]);
            let least = each(|l| share * variation[l] + rounding(rows, shift, mean[l]));
            count = each(|l| count[l] + if left[l] > least[l] { 0.0 } else { 1.0 });
        }
        count
    }
}

/// Forecasts `variable` in up to four plain lanes, moving each one's `next` past the origins it has done.
pub(super) fn advance(lanes: &mut [Lane], variable: usize, predictive: Predictive, emit: Emit) -> Result<()> {
    dispatch!(Level::new(), _ => advance_inlined(lanes, variable, predictive, emit))
}

#[inline(always)]
fn advance_inlined(lanes: &mut [Lane], variable: usize, predictive: Predictive, emit: Emit) -> Result<()> {
    let Sample { design, terms, equations, .. } = lanes[0].sample;
    let (k, zeros) = (terms.len(), |count: usize| vec![[0.0; LANES]; count]);
    let mut state = LaneSquares {
        diagonal: zeros(k),
        triangle: zeros(k * (k + 1)),
        variation: zeros(k + 1),
        squares: [0.0; LANES],
        row: zeros(k + 1),
    };
    let shifts = design.shifts(terms, &[variable]);
    // Spare lanes repeat the last one, and a lane that has finished repeats its last row. Neither is read.
    let lane = |l: usize| &lanes[l.min(lanes.len() - 1)];
    let [firsts, horizons, starts, mut ends]: [[usize; LANES]; 4] = [
        std::array::from_fn(|l| lane(l).sample.first),
        std::array::from_fn(|l| lane(l).sample.horizon),
        std::array::from_fn(|l| lane(l).rows_at(lane(l).next) as usize),
        std::array::from_fn(|l| lane(l).rows_at(lane(l).last) as usize),
    ];
    let columns: Vec<[Cow<[f64]>; LANES]> =
        terms.iter().map(|&term| std::array::from_fn(|l| lane(l).sample.column(term))).collect();
    let columns: Vec<[&[f64]; LANES]> =
        columns.iter().map(|column| column.each_ref().map(|values| &**values)).collect();
    let load = |row: &mut [ByLane], t: [usize; LANES]| {
        let rows: [usize; LANES] = std::array::from_fn(|l| t[l] - firsts[l]);
        row.iter_mut().zip(&columns).for_each(|(value, column)| *value = each(|l| column[l][rows[l]]));
    };
    for rows in 1..=ends.into_iter().max().unwrap_or(0) {
        runtime::check_interrupt()?;
        let t: [usize; LANES] = std::array::from_fn(|l| firsts[l] + rows.min(ends[l]) - 1);
        load(&mut state.row, t);
        state.row[k] = each(|l| design.dependent(variable, t[l], horizons[l]));
        state.add_row();
        if starts.iter().all(|&start| rows < start) {
            continue;
        }
        let origins: [usize; LANES] = std::array::from_fn(|l| t[l] + horizons[l]);
        load(&mut state.row, origins);
        state.row[k] = [0.0; LANES];
        let (leverage, redundant) = (state.predict(), state.redundant(rows, &shifts));
        for (l, lane) in lanes.iter_mut().enumerate().filter(|(l, _)| rows >= starts[*l]) {
            if rows > ends[l] {
                continue;
            }
            let (df, factor) = spread(predictive, rows - k, equations, leverage[l]);
            let mean = design.offset(variable, origins[l]) - state.row[k][l];
            match Density::student(mean, (factor * state.squares[l]).sqrt(), df) {
                Ok(density) if redundant[l] == 0.0 && leverage[l].is_finite() => {
                    let criterion = Criterion { squares: state.squares[l], rows: rows as u32, regressors: k as u32 };
                    emit(lane.run, Ok(density.into()), &[criterion]);
                    lane.next = lane.next + 1;
                }
                _ => ends[l] = rows,
            }
        }
    }
    Ok(())
}
