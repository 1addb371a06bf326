//! Densities from forecasts as others report them: histograms, quantiles and draws.
//!
//! None of these says what lies beyond its last number. Each gets tails, so that every outcome has a finite score.

use super::Density;
use super::piecewise::with_room_for_tails;
use crate::error::{bail, ensure};
use crate::numeric::normal;
use crate::{Result, limits, runtime};

/// The probability put beyond a histogram's closed end, taken from the bin there.
const BEYOND_EDGE: f64 = 1e-3;
/// The least probability in a bin, if there are no more than ten.
const EMPTY_BIN: f64 = 1e-4;
/// With fewer draws than this, their own error raises the CRPS by 1.5% or more.
const FEW_FOR_CRPS: usize = 50;

fn check_numbers(what: &str, values: &[f64]) -> Result<()> {
    ensure!(values.len() <= limits::DRAWS, "there can be at most {} {what}, not {}", limits::DRAWS, values.len());
    if let Some(position) = values.iter().position(|value| !value.is_finite()) {
        bail!("the {what} must be finite numbers, but number {} is {}", position + 1, values[position]);
    }
    Ok(())
}

impl Density {
    /// A histogram, uniform within each bin. The first edge may be -∞ and the last ∞.
    ///
    /// An open bin is an exponential tail. A closed end gets one with probability 0.001, or half its bin's if that is
    /// less, and an empty bin gets 0.0001.
    ///
    /// ```
    /// let survey = fancast::density::Density::histogram(&[0.0, 1.0, 2.0, f64::INFINITY], &[0.2, 0.7, 0.1])?;
    /// assert!((survey.cdf(1.5) - 0.55).abs() < 1e-12);
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn histogram(edges: &[f64], probabilities: &[f64]) -> Result<Self> {
        let bins = probabilities.len();
        ensure!(
            bins > 0 && edges.len() == bins + 1,
            "{bins} probabilities need {} edges, not {}",
            bins + 1,
            edges.len()
        );
        check_numbers("probabilities", probabilities)?;
        for (pair, &probability) in edges.windows(2).zip(probabilities) {
            ensure!(pair[0] < pair[1], "the edges must rise, but {} is followed by {}", pair[0], pair[1]);
            ensure!(
                probability >= 0.0,
                "the bin from {} to {} has a negative probability, {probability}",
                pair[0],
                pair[1]
            );
        }
        let total: f64 = probabilities.iter().sum();
        let shown = (total * 1e9).round() / 1e9;
        let advice = if (total - 100.0).abs() <= 2.0 { "; divide percentages by 100" } else { "" };
        ensure!((shown - 1.0).abs() <= 0.020_001, "the probabilities sum to {shown}, not to one{advice}");
        if (shown - 1.0).abs() > 0.001_001 {
            runtime::warn(format!("the probabilities sum to {shown}, and are scaled to sum to one"));
        }
        let (open_below, open_above) = (edges[0].is_infinite(), edges[bins].is_infinite());
        let points = edges[usize::from(open_below)..edges.len() - usize::from(open_above)].to_vec();
        ensure!(points.len() >= 2, "a histogram needs at least one bin with two finite edges");

        let floor = EMPTY_BIN.min(10.0 * EMPTY_BIN / bins as f64);
        let mut shares: Vec<f64> =
            probabilities.iter().map(|p| if p / total < 1e-12 { floor } else { p / total }).collect();
        let total: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= total);
        let beyond = |share: f64| BEYOND_EDGE.min(share / 2.0);
        let mut levels = vec![beyond(shares[0])];
        levels.extend(shares[..bins - 1].iter().scan(0.0, |sum, share| {
            *sum += share;
            Some(*sum)
        }));
        levels.push(1.0 - beyond(shares[bins - 1]));
        let levels = levels[usize::from(open_below)..levels.len() - usize::from(open_above)].to_vec();

        // A tail's scale is the width of the nearest closed bin, or half the standard deviation if the bins are fine.
        let middle = |bin: usize| (edges[bin].max(points[0]) + edges[bin + 1].min(points[points.len() - 1])) / 2.0;
        let mean: f64 = (0..bins).map(|bin| shares[bin] * middle(bin)).sum();
        let half_sd = (0..bins).map(|bin| shares[bin] * (middle(bin) - mean).powi(2)).sum::<f64>().sqrt() / 2.0;
        let scale = |piece: usize| half_sd.max(points[piece + 1] - points[piece]);
        let tails = (scale(0), scale(points.len() - 2));
        Self::piecewise(points, levels, false, tails)
    }

    /// The density with these quantiles. Between two of them it is part of a normal; beyond the outermost, exponential.
    ///
    /// Quantiles with one value are a point mass. Next to a level of 0 or 1 the density is uniform, and beyond it
    /// lies a probability of one in a million.
    ///
    /// ```
    /// let fan = fancast::density::Density::from_quantiles(&[0.05, 0.5, 0.95], &[0.5, 2.0, 4.5])?;
    /// assert!((fan.quantile(0.95)? - 4.5).abs() < 1e-12);
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn from_quantiles(levels: &[f64], values: &[f64]) -> Result<Self> {
        ensure!(levels.len() == values.len(), "there are {} levels for {} values", levels.len(), values.len());
        check_numbers("quantiles", values)?;
        if let Some(level) =
            levels.iter().find(|level| !(1e-12..=1.0 - 1e-12).contains(*level) && ![0.0, 1.0].contains(level))
        {
            bail!("a quantile's level must lie between 0 and 1 (0.05 for 5%), not {level}");
        }
        let mut pairs: Vec<(f64, f64)> = levels.iter().copied().zip(values.iter().copied()).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (&(low, below), &(high, above)) in pairs.iter().zip(pairs.iter().skip(1)) {
            ensure!(low < high, "the level {low} is given twice");
            ensure!(
                below <= above,
                "the quantiles cross: level {low} has {below}, but level {high} has {above}; if that is estimation \
                 noise, sort the values"
            );
        }
        let (levels, points): (Vec<f64>, Vec<f64>) = pairs.into_iter().unzip();
        ensure!(points.len() >= 2, "a density needs at least two quantiles");
        if points[0] == points[points.len() - 1] {
            return Self::point(points[0]);
        }

        // A tail continues the density without a step, unless that would make it far steeper than the whole.
        let (last, cdfs) = (points.len() - 1, with_room_for_tails(&levels));
        let z = |at: usize| normal::quantile(cdfs[at]);
        let sd = |from: usize, to: usize| (points[to] - points[from]) / (z(to) - z(from));
        let scale =
            |beyond: f64, at: usize, sd_there: f64| (beyond * sd_there / normal::pdf(z(at))).max(sd(0, last) / 4.0);
        let tails = (scale(cdfs[0], 0, sd(0, 1)), scale(1.0 - cdfs[last], last, sd(last - 1, last)));
        Self::piecewise(points, levels, true, tails)
    }

    /// A smooth density with the mean and standard deviation of these draws, and the tails of a t with five degrees
    /// of freedom.
    ///
    /// ```
    /// let smooth = fancast::density::Density::from_draws(&[1.0, 1.5, 2.0, 2.5, 4.0])?;
    /// assert!((smooth.mean()? - 2.2).abs() < 1e-12 && smooth.log_pdf(20.0) > -25.0);
    /// # Ok::<(), fancast::Error>(())
    /// ```
    pub fn from_draws(values: &[f64]) -> Result<Self> {
        check_numbers("draws", values)?;
        let density = Self::smoothed(values)?;
        if values.len() < FEW_FOR_CRPS {
            runtime::warn(format!(
                "a density from fewer than {FEW_FOR_CRPS} draws has a higher CRPS than the forecast they came from: \
                 by about 13% with 5 draws, 7% with 10 and 3% with 20"
            ));
        }
        Ok(density)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Stream, numeric};

    #[test]
    fn a_histogram_keeps_its_bins_and_scores_any_outcome() {
        let survey = Density::histogram(&[0.0, 1.0, 2.0, 4.0], &[0.2, 0.5, 0.3]).unwrap();
        assert!((survey.cdf(1.0) - 0.2).abs() < 1e-15 && (survey.pdf(1.5) - 0.5).abs() < 1e-15);
        assert!((survey.log_pdf(6.0) - ((0.001f64 / 2.0).ln() - 1.0)).abs() < 1e-12);
        let open =
            Density::histogram(&[f64::NEG_INFINITY, 0.0, 1.0, 2.0, f64::INFINITY], &[0.1, 0.0, 0.6, 0.3]).unwrap();
        assert!((open.cdf(0.0) - 0.1).abs() < 1e-4 && (open.pdf(0.5) - 1e-4).abs() < 1e-7);
        assert!((open.mean().unwrap() - (-0.1 + 0.6 * 1.5 + 0.3 * 3.0)).abs() < 1e-3);
    }

    #[test]
    fn moments_and_scores_agree_with_integrals_of_the_pdf() {
        let edges: Vec<f64> = (-120..=120).map(|i| f64::from(i) / 2.0).collect();
        let histogram = Density::histogram(&[-1.0, 0.0, 2.0, 3.0, f64::INFINITY], &[0.2, 0.5, 0.2, 0.1]);
        for density in [histogram, Density::from_quantiles(&[0.05, 0.5, 0.8], &[-0.5, 1.0, 3.0])].map(Result::unwrap) {
            let check = |ours: f64, integrand: &dyn Fn(f64) -> f64| {
                let integral = numeric::integrate::between(integrand, &edges, 1e-12);
                assert!((ours - integral).abs() < 1e-8, "{}: {ours} {integral}", density.description());
            };
            let mean = density.mean().unwrap();
            check(mean, &|x| x * density.pdf(x));
            check(density.sd().powi(2), &|x| (x - mean).powi(2) * density.pdf(x));
            for y in [-3.0, 0.5, 2.5, 7.0] {
                check(density.cdf(y), &|x| if x < y { density.pdf(x) } else { 0.0 });
                check(density.crps(y), &|x| (density.cdf(x) - f64::from(x > y)).powi(2));
            }
            for z in [-30.0, -2.0, 0.3, 1.0, 30.0] {
                assert!((density.law().normal_score(density.law().quantile_at(z)) - z).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn a_normals_quantiles_give_back_that_normal_between_them() {
        let (exact, levels) = (Density::normal(1e9, 2.0).unwrap(), [0.5, 0.05, 0.25, 0.95]);
        let fitted = Density::from_quantiles(&levels, &levels.map(|level| exact.quantile(level).unwrap())).unwrap();
        for x in [-3.0, 0.4, 3.2].map(|x| 1e9 + x) {
            assert!((fitted.log_pdf(x) - exact.log_pdf(x)).abs() < 1e-6);
            assert!((fitted.crps(x) - exact.crps(x)).abs() < 0.01);
        }
        assert!(fitted.log_pdf(1e9 + 20.0) > -21.0);
    }

    #[test]
    fn draws_keep_their_moments_and_score_almost_as_their_source_does() {
        let modes = [Density::normal(-5.0, 1.0).unwrap(), Density::normal(5.0, 1.0).unwrap()];
        let sources =
            [Density::normal(2.0, 3.0), Density::student(0.0, 1.0, 3.0), Density::mixture(&modes, &[1.0, 1.0])];
        let mut stream = Stream::new(1, "outside draws");
        for source in sources.map(Result::unwrap) {
            let draws = source.sample(5000, &mut stream).unwrap();
            let smooth = Density::from_draws(&draws).unwrap();
            assert!((smooth.mean().unwrap() - numeric::mean(&draws)).abs() < 1e-10);
            assert!((smooth.sd() - numeric::variance(&draws).sqrt()).abs() < 1e-10);
            let outcomes = source.sample(2000, &mut stream).unwrap();
            let loss: Vec<f64> = outcomes.iter().map(|&x| source.log_pdf(x) - smooth.log_pdf(x)).collect();
            assert!(numeric::mean(&loss) < 0.015, "{}: {}", source.description(), numeric::mean(&loss));
            assert!(smooth.log_pdf(source.mean().unwrap() + 10.0 * source.sd()) > -28.0);
        }
    }

    #[test]
    fn faults_are_named() {
        for (result, words) in [
            (
                Density::from_quantiles(&[0.1, 0.5, 0.9], &[1.0, 3.0, 2.0]),
                "cross: level 0.5 has 3, but level 0.9 has 2",
            ),
            (Density::from_quantiles(&[5.0, 95.0], &[1.0, 2.0]), "0.05 for 5%"),
            (Density::from_quantiles(&[0.1], &[1.0]), "two quantiles"),
            (Density::histogram(&[0.0, 1.0, 2.0], &[0.5, 0.4]), "sum to 0.9, not to one"),
            (Density::histogram(&[0.0, 1.0, 2.0], &[50.0, 50.0]), "divide percentages"),
            (Density::histogram(&[0.0, f64::NAN, 2.0], &[0.5, 0.5]), "must rise"),
            (Density::histogram(&[f64::NEG_INFINITY, 0.0, f64::INFINITY], &[0.5, 0.5]), "two finite edges"),
            (Density::from_draws(&[1.0, 1.0]), "differ"),
            (Density::from_draws(&[1.0, f64::NAN]), "number 2"),
            (Density::from_draws(&[-1e308, 1e308]), "too large"),
        ] {
            let message = result.unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
    }
}
