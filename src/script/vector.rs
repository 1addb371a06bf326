//! The script's list of numbers.

use std::ops::Deref;
use std::sync::Arc;

use crate::data::Series;

/// Numbers that take arithmetic as a whole. As a parameter it also accepts an array, a range or a Series.
#[derive(Clone, Debug)]
pub(crate) struct Vector {
    values: Arc<Vec<f64>>,
    /// For PITs, Φ⁻¹ of each, which keeps both tails.
    pub(crate) normal_scores: Option<Arc<[f64]>>,
}

impl Vector {
    /// The values that are not missing.
    pub(crate) fn of_series(series: &Series) -> Self {
        let observed = |scores: &[f64]| {
            scores.iter().zip(series.values()).filter(|(_, value)| !value.is_nan()).map(|(score, _)| *score).collect()
        };
        Self { values: Arc::new(series.observed()), normal_scores: series.normal_scores().map(observed) }
    }

    pub(crate) fn into_values(self) -> Vec<f64> {
        Arc::unwrap_or_clone(self.values)
    }

    pub(crate) fn set(&mut self, position: usize, value: f64) {
        Arc::make_mut(&mut self.values)[position] = value;
        self.normal_scores = None;
    }
}

impl From<Vec<f64>> for Vector {
    fn from(values: Vec<f64>) -> Self {
        Self { values: Arc::new(values), normal_scores: None }
    }
}

impl FromIterator<f64> for Vector {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        Vec::from_iter(values).into()
    }
}

impl Deref for Vector {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.values
    }
}

impl IntoIterator for Vector {
    type Item = f64;
    type IntoIter = std::vec::IntoIter<f64>;

    fn into_iter(self) -> Self::IntoIter {
        self.into_values().into_iter()
    }
}
