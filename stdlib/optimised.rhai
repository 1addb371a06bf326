// Rules that minimise a loss over the rows of `past`. To make your own, copy one and change the loss.

/// The weights, none negative, whose combined mean has had the least squared error (Bates and Granger 1969).
/// Example: bates_granger_weights(past)
fn bates_granger_weights(past) {
    if past.rows == 0 {
        return equal_weights(past);
    }
    let products = dot(transpose(past.errors), past.errors);
    minimise_weights(|w| w.dot(products.dot(w)), past.members)
}

/// The weights that maximise the summed log score plus `strength` times the sum of the weights' logarithms (Diebold,
/// Shin and Zhang 2023). A strength of 0 gives the optimal pool, and a large one equal weights.
/// Example: penalised_weights(past, 2)
fn penalised_weights(past, strength) {
    if strength < 0 {
        throw `the strength must be zero or more, not ${strength}`;
    }
    if strength == 0 {
        return optimal_weights(past, "log_score");
    }
    let densities = softmax(past.log_scores);
    minimise_weights(|w| -ln(densities.dot(w)).sum() - strength * ln(w).sum(), past.members)
}

/// The weights with the best censored likelihood (Opschoor, van Dijk and van der Wel 2017). An outcome in a `region`
/// such as #{ below: 0 } counts by its density, and any other only by the probability of falling outside.
/// Example: censored_weights(past, #{ below: 1 })
fn censored_weights(past, region) {
    let outside = 1 - past.probabilities(region) + 1e-300;
    if past.rows == 0 {
        return equal_weights(past);
    }
    let inside = (past.outcomes > (region.get("above") ?? -1 / 0)) * (past.outcomes <= (region.get("below") ?? 1 / 0));
    let likelihoods = transpose(inside * transpose(softmax(past.log_scores)) + (1 - inside) * transpose(outside));
    minimise_weights(|w| -ln(likelihoods.dot(w)).sum(), past.members)
}

/// The same for the "lower" or "upper" tail that holds the fraction `share` of the outcomes so far.
/// Example: censored_weights(past, "upper", 0.25)
fn censored_weights(past, tail, share) {
    check_fraction("share", share);
    if tail != "lower" && tail != "upper" {
        throw `the tail must be "lower" or "upper", not ${tail}`;
    }
    if past.rows == 0 {
        return equal_weights(past);
    }
    let edge = past.outcomes.quantile(if tail == "lower" { share } else { 1 - share });
    censored_weights(past, if tail == "lower" { #{ below: edge } } else { #{ above: edge } })
}
