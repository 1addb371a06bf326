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
    ]);
    assert!(read(",2015,2016\nBread 4,1,2\n\n4,Includes rolls.\n").unwrap().get("Bread 4").is_ok());
}

#[test]
fn flags_may_come_before_values_and_marks_of_other_offices_are_missing() {
    check(&[
        (",2020Q1,,2020Q2,\nNO,,1,(P),2\nSE,,..,,4\n", "NO: 2020Q1 1 2 | SE: 2020Q2 4"),
        ("date,NO,,SE,\n2020Q1,,1,,3\n2020Q2,(P),2,(P),4\n", "NO: 2020Q1 1 2 | SE: 2020Q1 3 4"),
        ("date,x\n2010,1\n2011,N/E\n2012,s.d.\n2013,n.p.\n2014,2\n", "x: 2010 1 _ _ _ 2"),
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
    let coded =
        sheets([",,2010,2011\nOutput,X1,1,2\nGoods,X2,3,4\n", ",,2010,2011\nTotal,X1,1,2\nCars,X2,5,6\n"]).unwrap();
    assert!(coded.get("X1").is_ok() && coded.get("X2").is_err());
}

#[test]
fn a_zero_under_code_seven_spoils_only_its_neighbours() {
    let data = read("date,x\ntransform,7\n2001,1\n2002,0\n2003,1\n2004,2\n2005,6\n").unwrap();
    assert_eq!(summary(data.transformed()), "x: 2005 1");
}
