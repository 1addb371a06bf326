fn recent_weights(past) {
    softmax(past.log_scores.column_sums()
}
