// Read a file, transform its series and draw a fan chart.
// Try your own: fancast run your_data file=prices.csv column=cpi
let file = arg("file", "");
if file == "" {
    file = dataset("us_monthly").select(["cpi", "unemployment"]).save("us_monthly.csv");
}
let raw = read_data(file);
print(raw.names());

let data = frame(#{ inflation: raw[arg("column", "cpi")].quarterly().growth() });
let forecast = AR("inflation", 4).rolling(120).fit(data).forecast(8);
print(forecast);
print(forecast.fan_chart("inflation", #{ y_label: "Per cent a year", target: 2 }).save("fan.svg"));
