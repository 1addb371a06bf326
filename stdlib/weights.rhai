// Weighting rules. Each takes `past` and returns a weight for each member; copy one to start your own.

/// The same weight for every member.
/// Example: record.combine(#{ equal: equal_weights })
fn equal_weights(past) {
    filled(past.members, 1 / past.members)
}

/// Weights proportional to exp of each member's summed log score: recursive, or predictive-likelihood, weights.
/// Example: log_score_weights(past)
fn log_score_weights(past) {
    softmax(past.log_scores.column_sums())
}

/// All the weight on the member with the highest summed log score. Ties go to the earlier member.
/// Example: best_weights(past)
fn best_weights(past) {
    top_weights(past, 1)
}

/// Equal weights on the two members with the highest summed log scores.
/// Example: pairwise_weights(past)
fn pairwise_weights(past) {
    top_weights(past, 2)
}

/// Equal weights on all but the `drop` members with the lowest summed log scores. The best one is always kept.
/// Example: trimmed_weights(past, 1)
fn trimmed_weights(past, drop) {
    top_weights(past, kept_after(past, drop))
}

/// Drops the `drop` members with the lowest summed log scores, and weights the rest by another rule.
/// Example: trimmed_weights(past, 1, inverse_crps_weights)
fn trimmed_weights(past, drop, rule) {
    let count = kept_after(past, drop);
    if past.rows == 0 {
        return shares(rule.call(past));
    }
    let kept = past.log_scores.column_sums().ranking().extract(0, count);
    kept.sort();
    let chosen = shares(rule.call(past.select(kept)));
    if chosen.len() != count {
        throw `the rule after trimming returned ${chosen.len()} weights for ${count} members`;
    }
    let weights = filled(past.members, 0);
    for (member, i) in kept {
        weights[member] = chosen[i];
    }
    weights
}

/// All the weight on the member whose current fit has the lowest BIC.
/// Example: bic_weights(past)
fn bic_weights(past) {
    ranks(-past.bic) == 1
}

/// Bayesian model averaging by the BIC approximation: weights proportional to exp(-BIC / 2).
/// Example: bma_weights(past)
fn bma_weights(past) {
    softmax(-past.bic / 2)
}

/// Bayesian model averaging: weights proportional to each member's marginal likelihood of the target.
/// Example: evidence_weights(past)
fn evidence_weights(past) {
    softmax(past.log_evidence)
}

/// Weights inversely proportional to each member's mean squared error.
/// Example: inverse_mse_weights(past)
fn inverse_mse_weights(past) {
    inverse_shares((past.errors ** 2).column_means())
}

/// Weights inversely proportional to each member's mean CRPS.
/// Example: inverse_crps_weights(past)
fn inverse_crps_weights(past) {
    inverse_shares(past.crps.column_means())
}

private fn top_weights(past, count) {
    if past.rows == 0 {
        return equal_weights(past);
    }
    shares(ranks(past.log_scores.column_sums()) <= count)
}

private fn kept_after(past, drop) {
    check_drop(drop);
    max(past.members - div(drop, 1), 1)
}

private fn check_drop(drop) {
    if drop < 0 || drop != floor(drop) {
        throw `the number of members to drop must be a whole number, zero or more, not ${drop}`;
    }
}

private fn shares(weights) {
    vector(weights) / weights.sum()
}

// Through logarithms, so that losses of zero, as when there are no rows, share the weight.
private fn inverse_shares(losses) {
    softmax(-ln(losses))
}
