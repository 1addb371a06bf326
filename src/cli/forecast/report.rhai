// What is printed, and the report.

fn present_one(one, warnings) {
    let title = `Forecast of ${one.about.title}`;
    let pool = one.pool;
    let findings = bullets(one.verdicts.map(|verdict| verdict.text));
    let horizons = one.verdicts.map(|verdict| verdict.h);
    let units = if one.about.units == "" { "" } else { ` (${one.about.units})` };
    print(bullets(one.choices) + "\n");
    print(one.quantiles.select(["date", "mean", "5%", "25%", "50%", "75%", "95%"]).titled(title + units));
    print("\n" + findings + "\n");

    let rows = [];
    for verdict in one.verdicts {
        rows += verdict.rivals.map(|rival| [verdict.h, rival.name, rival.losses.count(), rival.losses.mean(), rival.ratio]);
    }
    let page = report(title)
        .add(one.fan)
        .text(findings)
        .add(one.quantiles.select(one.quantiles.names().extract(1)).titled("Quantiles").noted(described_forecast(one)))
        .heading("What was chosen")
        .text(bullets(one.choices))
        .heading("Track record")
        .add(pool.scores(#{ rounded: true }))
        .add(table(["h", "naive forecast", "n", "crps", "ensemble's ratio"], rows, #{ title: "Naive forecasts, the best first" }))
        .add(pool.history_chart("ensemble", 1))
        .heading("Calibration")
        .text("A PIT is the forecast probability of a value below the outcome. If the forecasts are calibrated, the PITs are spread evenly.")
        .add(pool.pit_tests(#{ rounded: true }))
        .add(grid(horizons.map(|h| pool.pit_chart("ensemble", h, #{ rounded: true })), horizons.len()))
        .heading("Weights")
        .text("The structural models hold most of the weight until another member has beaten them out of sample.")
        .add(pool.weight_chart("ensemble", 1, #{ title: "Weights, one period ahead", by_class: false }));
    if warnings.len() > 0 { page.heading("Notes on the members").text(bullets(warnings)) } else { page }
}

fn present_several(made, failures) {
    let rows = made.map(|one| {
        let last = one.quantiles.rows()[-1];
        let verdict = one.verdicts[-1];
        let ratio = if verdict.rivals.len() > 0 { verdict.rivals[0].ratio };
        let marks = [["POORLY", "poorly calibrated"], ["too narrow", "too narrow"], ["Without 2020", "2020 matters"]];
        let notes = marks.filter(|mark| verdict.text.contains(mark[0])).map(|mark| mark[1]);
        notes = if verdict.is_significant { notes } else { ["not significant"] + notes };
        [one.about.label, one.y.end(), one.y[one.y.end()], last.date, last["5%"], last["50%"], last["95%"], ratio, verdict.coverage, listed(notes)]
    });
    let summary = table(["series", "from", "latest", "date", "5%", "50%", "95%", "crps_ratio", "coverage_90", "notes"], rows, #{
        title: `Forecasts of ${made.len()} series`,
        note: "crps_ratio and coverage_90 are the track record at that horizon; the ratio is to the best naive forecast.",
    });
    print(summary);
    let page = report(`Forecasts of ${made.len()} series`).add(summary);
    if failures.len() > 0 {
        print("\nNot forecast:\n" + bullets(failures));
        page = page.heading("Not forecast").text(bullets(failures));
    }
    print("");
    for one in made {
        page = page.heading(one.about.title).add(one.fan).text(bullets(one.verdicts.map(|verdict| verdict.text) + one.choices));
    }
    page
}

fn described_forecast(one) {
    `Forecast of ${one.about.title}${if one.about.units == "" { "" } else { ` (${one.about.units})` }}, from ${one.y.end()}.`
}

// The fans of the first twelve series.
fn picture(made) {
    if made.len() == 1 { made[0].fan } else { grid(made.extract(0, 12).map(|one| one.fan), 2) }
}

fn percent(share) {
    `${div(100 * share + 0.5, 1)}%`
}

fn counted(count, noun) {
    `${count} ${noun}${if count == 1 { "" } else { "s" }}`
}

fn bullets(lines) {
    lines.reduce(|text, line| if text == () { `- ${line}` } else { `${text}` + "\n- " + line })
}

fn listed(names) {
    let shown = names.extract(0, 8).reduce(|text, name| if text == () { name } else { `${text}; ${name}` });
    if names.len() > 8 { `${shown} and ${names.len() - 8} more` } else { shown }
}
