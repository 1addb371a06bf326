fn recent_weights(past, rows) {
    let scores = past.last(rows).log_scores;
    softmax(scores.colum_sums())
}
