// The track record in words: against the best of some naive forecasts, and by its calibration.

// `index` is the series whose yearly rate y is, or ().
fn judge(pool, y, index, horizons) {
    let scores = pool.scores(#{ rounded: true });
    let tests = pool.pit_tests(#{ rounded: true });
    let verdicts = [];
    for h in horizons {
        let losses = pool.crps("ensemble", h);
        let coverage = scores.value("ensemble", h, "coverage_90");
        let verdict = #{ h: h, n: losses.count(), coverage: coverage, is_significant: false, rivals: rivals(losses, y, index, h) };
        let start = `${h} ahead, over ${counted(verdict.n, "forecast")}`;
        if losses.mean() <= 0.01 * abs(y.diff()).mean() + 1e-8 * abs(y).mean() + 1e-30 {
            verdict.text = `${start}: the series has been forecast almost exactly.`;
        } else {
            let skill = if verdict.rivals.len() > 0 { describe_skill(losses, verdict.rivals[0], h) } else { "too few to compare with a naive forecast." };
            let calibration = describe_calibration(tests.value("ensemble", h, "verdict"), coverage, verdict.n / h);
            verdict.is_significant = verdict.rivals.len() > 0 && is_significant(losses, verdict.rivals[0].losses, h);
            verdict.text = `${start}: ${skill} The 90% band held ${percent(coverage)} of outcomes. ${calibration}`;
        }
        verdicts.push(verdict);
    }
    verdicts
}

// The naive forecasts that cover most of the dates, each with its losses and the ensemble's ratio to them; the best first.
fn rivals(losses, y, index, h) {
    let found = [];
    let guesses = naive_guesses(carried(y, y.end()), if index != () { carried(index, index.end()) }, h);
    for name in guesses.keys() {
        let theirs = naive_losses(guesses[name], y, h, losses);
        if theirs.count() >= max(3, 0.5 * losses.count()) {
            found.push(#{ name: name, losses: theirs, ratio: ratio(losses, theirs) });
        }
    }
    if found.len() == 0 { [] } else { found.map(|rival| rival.ratio).ranking().map(|position| found[position]) }
}

// Each naive rule's guess for h periods later, dated by its origin.
fn naive_guesses(y, index, h) {
    let year = y.periods_per_year();
    let weight = 0.1 / year;
    // At each origin, the mean of a series over the last three years in the season that is forecast.
    let in_season = |x, h| (0..3).to_array().map(|years| x.lag((year - h % year) % year + years * year)).reduce(|sum, x| sum + x / 3, 0);
    let average = cumulative_mean(y, weight);
    let guesses = #{ "no change": y, "the average": average, "halfway to the average": (y + average) / 2 };
    if year > 1 && index == () {
        if h % year > 0 {
            guesses["last year's value"] = y.lag(year - h % year);
        }
        guesses["the season's average"] = in_season.call(y, h);
    }
    // A yearly rate follows from the guess for its index, so these two know its base effects.
    let in_logs = index != () || y.min() > 0;
    let x = if in_logs { (index ?? y).ln() } else { y };
    let changes = #{
        "the average change": |h| h * cumulative_mean(x.diff(), 3 * weight),
        "the season's usual change": |h| in_season.call(x.diff(h), h),
    };
    for name in changes.keys() {
        let change = changes[name];
        let guess = x + change.call(h);
        if index != () {
            guess -= if h <= year { x.lag(year - h) } else { x + change.call(h - year) };
        }
        guesses[name] = if index != () { 100 * (exp(guess) - 1) } else if in_logs { exp(guess) } else { guess };
    }
    guesses
}

// The mean so far, with weights that fade. Plain smoothing would lean on the first value for years.
fn cumulative_mean(x, weight) {
    if x.count() == 0 {
        return x;
    }
    let age = cumulative_sum(0 * x + 1);
    let from_zero = x.smooth(weight) - x.values()[0] * (1 - weight) ** age;
    from_zero / (1 - (1 - weight) ** age)
}

// The CRPS of a normal around each guess. Its spread follows the rule's own past errors, of which no one counts for much.
fn naive_losses(guess, y, h, like) {
    let weight = 0.25 / y.periods_per_year();
    let errors = abs(y - guess.lag(h));
    let spread = carried(1.25 * cumulative_mean(min(errors, 2.5 * cumulative_mean(errors, weight)), weight), y.end());
    let means = guess.lag(h);
    let sds = spread.lag(h);
    let losses = [];
    for i in 0..=like.periods_between(like.start(), like.end()) {
        let date = like.add_periods(like.start(), i);
        let is_made = date in like && date in means && date in sds;
        losses.push(if is_made { normal(means[date], max(sds[date], 1e-100)).crps(y[date]) } else { () });
    }
    series(like.start(), losses)
}

// A series with each gap up to a date filled by the value before it.
fn carried(x, end) {
    if x.count() == 0 || x.count() > x.periods_between(x.start(), end) {
        return x;
    }
    let values = [];
    for i in 0..=x.periods_between(x.start(), end) {
        let date = x.add_periods(x.start(), i);
        values.push(if date in x { x[date] } else { values[-1] });
    }
    series(x.start(), values)
}

// On the dates that both have.
fn ratio(ours, theirs) {
    (ours + 0 * theirs).mean() / max((theirs + 0 * ours).mean(), 1e-100)
}

fn describe_skill(losses, rival, h) {
    let gain = |ratio| if ratio > 3 { "far worse" } else { `${percent(abs(1 - ratio))} ${if ratio <= 1 { "better" } else { "worse" }}` };
    let sureness = |ours| if is_significant(ours, rival.losses, h) { "which is significant" } else { "which is not significant" };
    let text = `${gain.call(rival.ratio)} than the best naive forecast (${rival.name}) by CRPS, ${sureness.call(losses)}.`;
    let pandemic = losses.between("2020", "2020");
    if pandemic.count() > 0 {
        let rest = losses.excluding("2020", losses.add_periods(pandemic.end(), h));
        if (rest + rival.losses).count() >= 3 && abs(ratio(rest, rival.losses) - rival.ratio) >= 0.05 {
            text += ` Without 2020 it is ${gain.call(ratio(rest, rival.losses))}, ${sureness.call(rest)}.`;
        }
    }
    text
}

fn is_significant(ours, theirs, h) {
    let gaps = ours - theirs;
    gaps.count() >= max(8, 3 * h) && gaps.sd() > 0 && diebold_mariano(ours, theirs, h).p_value < 0.05
}

fn describe_calibration(verdict, coverage, independent) {
    let fault = if coverage < 0.85 { "too narrow" } else if coverage > 0.95 { "too wide" } else { "off-centre or misshapen" };
    // Coverage three standard errors from 90% is poor whatever the tests say.
    if verdict == "rejected" || (independent >= 3 && abs(coverage - 0.9) > 3 * sqrt(0.09 / independent)) {
        `POORLY CALIBRATED: the bands have been ${fault}, so treat their probabilities with caution.`
    } else if coverage < 0.84 {
        "The bands have been too narrow, though the record is too short to rule out chance."
    } else if verdict == "undefined" || independent < 20 {
        "There are too few independent outcomes to judge calibration."
    } else if verdict == "borderline" {
        `Calibration is doubtful: the bands have been ${fault}.`
    } else {
        "Calibration is not rejected."
    }
}
