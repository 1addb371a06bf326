// The default forecast of 30 years of monthly inflation, at 180 origins. `copies=10` repeats the data ten times over.
let values = dataset("us_monthly").cpi.growth().between("1990", "2019").values().to_array();
let repeated = [];
for copy in 0..arg("copies", 1) {
    repeated.append(values);
}
let inflation = series("1700-01", repeated);
let first_origin = inflation.dates()[div(repeated.len(), 2)];
let pool = ensemble(frame(#{ inflation: inflation }), #{ target: "inflation", first_origin: first_origin, horizons: [1, 12] });
print(pool.scores());
