//! Charts: their geometry against the numbers, their words, and bad input.

use crate::common::{US, assert_close, fails, numbers};
use crate::picture::Picture;

const RECORD: &str = r#"
    let models = [AR("inflation", 2).direct().named("ar"), RW("inflation").named("rw")];
    let record = backtest(models, data, #{ target: "inflation", from: "2000Q1", to: "2009Q4", horizons: [1, 2] });
"#;

fn xs(shape: &[(f64, f64)]) -> Vec<f64> {
    shape.iter().map(|point| point.0).collect()
}

fn ys(shape: &[(f64, f64)]) -> Vec<f64> {
    shape.iter().map(|point| point.1).collect()
}

/// The lowest and highest corner of a shape at some x.
fn extent_at(shape: &[(f64, f64)], x: f64) -> [f64; 2] {
    let heights = || shape.iter().filter(|point| (point.0 - x).abs() < 0.01).map(|point| point.1);
    [heights().fold(f64::INFINITY, f64::min), heights().fold(f64::NEG_INFINITY, f64::max)]
}

#[test]
fn a_fan_shows_the_quantiles_at_their_dates() {
    let forecast = r#"let forecast = custom_model("known", |data, h| normal(h, 0.5 * h)).fit(data).forecast(4);"#;
    let fan = Picture::of(&format!(
        r#"{forecast} forecast.fan_chart("rate", #{{ bands: [0.5, 0.9], target: 2, history: 20 }})"#
    ));
    let bands = fan.shapes("band");
    // 2016Q4 is four steps ahead, and the normal's 95% and 75% points are 1.645 and 0.674.
    assert_close(&extent_at(&bands[0], 2016.75), &[4.0 - 2.0 * 1.645, 4.0 + 2.0 * 1.645], 0.01);
    assert_close(&extent_at(&bands[1], 2016.0), &[1.0 - 0.5 * 0.674, 1.0 + 0.5 * 0.674], 0.01);
    assert_close(&ys(&fan.shapes("median")[0])[1..], &[1.0, 2.0, 3.0, 4.0], 0.01);
    assert_close(&ys(&fan.shapes("target")[0]), &[2.0, 2.0], 0.01);
    let history = &fan.shapes("history")[0];
    assert_close(&[history[0].0, history[history.len() - 1].0], &[2011.0, 2015.75], 0.01);
    assert_eq!(fan.texts("legend"), ["Data", "Median", "90%", "50%", "Target"]);
}

#[test]
fn past_forecasts_stand_beside_their_outcomes() {
    let outcomes =
        numbers(&format!(r#"{US} for y in data.inflation.between("2000Q1", "2009Q4").values() {{ print(y) }}"#));
    let fan = Picture::of(&format!(r#"{RECORD} record.forecast("ar", "2004Q4").fan_chart()"#));
    assert_close(&ys(&fan.shapes("outcomes").concat()), &outcomes[20..22], 0.01);

    // A random walk's median for a date is the outcome two quarters before it.
    let history = Picture::of(&format!(r#"{RECORD} record.history_chart("rw", 2)"#));
    assert_close(&ys(&history.shapes("outcomes").concat()), &outcomes, 0.02);
    assert_close(&extent_at(&history.shapes("median")[0], 2005.5), &[outcomes[20]; 2], 0.02);
    let hairs = Picture::of(&format!(r#"{RECORD} record.history_chart("rw", #{{ from: "2002" }})"#)).shapes("hairs");
    let hair = hairs.iter().find(|hair| (hair[0].0 - 2005.0).abs() < 0.01).unwrap();
    assert_close(&[xs(hair), ys(hair)].concat(), &[2005.0, 2005.5, outcomes[20], outcomes[20]], 0.02);
}

#[test]
fn densities_have_their_height_and_place() {
    let chart = Picture::of(r#"chart([["wide", normal(0, 2)], ["narrow", normal(3, 0.5)]], #{ outcome: 9 })"#);
    let peak = |line: &Vec<(f64, f64)>| *line.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    let peaks: Vec<_> = chart.shapes("line").iter().map(peak).collect();
    assert_close(&ys(&peaks), &[0.3989 / 2.0, 0.3989 / 0.5], 0.002);
    assert_close(&xs(&peaks), &[0.0, 3.0], 0.15);
    assert_close(&xs(&chart.shapes("outcome")[0]), &[9.0, 9.0], 0.01);
    assert_eq!(chart.texts("legend"), ["wide", "narrow", "Outcome"]);
}

#[test]
fn pit_charts_count_the_pits_and_show_exact_bands() {
    let pits = "let pits = []; for i in 0..100 { pits.push(if i < 40 { 0.3 } else if i < 99 { 0.5 } else { 1.0 }) }";
    let histogram = Picture::of(&format!("{pits} pit_chart(pits)"));
    let tops: Vec<_> = histogram.shapes("bars").iter().map(|bar| bar[0]).collect();
    assert_close(&[xs(&tops), ys(&tops)].concat(), &[0.3, 0.5, 0.9, 4.0, 5.9, 0.1], 0.01);
    // SciPy: binom.ppf([0.025, 0.975], 100, 0.1) is 5 and 16.
    assert_close(&ys(&histogram.shapes("limit").concat()), &[0.5, 0.5, 1.6, 1.6], 0.01);

    let cdf = Picture::of(&format!("{pits} pit_cdf_chart(pits)"));
    assert_close(&extent_at(&cdf.shapes("line")[0], 0.5), &[0.4, 0.99], 0.002);
    // SciPy: kstwo.ppf(0.95, 100) is 0.1340.
    assert_close(&extent_at(&cdf.shapes("band")[0], 0.0), &[0.0, 0.134], 0.001);
    assert!(!cdf.words().contains("overlap"));
    assert!(Picture::of(&format!(r#"{RECORD} record.pit_chart("ar", 2)"#)).words().contains("overlap"));
}

#[test]
fn weights_stack_and_large_ensembles_are_grouped() {
    let pool = Picture::of(&format!(r#"{RECORD} record.combine(#{{ p: |past| [1, 3] }}).weight_chart("p", 1)"#));
    let layers = pool.shapes("layer");
    assert_close(
        &[extent_at(&layers[0], 2000.0), extent_at(&layers[1], 2000.0)].concat(),
        &[0.0, 0.25, 0.25, 1.0],
        0.002,
    );

    let many = r#"
        let weights = frame(#{ "RW(y)": series("2000Q1", [0.1, 0.1, 0.1, 0.1, 0.1]) });
        for i in 0..90 { weights[if i < 30 { `AR(y; ${i})` } else { `VAR(y, x; ${i})` }] = weights["RW(y)"] / 10 }
    "#;
    let classes = Picture::of(&format!("{many} weights.weight_chart()"));
    assert_eq!(classes.texts("legend"), ["RW(y)", "AR (30 members)", "VAR (60 members)"]);
    assert_close(&extent_at(&classes.shapes("layer")[1], 2000.0), &[0.1, 0.4], 0.002);
    let heaviest = Picture::of(&format!("{many} weights.weight_chart(#{{ by_class: false }})"));
    assert_eq!(heaviest.texts("legend")[7], "84 others");
    assert_close(&extent_at(&heaviest.shapes("layer")[7], 2000.0), &[0.16, 1.0], 0.002);
}

#[test]
fn cumulative_scores_end_at_the_total_gain() {
    let totals = numbers(&format!(
        r#"{US} {RECORD} let late = record.between("2003Q1", "2009Q4");
        print((late.log_scores("ar", 1) - late.log_scores("rw", 1)).values().sum());
        print((late.crps("rw", 1) - late.crps("ar", 1)).values().sum());"#
    ));
    for (score, total) in ["log_score", "crps"].into_iter().zip(totals) {
        let chart =
            Picture::of(&format!(r#"{RECORD} record.score_chart("rw", 1, #{{ score: "{score}", from: "2003" }})"#));
        assert_close(&extent_at(&chart.shapes("line")[0], 2009.75), &[total; 2], 0.005);
    }
}

#[test]
fn responses_points_and_counts_are_where_their_numbers_say() {
    let response = &Picture::of("impulse_chart(#{ output: [-1, -0.5, 0.25, 0] })").shapes("line")[0];
    assert_close(&[xs(response), ys(response)].concat(), &[0.0, 1.0, 2.0, 3.0, -1.0, -0.5, 0.25, 0.0], 0.002);

    let model = r#"DSGE("models/new_keynesian.mod")"#;
    let impact = numbers(&format!(r#"{model}.impulse_response("e_policy", "rate", 1)[0]"#));
    let response = &Picture::of(&format!(r#"{model}.impulse_chart("e_policy", "rate", 8)"#)).shapes("line")[0];
    assert_close(&[response[0].0, response[0].1], &[0.0, impact[0]], 0.002);

    let points = Picture::of(r#"scatter([1, 1, 1.01, 5], [2, 2, 2, 7], #{ labels: ["a", "b", "c", "d"] })"#);
    let last = points.shapes("points").pop().unwrap();
    assert_close(&[last[0].0, last[0].1], &[5.0, 7.0], 0.005);
    let names = points.placed_texts("names");
    assert_eq!(names.len(), 4);
    for (i, a) in names.iter().enumerate() {
        assert!(names[..i].iter().all(|b| (a.1 - b.1).abs() > 70.0 || (a.2 - b.2).abs() > 110.0), "{names:?}");
    }

    let bars = Picture::of("histogram_chart([0, 0.1, 0.3, 0.3, 0.5, 9], #{ bins: 5, x_range: [0, 0.5] })");
    assert_close(&bars.shapes("bars").iter().map(|bar| bar[0].1).collect::<Vec<_>>(), &[1.0, 1.0, 2.0, 1.0], 0.005);
    assert!(bars.words().contains("Off the scale: 1 of 6 values"));
}

#[test]
fn gaps_stay_gaps() {
    let chart = Picture::of(
        r#"data.rate.between("2000", "2009").excluding("2003", "2003").excluding("2004Q2", "2005").chart()"#,
    );
    let ends: Vec<f64> = chart.shapes("line").iter().flat_map(|piece| [piece[0].0, piece[piece.len() - 1].0]).collect();
    assert_close(&ends, &[2000.0, 2002.75, 2004.0, 2004.0, 2006.0, 2009.75], 0.01);
}

#[test]
fn the_year_2020_is_marked_and_named_instead_of_flattening_the_rest() {
    let growth = |options: &str| Picture::of(&format!(r#"us.gdp.growth().chart(#{{ from: "1990", {options} }})"#));
    let clipped = growth("");
    assert_eq!((clipped.heights()[0], clipped.heights().pop()), (-10.0, Some(10.0)));
    assert!(clipped.words().contains("Off the scale: 2020Q2 (−35.5) and 2020Q3 (30.2)."));
    let tips: Vec<_> = clipped.shapes("off-scale").iter().map(|arrow| arrow[0]).collect();
    assert_close(&[xs(&tips), ys(&tips)].concat(), &[2020.25, 2020.5, -10.0, 10.0], 0.02);

    let whole = growth("clip: false");
    assert!(whole.heights()[0] < -35.5 && !whole.words().contains("Off the scale"));
    assert!(growth("to: \"2019\", y_range: [-6, 8]").words().contains("Off the scale: 2008Q4 (−8.83)."));
    assert!(!Picture::of("us.gdp.chart()").words().contains("Off the scale"));

    let history = Picture::of(
        r#"let y = frame(#{ y: us.gdp.growth(), rate: us.tbill });
        backtest(VAR(["y", "rate"], 2).rolling(60).named("var"), y, #{ target: "y", from: "2000Q1" }).history_chart("var", 1)"#,
    );
    assert!(
        history.heights()[0] == -10.0 && history.words().contains("part of the shaded area"),
        "{}",
        history.words()
    );

    let scores = Picture::of(
        r#"let models = [AR("y", 1).named("ar"), AR("y", 1).rolling(40).predictive("normal").named("thin")];
        backtest(models, frame(#{ y: us.gdp.growth() }), #{ target: "y", from: "1995Q1" }).score_chart("ar", 1)"#,
    );
    assert!(
        scores.heights()[0] > -30.0 && scores.words().contains("thin, 2020Q2 onward (ends at −"),
        "{}",
        scores.words()
    );
}

#[test]
fn a_grid_shares_its_legend_and_scale() {
    let grid = Picture::of(
        r#"grid([chart(#{ a: [0, 1], b: [1, 0] }), chart(#{ a: [0, 100] })], 2, #{ same_scale: true, size: [800, 300] })"#,
    );
    assert_eq!(grid.texts("legend"), ["a", "b"]);
    assert_eq!(grid.heights().iter().filter(|&&tick| tick == 100.0).count(), 2);
    assert!(grid.0.contains(r#"width="800" height="300""#));
    // Here the first colour means two things.
    assert_eq!(
        Picture::of("grid([chart(#{ a: [0, 1], b: [1, 0] }), chart(#{ b: [0, 1] })], 2)").texts("legend"),
        ["a", "b", "b"]
    );
}

#[test]
fn long_names_and_many_series_leave_the_legend_clear_and_the_file_small() {
    let long = Picture::of(
        r#"let name = ""; name.pad(300, 'W'); chart([[name + "1", data.rate], [name + "2", data.growth]], #{ size: [200, 200], title: name })"#,
    );
    let (legend, axis) = (long.placed_texts("legend"), long.placed_texts("x-axis"));
    assert!(legend[0].0.ends_with('1') && legend[1].0.ends_with('2') && legend[0].0.chars().count() < 15);
    assert!(legend[0].2 > axis[0].2 + 120.0);

    let many = Picture::of(
        r#"let all = data.select("rate"); for i in 0..500 { all[`s${i}`] = data.rate + i } all.chart(#{ highlight: "s7" })"#,
    );
    assert_eq!(many.texts("legend"), ["Range of 500 other series", "Middle half", "Median", "s7"]);
    let daily = Picture::of(r#"series("1800-01-01", normal(0, 1).sample(70000)).chart()"#);
    assert!(many.0.len() < 30_000 && daily.0.len() < 40_000, "{} {}", many.0.len(), daily.0.len());
}

#[test]
fn odd_numbers_still_give_a_readable_axis() {
    for values in ["[5]", "[0, 0, 0]", "[1e9, 1e9 + 0.001]", "[1e-30, 3e-30]", "[-1.7e308, 1.7e308]"] {
        let all = format!(
            r#"let v = {values}; grid([series("2000Q1", v).chart(), chart(v), scatter(v, v), histogram_chart(v)], 2)"#
        );
        let ticks = Picture::of(&all).heights();
        assert!(ticks.len() >= 8 && ticks.iter().all(|tick| tick.is_finite()), "{values}: {ticks:?}");
    }
}

#[test]
fn users_text_stays_text() {
    let text = r#"</text><script>x</script> & \"q\" opacity=\"1\"\x01!"#;
    let chart = Picture::of(&format!(
        r#"let t = "{text}"; chart([[t, [1, 2]]], #{{ title: t, subtitle: t, x_label: t, y_label: t, note: t }})"#
    ));
    let expected = r#"</text><script>x</script> & "q" opacity="1" !"#;
    assert_eq!(chart.texts("").iter().filter(|line| *line == expected).count(), 6);
    assert!(!chart.0.contains("<script"));
}

#[test]
fn bad_input_is_named() {
    for (code, words) in [
        (r#"data.chart(#{ titel: "x" })"#, "did you mean `title`"),
        (r#"data.chart(#{ from: "2050" })"#, "no values to draw from 2050"),
        ("data.chart(#{ y_range: [2, 1] })", "the lower first"),
        ("data.chart(#{ x_range: [1, 2] })", "set `from` and `to`"),
        ("data.chart(#{ width: 8 })", "in pixels"),
        (r#"data.chart(#{ colors: "red" })"#, "`red` is not a colour"),
        (r#"data.chart(#{ highlight: "rat" })"#, "did you mean `rate`"),
        (r#"data.chart().save("chart.jpg")"#, "must end in .svg"),
        ("chart([])", "nothing to draw"),
        ("chart(#{ a: normal(0, 1), b: 3 })", "`b` must be a Density"),
        (r#"RW("rate").fit(data).forecast(2).chart()"#, "`fan_chart`"),
        (r#"RW("rate").fit(data).forecast(2).fan_chart(#{ bands: [90] })"#, "between 0 and 1"),
        (r#"RW("rate").fit(data).forecast(2).fan_chart("rat")"#, "did you mean `rate`"),
        ("pit_chart([0.5, 1.5])", "one is 1.5"),
        ("pit_chart([0.5], #{ bins: 0 })", "2 to 200 bins"),
        ("data.weight_chart()", "cannot be negative"),
        ("scatter([1, 2], [1])", "2 x values but 1 y"),
        ("grid([data.chart()], 0)", "at least one column"),
    ] {
        fails(&format!("{US} {code}"), &[words]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn show_hands_the_file_to_the_viewer_or_says_where_it_is() {
    use std::os::unix::fs::PermissionsExt;

    let folder = tempfile::tempdir().unwrap();
    let viewer = folder.path().join("xdg-open");
    // The viewer is detached, so it answers through a named pipe, which blocks until both ends are open.
    let pipe = folder.path().join("opened");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    std::fs::write(&viewer, "#!/bin/sh\necho \"$1\" > opened\n").unwrap();
    std::fs::set_permissions(&viewer, std::fs::Permissions::from_mode(0o755)).unwrap();
    let show = |display: &str| {
        let mut program = crate::common::command(folder.path());
        program.env_clear().env("PATH", folder.path()).env("TMPDIR", folder.path()).env("DISPLAY", display);
        crate::common::Run::from(program.args(["-e", "print(chart([1, 2]).show())"]).output().unwrap())
    };

    let headless = show("");
    assert!(headless.stderr.contains("no display") && headless.stderr.contains(headless.stdout.trim()));
    assert!(std::fs::read_to_string(headless.output().trim()).unwrap().starts_with("<svg"));
    let shown = show(":0");
    assert_eq!(shown.stderr, "");
    assert_eq!(std::fs::read_to_string(pipe).unwrap(), shown.output());
}
