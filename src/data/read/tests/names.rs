//! Names that run down several rows, carry footnotes, stand above flags or come on several sheets.

use super::*;

#[test]
fn a_name_takes_no_word_from_its_neighbour() {
    check(&[
        (
            ",,,Retail,,\n,Share,,Price,,\n,Avg.,Payout,Index,Real,Real\nDate,S,Q,I,Price,Payout\n2001,1,2,3,4,5\n",
            "S: 2001 1 | Q: 2001 2 | I: 2001 3 | Real Price: 2001 4 | Real Payout: 2001 5",
        ),
        (",Payout,Real\nDate,Q,Payout\n2001,1,2\n", "Q: 2001 1 | Real Payout: 2001 2"),
        (",NO,,SE,\nDate,a,b,a,b\n2001,1,2,3,4\n", "NO, a: 2001 1 | NO, b: 2001 2 | SE, a: 2001 3 | SE, b: 2001 4"),
        (",,Real,,Real\nDate,a,a,b,b\n2001,1,2,3,4\n", "a: 2001 1 | Real a: 2001 2 | b: 2001 3 | Real b: 2001 4"),
        ("End of,Real,,Total\nperiod,a,a,b\n2001,1,2,3\n", "Real a: 2001 1 | a: 2001 2 | Total b: 2001 3"),
        ("Date,Real,Nominal,Real\n,a,a,b\n2001,1,2,3\n", "Real a: 2001 1 | Nominal a: 2001 2 | Real b: 2001 3"),
    ]);
    let data = read(",Payout,Real\nDate,Q,Payout\n2001,1,2\n").unwrap();
    assert!(data.get("Payout").is_err() && data.get("Payout Q").is_ok());
}

#[test]
fn a_listed_footnote_is_no_part_of_a_name() {
    check(&[
        (",2015,2016\nBread 4,1,2\nTier 2,3,4\n\n4,Includes rolls.\n", "Bread: 2015 1 2 | Tier 2: 2015 3 4"),
        (
            "date,Oil (1),Gas¹ ²,Coal 2/\n2015,1,2,3\n\n(1) Crude.\n2) Revised.\n",
            "Oil: 2015 1 | Gas: 2015 2 | Coal: 2015 3",
        ),
        (
            "date,Group 1,Group 2,M1\n2015,1,2,3\n\n1 First.\n2 Second.\n",
            "Group 1: 2015 1 | Group 2: 2015 2 | M1: 2015 3",
        ),
        ("date,Tier 1,Floor m²\n2015,1,2\n\n1 First.\n2 Second.\n", "Tier 1: 2015 1 | Floor m²: 2015 2"),
        ("date,Plant 1,Plant 2\n2015,1,2\n\n1 Provisional.\n", "Plant 1: 2015 1 | Plant 2: 2015 2"),
        ("date,Plant 1,Line B 15\n2015,1,2\n\n15 January 2024\n1 of 1\n", "Plant 1: 2015 1 | Line B 15: 2015 2"),
        ("date,Oil [Note 1],Gas¹,Coal 2)\n2015,1,2,3\n", "Oil: 2015 1 | Gas: 2015 2 | Coal: 2015 3"),
        ("date,Oil (1),Gas (2)\n2015,1,2\n\nNotes: (1) crude. (2) dry.\n", "Oil: 2015 1 | Gas: 2015 2"),
    ]);
    assert!(read(",2015,2016\nBread 4,1,2\n\n4,Includes rolls.\n").unwrap().get("Bread 4").is_ok());
}

#[test]
fn flags_may_come_before_values_and_marks_of_other_offices_are_missing() {
    check(&[
        (",2020Q1,,2020Q2,\nNO,,1,(P),2\nSE,,..,,4\n", "NO: 2020Q1 1 2 | SE: 2020Q2 4"),
        ("date,NO,,SE,\n2020Q1,,1,,3\n2020Q2,(P),2,(P),4\n", "NO: 2020Q1 1 2 | SE: 2020Q1 3 4"),
        ("date,x\n2010,1\n2011,N/E\n2012,s.d.\n2013,n.p.\n2014,2\n", "x: 2010 1 _ _ _ 2"),
        ("date,x\n2010,▲1\n2011,np\n2012,(..)\n2013,F\n2014,―\n2015,#N/D\n2016,±0.0\n", "x: 2010 -1 _ _ _ _ _ 0"),
        ("date,geo,x\n2010,NE,1\n2010,NP,2\n", "NE: 2010 1 | NP: 2010 2"),
        ("date,NO,\n2010,,1\n2011,p,2\n", "NO: 2010 1 2"),
        ("date,NO,,Sum\n2010,,1,3\n2011,p,2,4\n", "NO: 2010 1 2 | Sum: 2010 3 4"),
        ("date,NO,,SE,\n,Flag,Value,Flag,Value\n2010,,1,,3\n2011,p,2,,4\n", "NO: 2010 1 2 | SE: 2010 3 4"),
        (",2010,,2011,\nNO,,5,1,6\n\n1 Break\n", "NO: 2010 5 6"),
    ]);
}

#[test]
fn one_series_on_two_sheets_is_one_series() {
    let sheets = |texts: [&str; 2]| {
        let grid = |text: &str| grids(text.as_bytes(), &ReadOptions::default()).unwrap().remove(0);
        frame::read(&texts.map(grid), &ReadOptions::default())
    };
    let first = "date,a,b\n2010,1,2\n2011,3,4\n";
    assert_eq!(summary(sheets([first, "date,a,c\n2011,3,5\n2012,6,7\n"])), "a: 2010 1 3 6 | b: 2010 2 4 | c: 2011 5 7");
    assert_eq!(summary(sheets([first, "date,a,c\n2011,9,5\n2012,6,7\n"])), "a: 2010 1 3 | b: 2010 2 4");
    let rounded = sheets(["date,a\n2010,1.04\n2011,2.26\n2012,3\n", "date,a,c\n2010,1.0,5\n2011,2.3,6\n2012,3.0,7\n"]);
    assert_eq!(summary(rounded), "a: 2010 1.04 2.26 3 | c: 2010 5 6 7");
    let coded =
        sheets([",,2010,2011\nOutput,X1,1,2\nGoods,X2,3,4\n", ",,2010,2011\nTotal,X1,1,2\nCars,X2,5,6\n"]).unwrap();
    assert!(coded.get("X1").is_ok() && coded.get("X2").is_err());
}

#[test]
fn a_zero_under_code_seven_spoils_only_its_neighbours() {
    let data = read("date,x\ntransform,7\n2001,1\n2002,0\n2003,1\n2004,2\n2005,6\n").unwrap();
    assert_eq!(summary(data.transformed()), "x: 2005 1");
}
