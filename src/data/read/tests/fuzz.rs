//! Seeded mutations of good files: the readers give a result or an error, never a panic, and invent no number.
//!
//! Set `FANCAST_FUZZ` to a number of rounds for a longer run.

use std::io::{Cursor, Read, Write};

use super::*;
use crate::Stream;
use crate::data::dataset;

const FILES: [&str; 23] = [
    "Title,Prices,Wages\nSeries ID,GP,GW\ntransform,5,2\n30/06/1985,1.5,\"1,234.5\"\n30/09/1985,2.5 p,.\n31/12/1985,3,4\n\nSource: x\n",
    "FREQ;AREA;TIME_PERIOD;OBS_VALUE;OBS_STATUS\r\nQ;NO;1985-Q1;1,5;A\r\nQ;NO;1985-Q2;2,5;P\r\nQ;SE;1985-Q1;3;A\r\nA;SE;1985;4;A\r\n",
    "unit,geo\\time\t1986M02 \t1986M01 \t1985M12 \nEUR,NO\t2 p\t1 \t: \nEUR,SE\t4 \t3 be\t5\n",
    "year,month,day,x\n1985,1,30,1\n1985,1,31,2\n,2,2,3\n",
    ",,1985,,1986\n,,Q3,Q4,Q1\nNO,a,1,2,3\n,b,4,5,6\n",
    "Year,Q1,Q2,Q3,Q4\n1985,1,2,3,4\n1986,5,6,,\n",
    "group;Index 2020M01;Index 2020M02;Change 2020M01\nAll;1;2;3\n",
    "DATE,M199Q4,M100Q1\n1999:08,1,1\n1999:09,2,2.5\n1999:10,#N/A,3\n",
    "date,x,realtime_start,realtime_end\n1998,1,2000-01-28,2000-04-26\n1999,2,2000-01-28,\n1999,3,2000-04-27,9999-12-31\n",
    "\"a\" \"b\"\n\"1985.25\" 1 2\n\"1985.5\" 3 4\n\"1985.75\" 5 6\n",
    "Year,Apr-Jun,Jul-Sep,Oct-Dec,Jan-Mar\n2015-16,1,2,-,-4\n2016-17,5,6,N/E,\n",
    "year,week,x\n2020,52,1\n2020,53,2\n2021,1,3\n",
    "年月,指数\n平成22年1月,1\n二〇一〇年十二月,2\n2010年4～6月期,3\n",
    "time,x\n2023-01-05T23:00:00Z,1\n2023-01-08T23:00:00Z,2\n2023-01-12T23:00:00Z,3\n2023-01-15T23:00:00Z,4\n",
    ",Share,,Price,,\n,Avg.,Payout,Real,Real,\nDate,S 1,Q,Price,Payout,,,\n2001,1,2,3,4,,,5\n2002,1,2,3,4\n\n1 A note\n",
    ",2020Q1,,2020Q2,\nNO¹,,1,(P),2\nSE,,..,,4\n\n1) A note\n",
    "data = [1 2\n 3, ...\n 4];\ny = data(:, 2); r = [5 NaN]';\n",
    "INIT__ = '1990Q1';\nN = {'y'};\nx = [1 2; 3 4; 5 6].';\n%{\n%}\ny = x(1, 1:end)', clear x\n",
    "Year,Month,x\n15-16,,\n15-16,Mar,1\n16-17,Apr,2\n16-17,Q4 (Jan-Mar),3\n",
    "Woche,x\nKW 4/2021,1\nKW 5 2021,▲2\n48.2020,±0\n",
    "date,x\n2015年（平成27年）12月,1\nH27.11,2\n2015/ 1- 3.,3\n2015 1/4,4\n",
    "Date,Real,,Real,\n,Flag,Value,Flag,Value\n1/31/2015 11:00 PM,,1,p,2\n2/28/2015 11:00 PM,1,3,,4\n",
    "y,r\n,\n0.5,1\n0.7,2\n",
];

const PIECES: [&str; 44] = [
    ",",
    ";",
    "\t",
    "\n",
    "\r",
    "\"",
    " ",
    ".",
    "-",
    "/",
    ":",
    "(",
    ")",
    "0",
    "9",
    "13",
    "1985",
    "9999",
    "Q",
    "M",
    "W53",
    "é",
    "\u{a0}",
    "1e308",
    "4294967296",
    "date",
    "value",
    "vintage",
    "Jan",
    "31048",
    "01/02/03",
    "\0",
    "%",
    "year",
    "T00:00",
    ",,,",
    "2015-16",
    "week",
    "年",
    "月",
    "²",
    "[",
    "]",
    "202031",
];

fn mutated(original: &[u8], stream: &mut Stream) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..=stream.index(4) {
        let at = stream.index(bytes.len() + 1);
        let end = (at + stream.index(12)).min(bytes.len());
        let other = FILES[stream.index(FILES.len())].as_bytes();
        match stream.index(12) {
            0..=2 => drop(bytes.splice(at..at, PIECES[stream.index(PIECES.len())].bytes())),
            3..=5 => drop(bytes.splice(at..end, PIECES[stream.index(PIECES.len())].bytes())),
            6 | 7 => drop(bytes.drain(at..end)),
            8 => drop(bytes.splice(at..at, other[stream.index(other.len())..].iter().copied().take(40))),
            9 => bytes.truncate(at),
            _ => bytes[at..end].iter_mut().take(1).for_each(|byte| *byte = stream.index(256) as u8),
        }
    }
    bytes
}

fn rounds(default: usize) -> usize {
    std::env::var("FANCAST_FUZZ").ok().and_then(|rounds| rounds.parse().ok()).unwrap_or(default)
}

fn survives(bytes: &[u8], options: &ReadOptions) {
    let read = || {
        let frame = read_with(bytes, options).unwrap_or_default();
        assert!(frame.columns().iter().flat_map(|column| column.series.values()).all(|value| !value.is_infinite()));
        drop(revised(bytes, options));
    };
    assert!(std::panic::catch_unwind(read).is_ok(), "{:?} with {options:?}", String::from_utf8_lossy(bytes));
}

#[test]
fn mutated_text_never_panics() {
    let mut stream = Stream::new(1, "fuzz");
    let choices = [
        options(|given| given.frequency = Some(crate::data::Frequency::Annual)),
        options(|given| given.date_format = Some("%d/%m/%y".into())),
        options(|given| (given.columns, given.keys) = (vec!["x".into()], vec!["date".into()])),
        options(|given| (given.duplicates, given.decimal) = (Duplicates::Mean, Some(','))),
        options(|given| (given.start, given.zero) = ("9990Q1".parse().ok(), vec!["-".into()])),
        options(|given| (given.year_start, given.year_named_by_end) = (Some(10), Some(true))),
        options(|given| given.frequency = Some(crate::data::Frequency::BusinessDaily)),
    ];
    for round in 0..rounds(3000) {
        let options = choices.get(stream.index(16)).cloned().unwrap_or_default();
        survives(&mutated(FILES[round % FILES.len()].as_bytes(), &mut stream), &options);
    }
}

/// A little-endian MAT-file with none of its elements compressed.
fn expanded(file: &[u8]) -> Vec<u8> {
    let (mut plain, mut rest) = (file[..128].to_vec(), &file[128..]);
    while let Some(&[kind, _, _, _, a, b, c, d]) = rest.first_chunk() {
        let element = rest.split_off(..8 + u32::from_le_bytes([a, b, c, d]) as usize).unwrap();
        match kind {
            15 => _ = flate2::read::ZlibDecoder::new(&element[8..]).read_to_end(&mut plain).unwrap(),
            _ => plain.extend(element),
        }
    }
    plain
}

#[test]
fn mutated_mat_files_never_panic() {
    let (mut stream, options) = (Stream::new(1, "mat"), options(|given| given.start = "2000Q1".parse().ok()));
    let plain = undated::mat_file(&[("y", 2, &[1.0, 2.0]), ("m", 2, &[1.0, 2.0, 3.0, 4.0])], false, false);
    // Any change to a compressed element fails its checksum, so the files are expanded too.
    let packed = [
        &include_bytes!("../../../../tests/files/mixed.mat")[..],
        include_bytes!("../../../../tests/models/kinds.mat"),
        include_bytes!("../../../../tests/models/ar_mode.mat"),
    ];
    let files: Vec<Vec<u8>> = packed.iter().flat_map(|file| [file.to_vec(), expanded(file)]).chain([plain]).collect();
    assert!(files.iter().all(|file| mat_file::variables(file).is_ok()));
    for round in 0..rounds(3000) {
        let mut bytes = files[round % files.len()].clone();
        for _ in 0..=stream.index(3) {
            let at = 126 + stream.index(bytes.len() - 126);
            bytes[at] = [0, 1, 255, stream.index(20) as u8, stream.index(256) as u8][stream.index(5)];
        }
        survives(&bytes, &options);
    }
}

#[test]
fn mutated_workbooks_never_panic() {
    let data = dataset("us_monthly")
        .unwrap()
        .select(&["ip"])
        .unwrap()
        .between("1985".parse().unwrap(), "1985".parse().unwrap());
    let archives = [resaved::workbook(&data, &["Data"]), include_bytes!("../../../../tests/files/us.ods").to_vec()];
    let mut stream = Stream::new(1, "workbooks");
    for round in 0..rounds(3000) / 30 {
        // A change to the archive itself only fails its checksum, so one part is changed and packed again.
        let mut archive = zip::ZipArchive::new(Cursor::new(&archives[round % 2])).unwrap();
        let mut repacked = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for index in 0..archive.len() {
            let (mut part, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
            part.read_to_end(&mut bytes).unwrap();
            let name = part.name().unwrap().into_owned();
            let is_chosen = name.contains("sheet2") || name == "content.xml" || stream.index(20) == 0;
            let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
            repacked.start_file(name, stored).unwrap();
            repacked.write_all(&if is_chosen { mutated(&bytes, &mut stream) } else { bytes }).unwrap();
        }
        survives(&repacked.finish().unwrap().into_inner(), &ReadOptions::default());
        let mut old = include_bytes!("../../../../tests/files/us.xls").to_vec();
        for _ in 0..3 {
            let at = stream.index(old.len());
            old[at] = stream.index(256) as u8;
        }
        survives(&old, &ReadOptions::default());
    }
}

/// A cut can shorten the last number unseen, but must never move a number to another date or series.
#[test]
fn a_file_cut_anywhere_is_refused_or_agrees_with_the_whole() {
    for text in [
        "date,a,b\n1985Q4,1,2\n1986Q1,3,4\n1986Q2,5,6\n",
        "geo,date,value\nNO,1985,1\nNO,1986,2\nSE,1985,3\nSE,1986,4\n",
        FILES[2],
    ] {
        let whole = read(text).unwrap();
        for part in (0..text.len()).filter_map(|end| read(&text[..end]).ok()) {
            for column in part.columns() {
                let full = [&column.name].into_iter().chain(&column.aliases).find_map(|name| whole.get(name).ok());
                assert!(
                    column
                        .series
                        .observations()
                        .all(|(date, value)| full.and_then(|full| full.get(date)) == Some(value)),
                    "{}",
                    summary(Ok(part.clone()))
                );
            }
        }
    }
}

/// Found by mutation: a record with no bytes, of a kind that must have some, makes the xls parser panic.
#[test]
fn an_xls_record_that_is_too_short_is_an_error() {
    let mut bytes = include_bytes!("../../../../tests/files/us.xls").to_vec();
    bytes[1928] = 0xe5;
    assert!(summary(read(bytes)).contains("damaged"));
}
