//! Workbooks, pictures, the numbers behind charts, and CSV in other notations.

use calamine::{Data, Reader, Xlsx};

use crate::common::{US, assert_close, eval, fails, numbers, run_in};

/// The folder in which a snippet has saved its files.
fn saved(code: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), &["-e", &format!("{US} {code}")]).output();
    folder
}

#[test]
fn workbooks_and_csv_with_decimal_commas_read_back_exactly() {
    let same = eval(&format!(
        r#"{US}
        data["=cmd()"] = data.rate / 3;
        let days = frame(#{{ x: series("2020-02-27", [1.5, 2.25, 1e-9, 4]) }});
        let same = |a, b| a.names() == b.names()
            && a.names().all(|name| a[name].start() == b[name].start() && (a[name] - b[name]).abs().max() == 0);
        let all = [];
        let months = frame(#{{ cpi: dataset("us_monthly").cpi }});
        for values in [data, days, months, frame(#{{ y: series("1990", [1.5, 2, 3]) }})] {{
            all.push(same.call(read_data(values.save("a.xlsx")), values)
                && same.call(read_data(values.save("a.tsv", #{{ decimal: "," }})), values)
                && same.call(read_data(values.save("a.csv", #{{ decimal: "," }})), values));
        }}
        let forecast = AR("rate", 1).direct().named("m").fit(data.between("1960Q1", "2010Q4")).forecast(2);
        let back = read_forecasts(forecast.save("f.xlsx"), data.rate).density("m", 2, "2011Q2");
        all + [back.quantile(0.9) == forecast.density("rate", 2).quantile(0.9)]"#
    ));
    assert_eq!(same, "[true, true, true, true, true]");
    let folder = saved(r#"table(["a.b", "x"], [["1.5;", 1.5]]).save("t.csv", #{ decimal: "," })"#);
    assert_eq!(std::fs::read_to_string(folder.path().join("t.csv")).unwrap(), "a.b;x\n\"1.5;\";1,5\n");
    fails(r#"table(["x"], [[1]]).save("t.csv", #{ decimal: ",", separator: "," })"#, &["both"]);
    fails(r#"table(["x"], [[1]]).save("t.xlsx", #{ decimal: "," })"#, &["are for .csv"]);
}

#[test]
fn a_report_has_a_sheet_for_each_table_and_no_formula() {
    let folder = saved(
        r#"let t = table(["=A1", "x"], [["=1+1", 0.5], ["b", 1.0 / 0.0]]).titled("History: [a]/b").noted("A note.");
        report("r").add([t, data.rate.chart(), t, t.titled("history")]).save("r.xlsx")"#,
    );
    let mut book: Xlsx<_> = calamine::open_workbook(folder.path().join("r.xlsx")).unwrap();
    assert_eq!(book.sheet_names(), ["History a b", "History a b 2", "history 2", "Chart 1 rate"]);
    let cells = book.worksheet_range("History a b").unwrap();
    let text = |text: &str| Data::String(text.to_owned());
    assert_eq!([&cells[(1, 0)], &cells[(1, 1)], &cells[(2, 1)]], [&text("=1+1"), &Data::Float(0.5), &text("Inf")]);
    assert!(book.worksheet_formula("History a b").unwrap().is_empty());
}

#[test]
fn a_png_has_print_resolution_and_a_pdf_its_font() {
    let folder = saved(
        r##"let picture = data.rate.chart(#{ size: [400, 320], title: "Tromsø <σ>", colors: ["#FF0000"] });
        picture.save("a.png"); picture.save("a.pdf")"##,
    );
    let mut reader = png::Decoder::new(std::fs::File::open(folder.path().join("a.png")).unwrap()).read_info().unwrap();
    assert_eq!((reader.info().size(), reader.info().pixel_dims.unwrap().xppu), ((1250, 1000), 11_811));
    let mut pixels = vec![0; reader.output_buffer_size()];
    reader.next_frame(&mut pixels).unwrap();
    let (title, rest) = pixels.split_at(4 * 1250 * 120);
    assert!(title.chunks(4).filter(|pixel| pixel[0] < 60).count() > 1000, "the title is not drawn");
    assert!(rest.chunks(4).filter(|pixel| pixel[..3] == [255, 0, 0]).count() > 5000, "the line is not drawn");
    let pdf = String::from_utf8_lossy(&std::fs::read(folder.path().join("a.pdf")).unwrap()).into_owned();
    assert!(
        pdf.contains("/MediaBox [0 0 300 240]") && pdf.contains("LiberationSans-Bold") && pdf.contains("/ToUnicode")
    );
}

#[test]
fn the_numbers_behind_charts_are_those_drawn() {
    let got = numbers(&format!(
        r#"{US}
        let forecast = custom_model("known", |data, h| normal(h, 0.5 * h)).fit(data).forecast(4);
        let fan = read_data(forecast.fan_chart("rate", #{{ target: 2 }}).save("fan.xlsx"));
        let weights = frame(#{{ a: series("2000", [0.2, 0.7, 1]), b: series("2000", [0.8, 0.3, 0]) }});
        let stack = read_data(weights.weight_chart().save("weights.csv"));
        let points = scatter([1, 1, 0], [5, 6, 7]).numbers();
        print([fan["90% upper"]["2016Q4"], fan.Median["2016Q2"], fan.Data["2015Q1"] - data.rate["2015Q1"],
            fan.Target["2016Q1"]]);
        print([stack.b["2000"], stack.b["2001"], stack.a["2002"],
            (points.column("x") * points.column("points")).sum()]);"#
    ));
    assert_close(&got, &[4.0 + 2.0 * 1.644_854, 2.0, 0.0, 2.0, 0.8, 0.3, 1.0, 11.0], 1e-5);
}

#[test]
fn stacked_charts_give_signed_numbers_at_their_dates() {
    let gaps = numbers(
        r#"let us = dataset("us_quarterly");
        let data = frame(#{ growth: us.gdp.growth(), inflation: us.deflator.growth(), rate: us.tbill });
        let fit = DSGE("models/new_keynesian.mod", #{ estimate: "none" }).fit(data.between("2000Q1", "2004Q4"));
        let parts = fit.shock_decomposition("growth");
        let drawn = read_data(fit.decomposition_chart("growth").save("parts.csv"));
        let total = parts.names().reduce(|sum, name| parts[name] + sum, 0);
        print(parts.names().map(|name| (drawn[name] - parts[name]).abs().max()));
        print([(drawn.Total - total).abs().max(), drawn.Total.count() - 20, max(parts.e_policy.min(), 0)]);"#,
    );
    assert!(gaps.len() > 5 && gaps.iter().all(|gap| gap.abs() < 1e-9), "{gaps:?}");
    let names = eval(r#"chart(#{ x: [1, 2], "x (2)": [3, 4] }).numbers().names()"#);
    assert_eq!(names, r#"["x", "x (2)", "x (2) (2)"]"#);
}

#[test]
fn months_keep_their_dates_beside_business_days_and_weeks() {
    // January and February 2021 end on a Sunday.
    let counts = numbers(
        r#"let months = series("2021-01", [1.5, 2.5, 3.5, 4.5]);
        for weekdays in [5, 1] {
            let other = series("2021-01-04", (0..120).to_array().map(|day| if day % 7 < weekdays { day }));
            let other = read_data(other.save("other.csv")).value;
            let back = read_data(frame(#{ months: months, other: other }).save("mixed.xlsx"), #{ frequency: "all" });
            print([back.months.monthly().count(), (back.months.monthly() - months).abs().max()]);
        }"#,
    );
    assert_eq!(counts, [4.0, 0.0, 4.0, 0.0]);
}

#[test]
fn a_table_of_quantiles_reads_back_as_forecasts() {
    let got = numbers(&format!(
        r#"{US}
        let forecast = VAR(["rate", "inflation"], 1).fit(data.between("1960Q1", "2010Q4")).forecast(2);
        let back = read_forecasts(forecast.quantiles().save("q.xlsx"), data.rate);
        print([back.density("rate", 2, "2011Q2").quantile(0.95), forecast.density("rate", 2).quantile(0.95)]);"#
    ));
    assert_close(&got[..1], &got[1..], 1e-9);
}

#[test]
fn only_the_wanted_variables_dates_are_read_and_percentiles_mix_with_other_forms() {
    let folder = tempfile::tempdir().unwrap();
    let mixed = "name,h,date,5%,50%,95%\ngdp,1,2019Q4,1,2,3\nunemployment,1,2019-10,3,3.5,4\n\
        unemployment,2,2019-11,3,3.6,4\n";
    let forms = "model,origin,date,mean,sd,5%,50%,95%\na,2009Q4,2010Q1,2,1,1,1.6,5\nb,2009Q4,2010Q1,,,1,2.5,3\n";
    std::fs::write(folder.path().join("mixed.csv"), mixed).unwrap();
    std::fs::write(folder.path().join("forms.csv"), forms).unwrap();
    let run = |code: &str| run_in(folder.path(), &["-e", code]);
    let medians = run(r#"let months = read_forecasts("mixed.csv", dataset("us_monthly").unemployment);
        let both = read_forecasts("forms.csv", dataset("us_quarterly").tbill);
        let all = [months.density("unemployment", 2, "2019-11")] + ["a", "b"].map(|it| both.density(it, 1, "2010Q1"));
        print(all.map(|density| round(10 * density.quantile(0.5)).to_int()))"#);
    assert_eq!(medians.output().trim(), "[36, 20, 25]");
    assert!(run(r#"read_forecasts("mixed.csv", dataset("us_quarterly").unemployment)"#).error().contains("monthly"));
}
