//! A pool's weights summed by class of model.

use std::collections::HashMap;

use crate::Result;
use crate::backtest::Backtest;
use crate::data::{Frame, Series};
use crate::numeric::linear::add_scaled;

impl Backtest {
    /// A pool's weights by the date forecast, with a column for each class, in the order of their first members.
    pub(crate) fn class_weights(
        &self,
        name: &str,
        horizon: usize,
        mut class_of: impl FnMut(&str) -> Result<String>,
    ) -> Result<Frame> {
        let weights = self.weights(name, horizon)?;
        let (mut classes, mut positions) = (Vec::<(String, Vec<f64>)>::new(), HashMap::new());
        // Every member's column has the same dates.
        for column in weights.columns() {
            let (class, values) = (class_of(&column.name)?, column.series.values());
            let position = *positions.entry(class.clone()).or_insert_with(|| {
                classes.push((class, vec![0.0; values.len()]));
                classes.len() - 1
            });
            add_scaled(&mut classes[position].1, 1.0, values);
        }
        let start = weights.columns()[0].series.start();
        Frame::new(classes.into_iter().map(|(class, sums)| (class, Series::unchecked(start, sums))))
    }
}
