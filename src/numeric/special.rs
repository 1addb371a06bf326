//! Gamma and beta functions, in logs where tails matter.

pub(crate) fn ln_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}

pub(crate) fn ln_beta(a: f64, b: f64) -> f64 {
    ln_gamma(a) + ln_gamma(b) - ln_gamma(a + b)
}

/// ln Γ(a + ½) - ln Γ(a), without the cancellation that large `a` brings.
#[inline]
pub(crate) fn ln_gamma_half_step(a: f64) -> f64 {
    0.5 * a.ln() + half_step_excess(a)
}

/// The same less ½ ln a, which tends to zero.
#[inline]
pub(crate) fn half_step_excess(start: f64) -> f64 {
    // Γ(a + 1) = a Γ(a) lifts small arguments to where the asymptotic series is exact to rounding.
    let (mut a, mut numerator, mut denominator) = (start, 1.0, 1.0);
    while a < 12.0 {
        numerator *= a;
        denominator *= a + 0.5;
        a += 1.0;
    }
    let (r, ratio) = (1.0 / a, numerator / denominator);
    let s = r * r;
    let series = -1.0 / 8.0
        + s * (1.0 / 192.0 + s * (-1.0 / 640.0 + s * (17.0 / 14336.0 + s * (-31.0 / 18432.0 + s * 691.0 / 180_224.0))));
    r * series + if a > start { 0.5 * (a / start * ratio * ratio).ln() } else { 0.0 }
}

/// ln Γₘ(a), the multivariate gamma function.
pub(crate) fn ln_multivariate_gamma(m: usize, a: f64) -> f64 {
    let pairs = (m * m.saturating_sub(1)) as f64;
    0.25 * pairs * std::f64::consts::PI.ln() + (0..m).map(|i| ln_gamma(a - 0.5 * i as f64)).sum::<f64>()
}

/// ln Iₓ(a, b), the regularised incomplete beta function, from ln x, ln(1 - x) and ln B(a, b).
pub(crate) fn ln_incomplete_beta(a: f64, b: f64, ln_x: f64, ln_rest: f64, ln_beta: f64) -> f64 {
    let front = a * ln_x + b * ln_rest - ln_beta;
    let x = ln_x.exp();
    if x < (a + 1.0) / (a + b + 2.0) {
        front + (beta_fraction(a, b, x) / a).ln()
    } else {
        (-(front.exp() * beta_fraction(b, a, ln_rest.exp()) / b).min(1.0)).ln_1p()
    }
}

/// The continued fraction 1 / (1 + d₁ / (1 + d₂ / ...)) of DLMF 8.17.22, by the forward recurrence of its convergents.
fn beta_fraction(a: f64, b: f64, x: f64) -> f64 {
    let (mut top_before, mut bottom_before, mut value) = (0.0, 1.0, 1.0);
    for m in 0..5_000 {
        let m = f64::from(m);
        let odd = -(a + m) * (a + b + m) * x / ((a + 2.0 * m) * (a + 2.0 * m + 1.0));
        let even = (m + 1.0) * (b - m - 1.0) * x / ((a + 2.0 * m + 1.0) * (a + 2.0 * m + 2.0));
        let (top, bottom) = (value + odd * top_before, 1.0 + odd * bottom_before);
        let scale = 1.0 / (bottom + even);
        let next = (top + even * value) * scale;
        if (next - value).abs() <= 2e-16 * next.abs() || next.is_nan() {
            return next;
        }
        (top_before, bottom_before, value) = (top * scale, bottom * scale, next);
    }
    value
}

/// P(χ² > x) with `df` degrees of freedom.
pub(crate) fn chi_squared_tail(x: f64, df: f64) -> f64 {
    match x {
        _ if x <= 0.0 => 1.0,
        f64::INFINITY => 0.0,
        _ => statrs::function::gamma::checked_gamma_ur(0.5 * df, 0.5 * x).unwrap_or(f64::NAN),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_half_step_is_a_difference_of_log_gammas() {
        for a in [0.01, 0.5, 3.0, 11.9, 12.0, 40.0] {
            assert!((ln_gamma_half_step(a) - ln_gamma(a + 0.5) + ln_gamma(a)).abs() < 1e-13, "{a}");
        }
    }

    #[test]
    fn the_incomplete_beta_matches_statrs() {
        for (a, b, x) in [(2.0, 3.0, 0.2_f64), (2.0, 3.0, 0.9), (0.4, 0.7, 0.5), (60.0, 0.5, 0.97), (60.0, 0.5, 0.999)]
        {
            let ours = ln_incomplete_beta(a, b, x.ln(), (-x).ln_1p(), ln_beta(a, b)).exp();
            assert!((ours - statrs::function::beta::beta_reg(a, b, x)).abs() < 1e-12, "{a} {b} {x}");
        }
    }
}
