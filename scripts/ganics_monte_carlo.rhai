// Ganics (2017), the Monte Carlo study: do estimated weights find the true ones as the sample grows?
//
//   fancast run ganics_monte_carlo
//   fancast run ganics_monte_carlo replications=2000 sizes=200,500     the paper's number of replications
//
// Each outcome is drawn from a constant-variance model with probability 0.4, and otherwise from an ARCH(1) model.
// A third model, the decoy, is normal with the mean and variance of that mixture. The models' parameters are known.
// The script first draws the paper's illustrations of PITs.

let replications = arg("replications", 100);
let sizes = arg("sizes", [200, 1000, 5000]);
if replications < 2 || sizes.len() == 0 || sizes.min() < 1 { throw "give at least 2 replications, and sizes of 1 or more"; }
print(`Ganics (2017), Monte Carlo: ${replications} replications on simulated data`);

// Outcomes come from an equal mixture of an optimistic and an uncertain forecaster. Only that mixture has uniform PITs.
let pooled = |weight| mixture([normal(2.9, 0.15), normal(2.45, 0.26)], [weight, 1 - weight]);
let outcomes = pooled.call(0.5).quantile(range(0.0001, 1, 0.0002));
let illustrations = #{
    forecasters: [["Oracle", 0.5], ["Optimistic", 1], ["Uncertain", 0]],
    mixtures: [0.25, 0.5, 0.75].map(|weight| [`Weight ${weight} on the optimist`, weight]),
};
for name in illustrations.keys() {
    let densities = illustrations[name].map(|entry| [entry[0], pooled.call(entry[1])]);
    let row = |draw| grid(densities.map(|entry| draw.call(entry[1], #{ title: entry[0] })), 3, #{ same_scale: true });
    let figure = grid([
        row.call(|density, options| chart(density, options + #{ x_range: [1.5, 3.5], legend: false })),
        row.call(|density, options| pit_cdf_chart(density.cdf(outcomes), options)),
        row.call(|density, options| pit_chart(density.cdf(outcomes), options)),
    ], 3, #{ title: "Densities, and the distribution functions and histograms of their PITs" });
    print(`Saved ${figure.save(`ganics_pits_of_${name}.svg`)}`);
}

let truth = vector([0.4, 0.6, 0]);
let members = ["Constant", "ARCH", "Decoy"];
let criteria = ["anderson_darling", "cramer_von_mises", "kolmogorov_smirnov", "log_score"];
let labels = ["Anderson-Darling", "Cramér-von Mises", "Kolmogorov-Smirnov", "KLIC"];

// The ARCH model's variance for the next period is 0.2 + 0.2 ε², where ε is this period's standard normal shock.
fn arch_variance(data) { data.variance[data.variance.end()] }
let models = [
    custom_model("Constant", |data, h| normal(1, sqrt(0.3))),
    custom_model("ARCH", |data, h| normal(1, sqrt(arch_variance(data)))),
    custom_model("Decoy", |data, h| normal(1, sqrt(0.4 * 0.3 + 0.6 * arch_variance(data)))),
];

fn shocks(periods) { series("1000-01", normal(0, 1).sample(periods)) }
fn simulate(periods) {
    let shock = shocks(periods);
    let variance = 0.2 + 0.2 * shock * shock;
    let from_constant = shocks(periods) < normal(0, 1).quantile(0.4);
    let y = 1 + from_constant * sqrt(0.3) * shocks(periods) + (1 - from_constant) * sqrt(variance.lag(1)) * shock;
    frame(#{ y: y, variance: variance })
}

// estimates[replication][size][criterion] is a Vector of three weights.
let estimates = [];
for replication in 0..replications {
    let data = simulate(sizes.max() + 2);
    let past = backtest(models, data, #{ target: "y", first_origin: data.y.start() }).past(1, data.y.end());
    estimates.push(sizes.map(|size| criteria.map(|criterion| optimal_weights(past.last(size), criterion))));
}

let rows = [];
for (label, c) in labels {
    let panels = [];
    for (size, s) in sizes {
        let weights = matrix(estimates.map(|replication| replication[s][c]));
        let errors = matrix(estimates.map(|replication| replication[s][c] - truth));
        rows.push([label, size] + weights.column_means().to_array() + [(errors * errors).column_means().sum()]);
        panels += members.map(|member, m| histogram_chart(weights.column(m), #{
            title: `${member}, G = ${size}`, x_range: [0, 1], bins: 20, target: truth[m], target_label: "True weight",
        }));
    }
    print(`Saved ${grid(panels, 3, #{ title: `${label} weights`, same_scale: true }).save(`ganics_monte_carlo_${criteria[c]}.svg`)}`);
}
let summary = table(["estimator", "G"] + members + ["mse"], rows, #{
    title: "Mean estimated weights on samples of G forecasts; the true ones are 0.4, 0.6 and 0",
    note: "mse is the mean squared error, summed over the three weights.",
});
let errors = scatter(summary.column("G"), summary.column("mse"), #{
    groups: summary.column("estimator"), clip: false,
    title: "Error of the estimated weights", x_label: "Forecasts in the sample, G", y_label: "Mean squared error",
});
print(`Saved ${errors.save("ganics_monte_carlo_errors.svg")}`);
print(`Saved ${summary.save("ganics_monte_carlo.csv")}`);
print(summary);
