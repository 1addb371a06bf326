include("demo");
record.combine(#{
    equal: equal_weights,
    mine: |past| past.log_scores.column_sums() - 1,
});
