//! Files of vintages in each layout.

use super::*;

fn all(text: &str, options: &ReadOptions) -> String {
    let vintage = |vintage: &crate::data::Vintage| format!("{} = {}", vintage.date, shown(&vintage.series));
    match revised(text, options) {
        Ok(series) => {
            format!("{} {}", series.label(), series.vintages().iter().map(vintage).collect::<Vec<_>>().join(" | "))
        }
        Err(error) => format!("error: {error}"),
    }
}

#[test]
fn each_layout_gives_the_same_vintages() {
    let days = "`X1` 2000-01-28 = 1999Q3 1 2 | 2000-04-27 = 1999Q3 1 2.5 3";
    let cases = [
        ("observation_date\tX1_20000128\tX1_20000427\n1999-07-01\t1\t1\n1999-10-01\t2\t2.5\n2000-01-01\t.\t3\n", days),
        ("observation_date,X1_20000128,X1_20000427\n1999-07-01,1,\n1999-10-01,2,2.5\n2000-01-01,,3\n", days),
        (
            "period_start_date,X1,realtime_start_date,realtime_end_date\n1999-07-01,1,2000-01-28,\n1999-10-01,2,2000-01-28,2000-04-26\n1999-10-01,2.5,2000-04-27,.\n2000-01-01,3,2000-04-27,\n",
            days,
        ),
        (
            "realtime_start,realtime_end,date,X1\n2000-01-28,9999-12-31,1999-07-01,1\n2000-01-28,2000-04-26,1999-10-01,2\n2000-04-27,9999-12-31,1999-10-01,2.5\n2000-04-27,9999-12-31,2000-01-01,3\n",
            days,
        ),
        (
            "date,vintage_date,X1\n1999Q3,2000-01-28,1\n1999Q4,2000-01-28,2\n1999Q3,2000-04-27,1\n1999Q4,2000-04-27,2.5\n2000Q1,2000-04-27,3\n",
            days,
        ),
        (
            "DATE,M199Q4,M100Q1\n1999:08,1,1\n1999:09,2,2.5\n1999:10,#N/A,3\n",
            "`M1` 1999Q4 = 1999-08 1 2 | 2000Q1 = 1999-08 1 2.5 3",
        ),
        (
            "DATE,ROUTPUT65M11,ROUTPUT66M2\n1965:Q2,1,1\n1965:Q3,2,2\n1965:Q4,#N/A,3\n",
            "`ROUTPUT` 1965-11 = 1965Q2 1 2 | 1966-02 = 1965Q2 1 2 3",
        ),
        ("DATE,P22Q1,P22Q2\n2021:Q3,1,1\n2021:Q4,2,2\n", "`P` 2022Q1 = 2021Q3 1 2 | 2022Q2 = 2021Q3 1 2"),
        (
            ",Jan 2000,Apr 2000\n1999 Q3,1,1\n1999 Q4,2,2.5\n2000 Q1,,3\n",
            "`value` 2000-01 = 1999Q3 1 2 | 2000-04 = 1999Q3 1 2.5 3",
        ),
        (
            ",1999 Q3,1999 Q4,2000 Q1\nJan 2000,1,2,\nApr 2000,1,2.5,3\n",
            "`value` 2000-01 = 1999Q3 1 2 | 2000-04 = 1999Q3 1 2.5 3",
        ),
        (
            "AREA,EDITION,TIME_PERIOD,OBS_VALUE\nNO,200001,1999-Q3,1\nNO,200001,1999-Q4,2\nNO,200004,1999-Q3,1\nNO,200004,1999-Q4,3\n",
            "`OBS_VALUE` 2000-01 = 1999Q3 1 2 | 2000-04 = 1999Q3 1 3",
        ),
        // In a list of changes a blank withdraws a value, which may come back as it was.
        (
            "vintage,date,x\n2000-01,1997,1\n2000-01,1998,2\n2000-01,1999,3\n2000-02,1997,\n2000-03,1997,1\n",
            "`x` 2000-01 = 1997 1 2 3 | 2000-02 = 1998 2 3 | 2000-03 = 1997 1 2 3",
        ),
        // A value that is withdrawn stays out until it is published again.
        (
            "date,x,realtime_start,realtime_end\n1998,1,2000-01-28,2000-04-26\n1999,2,2000-01-28,2000-04-26\n1999,3,2000-04-27,\n",
            "`x` 2000-01-28 = 1998 1 2 | 2000-04-27 = 1999 3",
        ),
    ];
    let results = cases.iter().map(|(text, wanted)| (text, wanted, all(text, &ReadOptions::default())));
    let wrong: Vec<_> = results.filter(|case| *case.1 != case.2).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn faults_are_named() {
    let plain = ReadOptions::default();
    assert!(all("date,gdp\n1985,1\n1986,2\n", &plain).contains("`gdp` names no vintage"));
    assert!(all("date,x_1990Q1,x_1990Q1\n1985,1,1\n1986,2,3\n", &plain).contains("two vintages for 1990Q1"));
    let several = "date,A_20000128,B_20000128,B_20010128\n1998,1,2,2\n1999,3,4,5\n";
    assert!(all(several, &plain).contains("several series: `A`, `B`"));
    assert_eq!(all(several, &options(|given| given.series = Some("A".into()))), "`A` 2000-01-28 = 1998 1 3");
}

#[test]
fn a_short_file_of_revisions_keeps_what_it_no_longer_lists() {
    let text =
        "date,X_20240202,X_20240308,X_20240405,X_20240503\n2024-01,1,1.1,1.2,\n2024-02,,2,2.1,2.2\n2024-03,,,3,3.1\n";
    assert_eq!(shown(&revised(text, &ReadOptions::default()).unwrap()), "2024-01 1.2 2.2 3.1");
}

#[test]
fn a_value_whose_period_has_ended_is_gone_but_a_download_ends_nothing() {
    for open in ["9999-12-31", "2003-01-01", ""] {
        let text =
            format!("date,x,realtime_start,realtime_end\n1998,1,2000-01-28,2000-04-26\n1999,2,2000-01-28,{open}\n");
        let series = revised(text, &ReadOptions::default()).unwrap();
        assert_eq!(shown(&series), "1999 2");
        assert_eq!(shown(&series.vintage("2000-04-26".parse().unwrap()).unwrap()), "1998 1 2");
    }
}

#[test]
fn an_option_says_whether_vintages_list_only_revisions() {
    let latest = |text: &str, revisions_only| {
        let (series, warnings) =
            runtime::capture_warnings(|| revised(text, &options(|given| given.revisions_only = revisions_only)));
        assert_eq!(warnings.iter().any(|warning| warning.contains("revisions_only")), revisions_only.is_none());
        shown(&series.unwrap())
    };
    let two = "date,X_20040101,X_20050101\n2001,1,\n2002,2,2.1\n2003,3,3.1\n2004,,4\n";
    assert_eq!([latest(two, None), latest(two, Some(true))], ["2002 2.1 3.1 4", "2001 1 2.1 3.1 4"]);
    let rebased =
        "date,X_20040101,X_20050101,X_20060101\n2000,1,,\n2001,2,2.1,\n2002,3,3.1,300\n2003,4,4.1,400\n2004,,5,500\n";
    assert_eq!(latest(rebased, None), "2002 300 400 500");
    let benchmark = "date,X_20040101,X_20050101,X_20060101\n1960,7,,7.1\n2002,1,1.1,\n2003,,2,2.1\n";
    assert!(latest(benchmark, None).ends_with("_ 1.1 2.1") && latest(benchmark, Some(false)).ends_with("_ 2.1"));
}
