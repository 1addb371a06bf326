//! Files that need no option.

use super::*;

#[test]
fn dates_are_read_in_every_spelling() {
    let cases = [
        ("1985Q4", "1985Q4|1986Q1|1986Q2|1985:Q4|1986:Q1|1986:Q2|1985 Q4|1986 Q1|1986 Q2|1985-Q4|1986-Q1|1986-Q2"),
        ("1985Q4", "Q4 1985|Q1 1986|Q2 1986|1985K4|1986K1|1986K2|1985q4|1986q1|1986q2|4Q85|1Q86|2Q86|85Q4|86Q1|86Q2"),
        ("1985Q4", "Dec-1985|Mar-1986|Jun-1986|Dec-85|Mar-86|Jun-86|1985-12-31|1986-03-31|1986-06-30"),
        (
            "1985Q4",
            "1985.75|1986|1986.25|1985.4|1986.1|1986.2|1985:4|1986:1|1986:2|19854|19861|19862|1985:04|1986:01|1986:02",
        ),
        ("1985Q4", "10/1/1985|1/1/1986|4/1/1986|01/10/1985|01/01/1986|01/04/1986|1985-11-15|1986-02-14|1986-05-15"),
        ("1985Q4", "1985 IV|1986 I|1986 II|4th quarter 1985|1st quarter 1986|2nd quarter 1986|T4 1985|T1 1986|T2 1986"),
        ("1985Q4", "Oct-Dec 1985|Jan-Mar 1986|Apr-Jun 1986|1985 Q4|1986 Q1|Q2|1985Q4|1986Q1 (r)|1986Q2 p"),
        ("1985-12", "1985M12|1986M01|1986M02|1985Dec|1986Jan|1986Feb|1985 DEC|1986 JAN|1986 FEB|1985m12|1986m1|1986m2"),
        ("1985-12", "198512|198601|198602|1985-12|1986-01|1986-02|12/1985|01/1986|02/1986|12.1985|01.1986|02.1986"),
        (
            "1985-12",
            "December 1985|January 1986|February 1986|Dez 1985|Jän 1986|Feb 1986|déc. 1985|janv. 1986|févr. 1986",
        ),
        (
            "1985-12",
            "31382|31413|31444|19851231|19860131|19860228|1985.917|1986.000|1986.083|1985-M12|1986-M01|1986-M02",
        ),
        ("1985-12", "31.12.1985|31.01.1986|28.02.1986|01 Dec 85|01 Jan 86|01 Feb 86|01DEC1985|01JAN1986|01FEB1986"),
        ("1985-12", "1985-12-01 00:00:00|1986-01-01 00:00:00|1986-02-01T00:00:00Z|Dec 1, 1985|Jan 1, 1986|Feb 1, 1986"),
        ("1985-09", "1985.09|1985.1|1985.11"),
        (
            "1985",
            "1985|1986|1987|1985-06-30|1986-06-30|1987-06-30|1985-86|1986-87|1987-88|1985/1986|1986/1987|1987/1988",
        ),
        ("1985H2", "1985S2|1986-S1|1986H2|1985-07-01|1986-01-01|1986-07-01"),
        ("2020-09-01", "01 Sep 20|02 Sep 20|03 Sep 20|2020M09D01|2020M09D02|2020M09D03|1.9.2020|2.9.2020|3.9.2020"),
        ("2021-01-03", "2020-W53|2021-W01|2021-W02|2021-01-03|2021-01-10|2021-01-17"),
    ];
    let mut files = Vec::new();
    for (start, dates) in cases {
        for dates in dates.split('|').collect::<Vec<_>>().chunks(3) {
            files.push((
                format!("date\tx\n{}\t1\n{}\t2\n{}\t3\n", dates[0], dates[1], dates[2]),
                format!("x: {start} 1 2 3"),
            ));
        }
    }
    check(&files.iter().map(|(text, wanted)| (text.as_str(), wanted.as_str())).collect::<Vec<_>>());
}

#[test]
fn dates_may_be_split_over_columns_or_rows() {
    check(&[
        ("YEAR,QUARTER,x\n1985,4,1\n1986,1,2\n", "x: 1985Q4 1 2"),
        ("Jahr;Monat;x\n1985;Dezember;1,5\n1986;Januar;2\n;Februar;3\n", "x: 1985-12 1.5 2 3"),
        (",,x\n1985,Q4,1\n1986,Q1,2\n,Q2,3\n", "x: 1985Q4 1 2 3"),
        ("year,month,day,x\n1985,1,30,1\n1985,1,31,2\n1985,2,2,3\n", "x: 1985-01-30 1 2 _ 3"),
        (
            "series_id\tyear\tperiod\tvalue\tfootnote_codes\nCU1 \t1985\tM12\t1\t\nCU1 \t1985\tM13\t9\t\nCU1 \t1986\tM01\t2\tP\n",
            "CU1: 1985-12 1 2",
        ),
        ("Year,Q1,Q2,Q3,Q4,Annual\n1985,1,2,3,4,9\n1986,5,6,,,\n", "value: 1985Q1 1 2 3 4 5 6"),
        (
            "Line,,1985,,1986\n,,Q3,Q4,Q1\n1,Output,1,2,3\n2,Prices,4,5,6\n",
            "Output: 1985Q3 1 2 3 | Prices: 1985Q3 4 5 6",
        ),
        ("date,year,quarter,x\n1985Q4,1985,4,1\n1986Q1,1986,1,2\n", "x: 1985Q4 1 2"),
    ]);
}

#[test]
fn wide_tables_are_found_among_titles_flags_and_footnotes() {
    check(&[
        ("date,a,b\n1986Q1,3,\n1985Q2,1,4\n1985Q4,2\n1985Q1,.,5\n", "a: 1985Q2 1 _ 2 3 | b: 1985Q1 5 4"),
        ("Prices\n2024-05-01\n\n,date,,a\n,1985,,1\n\n,1986,,2\n,Total,,3\nSource: us\n", "a: 1985 1 2"),
        ("date,a,,date,b\n2020Q1,1,,2019Q1,5\n2020Q2,2,,2019Q2,6\n,,,2019Q3,7\n", "a: 2020Q1 1 2 | b: 2019Q1 5 6 7"),
        ("date,a,date.1,b\n2020-01,1,2020Q1,5\n2020-02,2,2020Q2,6\n2020-03,3,,\n", "a: 2020-01 1 2 3"),
        ("date,a,expiry,b\n2020Q1,1,2021Q1,5\n2020Q2,2,2021Q2,6\n", "a: 2020Q1 1 2 | b: 2020Q1 5 6"),
        (
            "Year,Jan,Feb,Mar,Apr,May,Jun,HALF1\n2020,1,2,3,4,5,6,9\n2021,7,,,,,,\n",
            "value: 2020-01 1 2 3 4 5 6 _ _ _ _ _ _ 7",
        ),
        ("1985Q1,1\n1985Q2,2\n", "value: 1985Q1 1 2"),
        ("\"\",\"date\",\"a\"\n\"1\",\"1985Q1\",5\n\"2\",\"1985Q2\",6\n", "a: 1985Q1 5 6"),
        ("\"a\" \"b\"\n\"1985Q1\" 1 2\n\"1985Q2\" 3 4\n", "a: 1985Q1 1 3 | b: 1985Q1 2 4"),
        (
            "Title:    Made up\nUnits:    Percent\n\nDATE         VALUE\n1985-01-01    1.5\n1985-04-01    2.5\n",
            "VALUE: 1985Q1 1.5 2.5",
        ),
        ("sep=;\ndate;a;a_flag\n1985;1 234,5;p\n1986;-;\n1987;2,5 e;r\n", "a: 1985 1234.5 _ 2.5"),
        ("date,a,b\n1985,\"1,234\",0.5\n1986,\"2,345\",1\n", "a: 1985 1234 2345 | b: 1985 0.5 1"),
        ("starts,date\n1657,1959-01\n1667,1959-02\n1668,1959-03\n", "starts: 1959-01 1657 1667 1668"),
        ("date,1,2,10\n1985,1,2,3\n1986,4,5,6\n", "1: 1985 1 4 | 2: 1985 2 5 | 10: 1985 3 6"),
        ("date,a\n,per cent\n1985,1\n1986,2\ndate,a\n1987,3\n1987,3\n", "a: 1985 1 2 3"),
        (
            ",GDP,,CPI,\ndate,level,growth,level,growth\n1985,1,2,3,4\n",
            "GDP, level: 1985 1 | GDP, growth: 1985 2 | CPI, level: 1985 3 | CPI, growth: 1985 4",
        ),
        ("date,a,a\n1985,1,2\n1986,3,4\n", "a (1): 1985 1 3 | a (2): 1985 2 4"),
        ("date,weekday,a\n2020-01-02,Thu,1\n2020-01-03,Fri,2\n", "a: 2020-01-02 1 2"),
        (
            "\"\";B.D.X;B.D.X_FLAGS\n\"\";Rendite;\n\"\";;;\nDezimalstellen;2;\nStand vom;25.09.2020 12:08:55 Uhr;\n2020-09-24;3,60;\n2020-09-25;.;Kein Wert vorhanden\n2020-09-26;3,61;\n\"\";Allgemein: Text",
            "B.D.X: 2020-09-24 3.6 _ 3.61",
        ),
        (
            "Source in database: x\n,ICP.M.U2\n,Prices\nCollection:,Average\nPeriod\\Unit:,[Percent]\n2020Feb,2\n2020Jan,1\n",
            "ICP.M.U2: 2020-01 1 2",
        ),
        (
            "\"SERIES\"\n\"id\",\"label\"\n\"FXA\",\"A/B\"\n\n\"OBSERVATIONS\"\n\"date\",\"FXA\"\n\"2020-01-02\",\"1.3\"\n\"2020-01-03\",\"1.4\"\n",
            "FXA: 2020-01-02 1.3 1.4",
        ),
        (
            "Series Description,Yield\nUnit:,Percent\nMultiplier:,1\nTime Period,RIF_N.B\n2020-01-02,1\n2020-01-03,ND\n2020-01-06,2\n",
            "RIF_N.B: 2020-01-02 1 _ _ _ 2",
        ),
        (
            "Title,Output\nCDID,ABCD\nRelease date,23-12-2024\nImportant notes,\n1985,9\n1986,9\n1985 Q1,1\n1985 Q2,2\n",
            "Output: 1985Q1 1 2",
        ),
    ]);
}

#[test]
fn long_tables_are_split_by_their_keys_and_not_by_their_flags() {
    let two = "NO: 1985 1 2 | SE: 1985 3 4";
    check(&[
        ("date,country,value\n1985,NO,1\n1985,SE,3\n1986,NO,2\n1986,SE,4\n", two),
        ("date,value,country\n1985,1,NO\n1985,3,SE\n1986,2,NO\n1986,4,SE\n", two),
        ("region;year;Table 7: prices\nNO;1985;1\n;1986;2\nSE;1985;3\n;1986;4\n", two),
        (
            "DATAFLOW,LAST UPDATE,freq,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\nE:X(1.0),11/04/24 23:00:00,A,NO,1985,1,\nE:X(1.0),11/04/24 23:00:00,A,NO,1986,2,p\nE:X(1.0),11/04/24 23:00:00,A,SE,1985,3,b\nE:X(1.0),11/04/24 23:00:00,A,SE,1986,4,\n",
            two,
        ),
        (
            "REF_AREA,Area,TIME_PERIOD,Time period,OBS_VALUE,Observation value,OBS_STATUS,Observation status,BASE_PER,DECIMALS\nNO,Norway,1985,,1,,A,Normal,2015,1\nNO,Norway,1986,,2,,E,Estimated,2015,1\nSE,Sweden,1986,,4,,A,Normal,2010,2\nSE,Sweden,1985,,3,,A,Normal,2010,2\n",
            two,
        ),
        (
            "LOCATION,TIME,Time,Unit,PowerCode Code,Reference Period Code,Value,Flag Codes\nNO,1985,1985,Index,0,2015,1,\nNO,1986,1986,Index,0,2015,2,E\nSE,1985,1985,Index,0,2015,3,\nSE,1986,1986,Index,0,2015,4,\n",
            two,
        ),
        (
            "REF_DATE,GEO,UOM_ID,VECTOR,COORDINATE,VALUE,STATUS,SYMBOL,DECIMALS\n1985,NO,17,v1,1.1,1,,,1\n1985,SE,17,v2,2.1,3,E,,1\n1986,NO,17,v1,1.1,2,,r,1\n1986,SE,17,v2,2.1,4,,,1\n",
            two,
        ),
        ("Entity,Code,Year,Prices\nNO,NOR,1985,1\nNO,NOR,1986,2\nSE,,1985,3\nSE,,1986,4\n", two),
        (
            "FREQ,AREA,TIME_PERIOD,OBS_VALUE\nA,NO,1985,9\nA,NO,1986,9\nQ,NO,1985-Q1,1\nQ,NO,1985-Q2,2\nQ,SE,1985-Q2,3\n",
            "NO: 1985Q1 1 2 | SE: 1985Q2 3",
        ),
        ("geo,TIME_PERIOD,OBS_VALUE\nNA,1985,1\nNA,1986,2\nSE,1987,3\nSE,1988,4\n", "NA: 1985 1 2 | SE: 1987 3 4"),
        ("geo,TIME_PERIOD,OBS_VALUE\nNO,1985,1\nNO,1986,2\nSE,1987,3\n", "NO: 1985 1 2 | SE: 1987 3"),
        ("code,year,x\n142,1985,1\n142,1986,2\n144,1985,3\n144,1986,4\n", "142: 1985 1 2 | 144: 1985 3 4"),
        (
            "country,year,a,b\nNO,1985,1,2\nNO,1986,3,4\nSE,1985,5,6\n",
            "NO, a: 1985 1 3 | NO, b: 1985 2 4 | SE, a: 1985 5 | SE, b: 1985 6",
        ),
        (
            "date,status,value\n1985,final,1\n1986,final,2\n1987,provisional,3\n1988,provisional,4\n",
            "value: 1985 1 2 3 4",
        ),
    ]);
}

#[test]
fn transposed_tables_have_a_series_in_each_row() {
    let two = "NO: 1985 1 2 | SE: 1985 3 4";
    check(&[
        ("unit,geo\\time\t1986 \t1985 \nEUR,NO\t2 p\t1 \nEUR,SE\t4 \t3 be\n", two),
        (
            "freq,geo\\TIME_PERIOD\t1985 \t1985-Q1 \t1985-Q2 \nA,NO\t9 \t: \t: \nQ,NO\t: \t1 \t2 \nQ,SE\t: \t: c\t3 \n",
            "NO: 1985Q1 1 2 | SE: 1985Q2 3",
        ),
        (
            "Country Name,Code,1985 [YR1985],1986 [YR1986]\nNO,NOR,1,2\nDK,DNK,..,..\nSE,SWE,3,4\n,,,\nLast Updated: 06/28/2024,,,\n",
            two,
        ),
        (
            "Code\tISO\tUnits\t1985\t1986\tEstimates Start After\n142\tNO\tIndex\t1.000\t2.000\t2019\n144\tSE\tIndex\t3.000\t4.000\t2020\n\nA database, April 2020",
            two,
        ),
        ("Country,Attribute,1985,1986,Base Year\nNO,Value,1,2,\nNO,Status,K,,\nSE,Value,3,4,2010\n", two),
        (
            "Last updated:,01/02/2024 23:00\n\nTIME,1985,,1986,\nGEO (Labels),,,,\nNO,1,,2,p\nSE,3,b,4,\n\nSpecial value\n:,not available\n",
            two,
        ),
        (
            "Geography,Canada,\nProducts,January 2020,February 2020\n,2002=100,\nAll items,1,2\n\nFootnotes:\n1,Some text\n",
            "All items: 2020-01 1 2",
        ),
        (
            "\"03013: Prices\"\n\n\"group\";\"Index 2020M01\";\"Index 2020M02\";\"Change 2020M01\";\"Change 2020M02\"\n\"All\";1;2;3;4\n",
            "Index: 2020-01 1 2 | Change: 2020-01 3 4",
        ),
        (";Index;;Change;\n;2020K1;2020K2;2020K1;2020K2\nAll;1;2;3;4\n", "Index: 2020Q1 1 2 | Change: 2020Q1 3 4"),
        (
            ",,1985,1986\nNO,a,1,2\n,b,3,4\nSE,a,5,6\n,b,7,8\n",
            "NO, a: 1985 1 2 | NO, b: 1985 3 4 | SE, a: 1985 5 6 | SE, b: 1985 7 8",
        ),
        (",1985,1986\nExports,,\nGoods,1,2\nImports,,\nGoods,3,4\n", "Exports: 1985 1 2 | Imports: 1985 3 4"),
    ]);
}

#[test]
fn a_series_answers_to_its_codes_and_keys() {
    for (text, names) in [
        ("Title,Prices,Wages\nUnits,Index,Index\nSeries ID,GP,GW\n1985,1,5\n1986,2,6\n", &["Prices", "GP"][..]),
        ("DATE,TIME PERIOD,Money (ILM.M.U2)\n1985-12-31,1985,1\n1986-12-31,1986,2\n", &["ILM.M.U2", "Money"]),
        ("Date,Bank Rate   [a] [b]   IUABEDR\n31 Dec 86,2\n31 Dec 85,1\n", &["IUABEDR"]),
        (
            "AREA:Area,TIME_PERIOD:Period,OBS_VALUE:Value\nNO:Norway,1985,1\nNO:Norway,1986,2\nSE:Sweden,1985,3\n",
            &["NO", "Norway"],
        ),
        ("unit,geo\\time\t1985\t1986\nEUR,NO\t1\t2\nEUR,SE\t3\t4\n", &["NO", "EUR,NO"]),
    ] {
        let data = read(text).unwrap();
        names.iter().for_each(|name| assert_eq!(shown(data.get(name).unwrap()), "1985 1 2", "{name}"));
    }
    assert!(read("unit,geo\\time\t1985\t1986\nEUR,NO\t1\t2\nEUR,SE\t3\t4\n").unwrap().get("EUR").is_err());
}

#[test]
fn the_frequency_option_chooses_averages_or_redates() {
    let at = |text, frequency| summary(read_with(text, &options(|options| options.frequency = Some(frequency))));
    use crate::data::Frequency::{Annual, Monthly, Quarterly};
    assert_eq!(at("t,x\n1985,9\n1985 Q1,1\n1985 Q2,2\n", Annual), "x: 1985 9");
    let mixed = "date,m,q\n1985-01,1,7\n1985-02,2,\n1985-03,3,\n1985-04,4,8\n1985-05,5,\n1985-06,6,\n1985-07,7,9\n";
    assert_eq!(at(mixed, Quarterly), "m: 1985Q1 2 5 | q: 1985Q1 7 8 9");
    assert_eq!(at("date,x\n1985-01-01,1\n1985-04-01,2\n", Monthly), "x: 1985-01 1 _ _ 2");
    assert_eq!(
        at("date,x\n2021-01-01,1\n2021-01-08,2\n2021-01-22,3\n2021-01-29,6\n2021-02-05,9\n", Monthly),
        "x: 2021-01 3"
    );
    assert!(at("date,x\n1985Q1,1\n1985Q2,2\n", Monthly).contains("quarterly and cannot be made monthly"));
}
