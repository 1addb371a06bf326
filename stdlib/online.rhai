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

/// Bernstein online aggregation (Wintenberger 2017) of the log score's gradient, so that it competes with the best
/// fixed pool. Each member has a learning rate of its own, set from its regret so far. It has no setting.
/// Example: bernstein_weights(past)
fn bernstein_weights(past) {
    let densities = softmax(past.log_scores);
    let weights = equal_weights(past);
    let total = 0 * weights;
    let squares = total;
    let largest = total + 1;
    for row in 0..if past.members > 1 { past.rows } else { 0 } {
        let regret = densities[row] / max(densities[row].dot(weights), 1e-100) - 1;
        squares += regret * regret;
        largest = max(largest, abs(regret));
        let rate = min(0.5 / largest, sqrt(ln(past.members) / squares));
        total += regret - rate * regret * regret;
        weights = softmax(ln(rate) + rate * total);
    }
    weights
}

/// The dynamic pool of Del Negro, Hasegawa and Schorfheide (2016). The first of two members has the weight Φ(x), where
/// x is a standard normal AR(1) with this `persistence`, filtered exactly on a grid. More members are split in order
/// into halves, each a dynamic pool in turn, with equal weights expected at first.
/// Example: dynamic_pool_weights(past, 0.9)
fn dynamic_pool_weights(past, persistence) {
    check_fraction("persistence", persistence);
    if past.rows == 0 {
        return equal_weights(past);
    }
    let x = vector(range(-5, 5.05, 0.1));
    let variance = max(1 - persistence ** 2, 1e-9);
    let steps = softmax(x.to_array().map(|from| -((x - persistence * from) ** 2) / (2 * variance)).matrix());
    let densities = transpose(softmax(past.log_scores));
    dynamic_pool((0..past.members).map(|member| densities[member]), x, transpose(steps), past.horizon).weights
}

/// Moves any weights the fraction `share` of the way toward equal weights.
/// Example: shrunk_weights(optimal_weights(past, "log_score"), 0.25)
fn shrunk_weights(weights, share) {
    check_fraction("share", share);
    (1 - share) * shares(weights) + share / weights.len()
}

// The weights now, and the pool's density in each row. `members` has a Vector of densities for each.
private fn dynamic_pool(members, x, transition, horizon) {
    if members.len() == 1 {
        return #{ weights: vector([1]), densities: members[0] };
    }
    let half = div(members.len(), 2);
    let a = dynamic_pool(members.extract(0, half), x, transition, horizon);
    let b = dynamic_pool(members.extract(half), x, transition, horizon);
    let share = normal(0, 1).cdf(x + sqrt(2) * normal(0, 1).quantile(half / members.len()));
    let belief = softmax(-x * x / 2);
    let densities = [];
    for (density, row) in a.densities {
        let joint = belief * (share * density + (1 - share) * b.densities[row] + 1e-300);
        densities.push(joint.sum());
        belief = transition.dot(shares(joint));
    }
    for step in 1..horizon {
        belief = transition.dot(belief);
    }
    let weights = (belief.dot(share) * a.weights).to_array();
    weights.append((belief.dot(1 - share) * b.weights).to_array());
    #{ weights: vector(weights), densities: vector(densities) }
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
