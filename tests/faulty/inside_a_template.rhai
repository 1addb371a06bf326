let level = 0.9;
print(`The quantile
is ${normal(0, 1).quantil(level)}`);
