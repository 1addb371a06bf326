for lags in 1..=4 {
    let model = AR("growth", lags);
}
print(model);
