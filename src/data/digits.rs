//! How many digits a number gets.

/// One format for a column of numbers, so that their points line up.
#[derive(Clone, Copy)]
pub(crate) struct Digits {
    decimals: usize,
    /// Probabilities and weights may round to zero. Any other number that would is given an exponent instead.
    are_shares: bool,
}

impl Digits {
    /// In a table of tests, a column within [0, 1] is taken for p-values, however small they all are.
    pub(crate) fn of(values: impl IntoIterator<Item = f64>, among_tests: bool) -> Self {
        let values: Vec<f64> = values.into_iter().filter(|value| value.is_finite() && *value != 0.0).collect();
        let mut sizes: Vec<f64> = values.iter().map(|value| value.abs()).collect();
        sizes.sort_by(f64::total_cmp);
        let Some(&largest) = sizes.last() else { return Self { decimals: 3, are_shares: true } };
        let are_shares = values.iter().all(|value| (0.0..=1.0).contains(value)) && (among_tests || largest >= 0.1);
        let decimals = match sizes[sizes.len() / 4] {
            _ if are_shares => 3,
            _ if largest < 1e-4 => 3,
            _ if largest < 0.1 => (-largest.log10()).ceil() as usize + 2,
            ..100.0 => 3,
            ..1e3 => 2,
            ..1e5 => 1,
            _ => 0,
        };
        Self { decimals, are_shares }
    }

    /// None for a number that needs an exponent.
    pub(crate) fn decimals(self, value: f64) -> Option<usize> {
        let vanishes = value != 0.0 && value.abs() < 0.5 * 0.1f64.powi(self.decimals as i32) && !self.are_shares;
        Some(self.decimals).filter(|_| !(vanishes || (value.is_finite() && value.abs() >= 1e13)))
    }

    pub(crate) fn format(self, value: f64) -> String {
        match self.decimals(value) {
            // Adding zero turns -0 into 0.
            Some(decimals) => format!("{:.decimals$}", value + 0.0),
            None => format!("{value:.2e}"),
        }
    }
}

/// A number by itself, to so many significant digits; a whole part is never rounded.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return (value + 0.0).to_string();
    }
    let magnitude = value.abs().log10().floor() as i64;
    if !(-4..13).contains(&magnitude) {
        return format!("{value:.*e}", digits - 1);
    }
    let text = format!("{value:.*}", (digits as i64 - 1 - magnitude).max(0) as usize);
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(values: &[f64]) -> Vec<String> {
        values.iter().map(|&value| Digits::of(values.iter().copied(), false).format(value)).collect()
    }

    #[test]
    fn only_a_share_may_round_to_zero() {
        assert_eq!(column(&[0.9, 1e-9]), ["0.900", "0.000"]);
        assert_eq!(column(&[512.0, -0.0002]), ["512.000", "-2.00e-4"]);
        assert_eq!(column(&[0.00123, 0.0004]), ["0.00123", "0.00040"]);
        assert_eq!(column(&[19_000.25, 21_000.0, f64::NEG_INFINITY]), ["19000.2", "21000.0", "-inf"]);
    }

    #[test]
    fn a_lone_number_keeps_its_whole_part() {
        let texts = [123_456.7, 0.25, -1.234_56e-7, 100.0].map(|value| significant(value, 4));
        assert_eq!(texts, ["123457", "0.25", "-1.235e-7", "100"]);
    }
}
