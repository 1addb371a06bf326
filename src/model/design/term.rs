//! One regressor.

/// A regressor of the row at t, whose outcome is at t + h.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Constant,
    /// 1 if t + h is in this season, counted from 0. The constant stands for the first.
    Season(usize),
    /// The value at t + h of this one of the exogenous columns.
    Exogenous(usize),
    /// 1 if t + h is among the dates of this one of the dummies.
    Dummy(usize),
    /// A variable `lag` periods before t, so that 0 is the first lag.
    Lag {
        variable: usize,
        lag: usize,
    },
}

impl Term {
    /// Every variable's first lag, then every second lag, and so on.
    pub(crate) fn lags(variables: std::ops::Range<usize>, lags: usize) -> impl Iterator<Item = Self> {
        (0..lags).flat_map(move |lag| variables.clone().map(move |variable| Self::Lag { variable, lag }))
    }

    /// The variable that it is a lag of.
    pub(crate) fn variable(self) -> Option<usize> {
        if let Self::Lag { variable, .. } = self { Some(variable) } else { None }
    }

    /// Whether its later values are given, where those of a lag must be forecast.
    pub(crate) fn is_given(self) -> bool {
        self.variable().is_none()
    }

    /// Whether its value depends on the date of the outcome.
    pub(crate) fn is_dated(self) -> bool {
        self.is_given() && self != Self::Constant
    }
}
