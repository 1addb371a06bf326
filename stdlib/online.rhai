// Rules that adapt as the members' performance changes. Each is worked out afresh from the rows of `past`.

/// Weights from log scores that fade: each row counts `discount` times as much as the one after it.
/// Example: discounted_weights(past, 0.9)
fn discounted_weights(past, discount) {
    softmax(past.log_scores.discounted(discount).column_sums())
}

/// Dynamic model averaging (Raftery, Kárný and Ettler 2010). Each period the model probabilities are raised to the
/// power `forgetting`, then updated by the new outcome; they are forgotten once more for each step of the horizon.
/// Example: dma_weights(past, 0.95)
fn dma_weights(past, forgetting) {
    if forgetting <= 0 {
        throw `the forgetting factor must be above 0 and at most 1, not ${forgetting}`;
    }
    softmax(forgetting ** past.horizon * past.log_scores.discounted(forgetting).column_sums())
}

/// Fixed share (Herbster and Warmuth 1998). After each outcome the weights are updated by the members' densities, and
/// then the fraction `share` is spread equally, so that a member that has done badly can come back.
/// Example: fixed_share_weights(past, 0.05)
fn fixed_share_weights(past, share) {
    check_fraction("share", share);
    let scores = past.log_scores;
    let weights = equal_weights(past);
    for row in 0..past.rows {
        weights = (1 - share) * softmax(ln(weights) + scores[row]) + share / past.members;
    }
    weights
}

/// Online CRPS learning by exponential weights, with a learning rate that tunes itself from the regret so far
/// (AdaHedge: de Rooij, van Erven, Grünwald and Koolen 2014). It has no setting and does not depend on the units.
/// Example: online_crps_weights(past)
fn online_crps_weights(past) {
    let crps = past.crps;
    let totals = filled(past.members, 0);
    let gap = 0.0;
    for row in 0..past.rows {
        let losses = crps[row];
        let before = hedge(totals, gap);
        totals += losses;
        gap += max(0, before.weights.dot(losses) - (hedge(totals, gap).mix - before.mix));
    }
    hedge(totals, gap).weights
}

/// Moves any weights the fraction `share` of the way toward equal weights.
/// Example: shrunk_weights(optimal_weights(past, "log_score"), 0.25)
fn shrunk_weights(weights, share) {
    check_fraction("share", share);
    (1 - share) * shares(weights) + share / weights.len()
}

// Exponential weights at the rate ln(members) / gap, and their mix loss. With no gap yet, the leaders share.
private fn hedge(totals, gap) {
    let least = totals.min();
    if gap == 0 || totals.len() == 1 {
        return #{ weights: shares(totals == least), mix: least };
    }
    let rate = ln(totals.len()) / gap;
    let terms = exp(-rate * (totals - least));
    #{ weights: shares(terms), mix: least - ln(terms.mean()) / rate }
}

private fn check_fraction(name, value) {
    if value < 0 || value > 1 {
        throw `the ${name} must be from 0 to 1, not ${value}`;
    }
}
