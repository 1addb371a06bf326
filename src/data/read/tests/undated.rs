//! Tables with no dates, and MATLAB's files.

use std::io::Write;

use super::*;

fn from_2000(bytes: impl AsRef<[u8]>) -> String {
    summary(read_with(bytes, &options(|given| given.start = "2000Q1".parse().ok())))
}

/// A MAT-file of double arrays, each given by its name, its rows and its values.
pub(super) fn mat_file(arrays: &[(&str, u32, &[f64])], is_big_endian: bool, is_compressed: bool) -> Vec<u8> {
    let word = |value: u32| if is_big_endian { value.to_be_bytes() } else { value.to_le_bytes() };
    let tagged = |kind: u32, content: &[u8]| [&word(kind), &word(content.len() as u32), content].concat();
    let padded =
        |kind: u32, content: &[u8]| [tagged(kind, content), vec![0; content.len().wrapping_neg() % 8]].concat();
    let mut file = format!("{:126}{}", "MATLAB 5.0 MAT-file", if is_big_endian { "MI" } else { "IM" }).into_bytes();
    for &(name, rows, values) in arrays {
        let bytes = |value: &f64| if is_big_endian { value.to_be_bytes() } else { value.to_le_bytes() };
        let parts = [
            padded(6, &[word(6), word(0)].concat()),
            padded(5, &[word(rows), word(values.len() as u32 / rows)].concat()),
            padded(1, name.as_bytes()),
            padded(9, &values.iter().flat_map(bytes).collect::<Vec<_>>()),
        ];
        let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
        let matrix = tagged(14, &parts.concat());
        packer.write_all(&matrix).unwrap();
        file.extend(if is_compressed { tagged(15, &packer.finish().unwrap()) } else { matrix });
    }
    file
}

#[test]
fn rows_follow_one_another_from_the_start() {
    assert_eq!(from_2000("y,r\n0.5,1\n0.7,2\n"), "y: 2000Q1 0.5 0.7 | r: 2000Q1 1 2");
    assert_eq!(from_2000("y,r\n,\nNA,1\n\n,\n3,2\n"), "y: 2000Q4 3 | r: 2000Q2 1 _ 2");
    assert_eq!(from_2000(",x\n0,1985\n1,1986\n"), "x: 2000Q1 1985 1986");
    assert_eq!(from_2000("x\n1\n2\n"), "x: 2000Q1 1 2");
    assert!(from_2000("y\n1\n\n2\n").contains("blank above line 4"));
    assert!(from_2000("date,y\n1990Q1,1\n1990Q2,2\n").contains("dates of its own"));
    assert!(from_2000("y\n1\nabout\n3\n").contains("not a number"));
    assert!(summary(read("y,r\n0.5,1\n0.7,2\n")).contains("start:"));
}

#[test]
fn a_mat_file_gives_its_vectors_and_columns() {
    let arrays: [(&str, u32, &[f64]); 4] = [
        ("y", 3, &[1.0, f64::NAN, 3.0]),
        ("row", 1, &[4.0, 5.0, 6.0]),
        ("n", 1, &[9.0]),
        ("m", 3, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]),
    ];
    for (is_big_endian, is_compressed) in [(false, false), (false, true), (true, true)] {
        let file = mat_file(&arrays, is_big_endian, is_compressed);
        assert_eq!(from_2000(&file), "y: 2000Q1 1 _ 3 | row: 2000Q1 4 5 6 | m_1: 2000Q1 1 2 3 | m_2: 2000Q1 4 5 6");
        assert!(from_2000(&file[..file.len() - 9]).contains("cut off"));
    }
    // Written by SciPy, with integers, singles, text, a struct and complex numbers.
    let (mixed, warnings) =
        runtime::capture_warnings(|| from_2000(include_bytes!("../../../../tests/files/mixed.mat")));
    assert_eq!(mixed, "count: 2000Q1 -1 2 300 | rate: 2000Q1 0.5 1.25 2");
    assert!(warnings[0].ends_with("`roots`, `short`"), "{warnings:?}");
    assert!(from_2000(b"MATLAB 7.3 MAT-file").contains("save -v7"));
}

#[test]
fn a_script_of_literal_arrays_is_read_and_any_other_refused() {
    let script = "% Made up.\ndata = [1 2 % first\n 3, ...\n 4];\ny = data(:, 2); r = [5 NaN]';\n";
    assert_eq!(from_2000(script), "data_1: 2000Q1 1 3 | data_2: 2000Q1 2 4 | y: 2000Q1 2 4 | r: 2000Q1 5");
    assert_eq!(from_2000("m = [1 2 3; 4 5 6]';"), "m_1: 2000Q1 1 2 3 | m_2: 2000Q1 4 5 6");
    for (script, words) in [
        ("y = [1; 2];\ny = log(y);", "line 2: `y = log(y)` is neither"),
        ("y = [1 - 2; 3 - 4];", "`-` in `y` is not a number"),
        ("y = [1 2; 3];", "rows of `y` differ"),
        ("y = [1; 2", "never closed"),
    ] {
        assert!(from_2000(script).contains(words), "{}", from_2000(script));
    }
}

#[test]
fn comments_and_harmless_statements_change_nothing() {
    for script in [
        "y = [1; 2];\n%{\n%{\n%}\ny = [7; 8];\n%}\n",
        "y = [\n1\n%{\n99\n%}\n2];",
        "y = [1 ...\n% more\n 2].';",
        "y = ...\n [1; 2d0];",
        "close all; clear all; clc\nx = [0 1 2; 3 4 5], z = x(1, 2:end)'; y = z;\nclear x z\nsave mine y",
    ] {
        assert_eq!(from_2000(script), "y: 2000Q1 1 2", "{script}");
    }
    let dseries = "FREQ__ = 4;\nINIT__ = '2000Q1';\nNAMES__ = {'y'; 'r'};\ny = [\n1\n2];\n";
    assert_eq!([summary(read(dseries)), from_2000(dseries)], ["y: 2000Q1 1 2"; 2]);
    assert!(from_2000(dseries.replace("2000", "1990")).contains("dates of its own"));
}

#[test]
fn no_first_row_is_lost_or_gained() {
    for text in ["y r\n--- ---\n1 2\n3 4\n", "\"y\" \"r\"\n\"1\" 1 2\n\"2\" 3 4\n", "y,r\n%,%\n1,2\n3,4\n"] {
        assert_eq!(from_2000(text), "y: 2000Q1 1 3 | r: 2000Q1 2 4", "{text}");
    }
    assert_eq!(from_2000("ND\n1\n2\n"), "ND: 2000Q1 1 2");
    assert_eq!(from_2000(mat_file(&[("nan", 2, &[1.0, 2.0])], false, false)), "nan: 2000Q1 1 2");
    for (text, words) in [
        ("y\n#DIV/0!\n2\n3\n", "not a number"),
        ("y\n1.5p?\n2\n3\n", "not a number"),
        ("y = [-Inf; 2; 3];", "not a number"),
        ("y,r\n-,-\n1,2\n3,4\n", "may or may not be a period"),
        ("country,y\nA,1\nA,2\nB,3\nB,4\n", "several series"),
        ("label,y\n,1\n,3\nMean,2\n", "`Mean`"),
        ("y,1,2,3,4\nr,5,6,7,8\n", "each were a series"),
        ("1,5,10\n1.5,2.5,3.5\n", "names or values"),
        ("year,y\n1990,1\n1991,2\n", "dates of its own"),
    ] {
        assert!(from_2000(text).contains(words), "{text}: {}", from_2000(text));
    }
}

#[test]
fn the_usual_length_or_that_asked_for_chooses_among_arrays() {
    let file = mat_file(&[("obs_value", 2, &[1.0, 2.0]), ("r", 2, &[3.0, 4.0]), ("grid", 3, &[0.0; 3])], false, false);
    assert_eq!(from_2000(&file), "obs_value: 2000Q1 1 2 | r: 2000Q1 3 4");
    let asked = options(|given| (given.start, given.columns) = ("2000".parse().ok(), vec!["grid".into()]));
    assert_eq!(summary(read_with(&file, &asked)), "grid: 2000 0 0 0");
    for start in [&b"Octave-1-L\0"[..], b"\x89HDF\r\n", b"\0\0\0\0\x06\0\0\0\x01\0\0\0\0\0\0\0\x02\0\0\0y\0"] {
        assert!(from_2000(start).contains("save -v7"));
    }
}
