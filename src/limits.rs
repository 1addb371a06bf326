//! Sizes past which a request is refused before anything is allocated.

/// Periods in one Series: 2,700 years of days.
pub(crate) const PERIODS: usize = 1_000_000;
/// Steps ahead.
pub(crate) const HORIZON: usize = 1_000;
/// Variables × periods in one path.
pub(crate) const PATH: usize = 2_000;
/// Posterior draws kept by one fit.
pub(crate) const DRAWS: usize = 1_000_000;
/// Numbers in one simulated sample, Vector or Matrix made by a script.
pub(crate) const SAMPLE: usize = 50_000_000;
/// Bytes in one text, array or map made by a script: as many as in the largest Vector.
pub(crate) const SCRIPT_VALUE_BYTES: usize = 8 * SAMPLE;
/// Regressors in one equation.
pub(crate) const REGRESSORS: usize = 2_000;
/// Numbers held for one forecast or one set of posterior draws (4 GB).
pub(crate) const NUMBERS: usize = 500_000_000;
/// Forecasts in one Backtest.
pub(crate) const FORECASTS: usize = 100_000_000;
/// Bytes in a data file; a compressed workbook counts at its expanded size.
pub(crate) const FILE_BYTES: usize = 500_000_000;
/// Rows times columns in a data file.
pub(crate) const FILE_CELLS: usize = 50_000_000;
/// Variables in a MATLAB file.
pub(crate) const FILE_ARRAYS: usize = 10_000;
/// Periods, gaps included, summed over the series or vintages of one file.
pub(crate) const FILE_PERIODS: usize = 200_000_000;
/// Bytes in a saved Backtest.
pub(crate) const BACKTEST_BYTES: u64 = 8_000_000_000;
/// Days between a period's end and a release or a forecast: ten years either way.
const DAYS: i64 = 3_660;

/// Refuses a number of days after a period's end that is past the limit.
pub(crate) fn check_days(what: &str, days: i64) -> crate::Result<()> {
    crate::error::ensure!(
        (-DAYS..=DAYS).contains(&days),
        "{what} must be within {DAYS} days of its period's end, not {days}"
    );
    Ok(())
}
