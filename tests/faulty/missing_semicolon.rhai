let us = dataset("us_quarterly")

// The caret belongs at the end of the first line.
let growth = us.gdp.growth();
