// What people type first, against NumPy, pandas and statsmodels.
let us = dataset("us_quarterly");
let data = frame(#{ growth: us.gdp.growth(), inflation: us.deflator.growth(), rate: us.tbill }).between("1960Q1", "2015Q4");
let gapped = data.inflation.excluding("1974Q1", "1975Q4");
let plain = ols(gapped, data.select(["growth", "rate"]));
let spread = covariance(data);

print(`head ${data.head().end()} ${data.rate.first(2).count()} ${data.summary().head(1).column("name")[0]}`);
print(`tail ${data.tail().start()} ${data.rate.last(999).start()} ${data.summary().last(1).column("name")[0]}`);
print(`median ${data.summary().column("median")[1]}`);
print(`gaps ${gapped.summary().column("gaps")[0]}`);
print(`correlation ${correlation(data)[0][2]}`);
print(`by_date ${correlation(gapped, data.rate.lag(2))}`);
print(`autocorrelation ${autocorrelations(data.growth)[2]}`);
print(`across_gap ${autocorrelations(gapped, 4)[3]}`);
print(`yearly ${us.cpi.yearly_growth()["1980Q2"]}`);
print(`from_rates ${us.cpi.growth().year_on_year()["1980Q2"]}`);
print(`slope ${plain.coefficients.rate}`);
print(`error ${plain.standard_errors.constant}`);
print(`r_squared ${plain.r_squared}`);
print(`p_value ${plain.summary().column("p_value")[1]}`);
print(`residual ${plain.residuals["1990Q1"]}`);
print(`white ${ols(gapped, data.rate, #{ hac: 0 }).standard_errors.rate}`);
print(`cholesky ${cholesky(spread)[2][1]}`);
print(`eigenvalue ${eigen(spread).values[1]}`);
print(`eigenvector ${eigen(spread).vectors[2][0]}`);
print(`solved ${solve(spread, [[1, 2], [3, 4], [5, 6]])[2][1]}`);
let x = matrix(frame(#{ a: 0 * data.rate + 1, b: data.rate }));
print(`least_absolute ${minimise(|b| abs(data.inflation.values() - x.dot(b)).sum(), [0, 0])[1]}`);
