// Pools that are not weighted means. Each takes `past` and returns a Density; `pool_by` applies one at every origin.

/// The mean of the members' quantiles at each level, without the `drop` lowest and the `drop` highest there. Dropping
/// half or more leaves the median.
/// Example: record.pool_by(#{ trimmed: |past| trimmed_quantile_pool(past, 1) })
fn trimmed_quantile_pool(past, drop) {
    let levels = normal(0, 1).cdf(range(-5, 5.05, 0.1));
    from_quantiles(levels, trimmed_means(past.densities.map(|density| density.quantile(levels)), drop))
}

/// The mean of the members' cdfs at each value, without the `drop` lowest and the `drop` highest there (Jose,
/// Grushka-Cockayne and Lichtendahl 2014). It is narrower than the linear pool.
/// Example: record.pool_by(#{ trimmed: |past| trimmed_cdf_pool(past, 1) })
fn trimmed_cdf_pool(past, drop) {
    // The cdf rises only where some member's does, so their own quantiles show all of its shape.
    let marks = normal(0, 1).cdf(range(-5, 5.05, max(0.1, past.members / 40)));
    let values = sorted(matrix(past.densities.map(|density| density.quantile(marks))).values());
    let levels = trimmed_means(past.densities.map(|density| density.cdf(values)), drop);
    let rises = |i| levels[i] - levels[i - 1] > 1e-12 && levels[i] < 1 - 1e-9;
    let rising = (1..values.len()).to_array().filter(rises);
    from_quantiles(rising.map(|i| levels[i]), rising.map(|i| values[i]))
}

// The mean of each column of some rows, without its extremes.
private fn trimmed_means(rows, drop) {
    check_drop(drop);
    let drop = min(drop, div(rows.len() - 1, 2));
    let kept = (vector(0..rows.len()) >= drop) * (vector(0..rows.len()) < rows.len() - drop);
    let columns = transpose(rows);
    vector((0..columns.rows).map(|i| sorted(columns[i]).dot(shares(kept))))
}
