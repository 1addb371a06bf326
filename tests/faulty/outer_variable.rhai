let discount = 0.9;

fn fading(past) {
    softmax(past.log_scores.discounted(discount).column_sums())
}

include("demo");
fading(past);
