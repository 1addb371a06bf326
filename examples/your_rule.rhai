// Write a weighting rule, and race it against the built-in ones.
let data = frame(#{ inflation: dataset("us_quarterly").deflator.growth() });
let models = [20, 40, 160].map(|rows| AR("inflation", 2).rolling(rows));
let record = backtest(models, data, #{ target: "inflation", from: "1975Q1", to: "2019Q4" });

/// Each member's weight is the number of the last twelve quarters in which it scored best.
fn winners(past) {
    let scores = past.last(12).log_scores;
    let wins = filled(past.members, 0.5); // Half a win each, so that nobody starts with nothing.
    for row in 0..scores.rows {
        wins[scores[row].argmax()] += 1;
    }
    wins
}

let pools = record.combine(#{ winners: winners, equal: equal_weights, recursive: log_score_weights });
print(pools.compare("equal"));
print(pools.weight_chart("winners", 1).save("weights.svg"));
