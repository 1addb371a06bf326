//! What a BVAR's posterior gives, under either prior, and how it is tabulated.

use crate::data::{Cell, Table};
use crate::density::Joint;
use crate::model::design::{Design, Start, Term};
use crate::model::var_process::VarDraw;
use crate::numeric::Matrix;
use crate::{Result, runtime};

pub(super) trait VarPosterior: Send + Sync {
    fn count(&self) -> usize;

    /// One draw, and a sum of squares. Given the coefficients and the shape of Σ, the size of Σ relative to the draw's
    /// is that sum over a χ² with `size_df` degrees of freedom.
    fn draw(&self, index: usize) -> (VarDraw, f64);

    fn size_df(&self) -> f64;

    /// The density of the regression's own dependent variables, with all of Σ integrated out.
    fn one_step(&self, start: &Start, variables: &[usize]) -> Result<Joint>;

    fn log_evidence(&self) -> Result<f64>;

    /// The coefficients' means and standard deviations.
    fn moments(&self) -> (Matrix, Matrix);

    /// A remark on the quality of the draws.
    fn note(&self) -> String;
}

/// The means and standard deviations of some draws of the coefficients.
pub(crate) fn sample_moments<'a>(draws: impl ExactSizeIterator<Item = &'a Matrix> + Clone) -> (Matrix, Matrix) {
    let count = draws.len() as f64;
    let mean = draws.clone().sum::<Matrix>() / count;
    let squares: Matrix = draws.map(|draw| (draw - &mean).map(|gap| gap * gap)).sum();
    (mean, squares.map(|sum| (sum / (count - 1.0)).sqrt()))
}

/// A row for each regressor, with its posterior mean and standard deviation in each equation.
pub(crate) fn coefficient_table(design: &Design, terms: &[Term], (means, sds): &(Matrix, Matrix)) -> Table {
    let m = means.ncols();
    let row = |(j, term): (usize, String)| {
        let numbers = (0..m).flat_map(|i| [means[(j, i)], sds[(j, i)]]).map(Cell::from);
        [Cell::from(term)].into_iter().chain(numbers).collect()
    };
    let columns = (0..m).flat_map(|i| [design.name(i).to_owned(), format!("sd({})", design.name(i))]);
    let rows = terms.iter().map(|&term| design.term_name(term)).enumerate().map(row).collect();
    Table::new("", ["term".to_owned()].into_iter().chain(columns), rows)
}

/// A note on the share of explosive draws, among up to 200 spread over the `count` that there are.
pub(crate) fn explosive_note(terms: &[Term], count: usize, draw: impl Fn(usize) -> VarDraw) -> Result<String> {
    let (examined, mut explosive) = (count.min(200), 0.0);
    for index in 0..examined {
        runtime::check_interrupt()?;
        explosive += f64::from(draw(index * count / examined).largest_root(terms).is_some_and(|root| root > 1.0));
    }
    Ok(format!(
        "{:.0}% of {examined} posterior draws are explosive; they are kept.",
        100.0 * explosive / examined as f64
    ))
}
