// Ask questions of a density, and pool two of them in three ways.
let calm = normal(2, 0.5);
let worried = split_normal(3, 0.7, 1.5);
print(worried);

let views = [calm, worried];
let weights = [0.6, 0.4];
let pools = #{ linear: mixture(views, weights), log: log_pool(views, weights), quantile: quantile_pool(views, weights) };

// A linear pool keeps the disagreement, so it is the widest.
let rows = pools.keys().map(|name| [name, pools[name].mean(), pools[name].sd(), pools[name].probability(#{ above: 4 })]);
print(table(["pool", "mean", "sd", "above 4"], rows));
