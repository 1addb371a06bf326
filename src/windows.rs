//! What Windows asks of a file that is saved. It is plain code, so that it is tested on every system.

use std::io::{Error, Result};
use std::path::{Component, Path};
use std::time::Duration;

/// For a path such as "C:\temp\new.csv", in which a script reads a tab and a line end.
pub(crate) const BACKSLASHES: &str = "a backslash in text starts an escape, so in a path write `/`, or `\\\\`";

/// Access denied, a sharing violation and a lock violation.
const IN_USE: [i32; 3] = [5, 32, 33];
const PAUSES: [Duration; 4] = [Duration::from_millis(150); 4];

/// Refuses what Windows would refuse obscurely, or take for something else: `a:b.csv` is a hidden part of the file `a`,
/// and `nul.csv` is a device.
pub(crate) fn check_name(path: &Path) -> Result<()> {
    for component in path.components() {
        let Component::Normal(name) = component else { continue };
        let name = name.to_string_lossy();
        let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
        let is_port = matches!(stem.as_bytes(), [b'C', b'O', b'M', b'1'..=b'9'] | [b'L', b'P', b'T', b'1'..=b'9']);
        let reason = if name.contains(|letter: char| letter.is_ascii_control()) {
            BACKSLASHES.to_owned()
        } else if let Some(letter) = name.chars().find(|letter| "<>:\"|?*".contains(*letter)) {
            format!("Windows allows no `{letter}` in a name")
        } else if is_port || ["CON", "PRN", "AUX", "NUL"].contains(&stem.as_str()) {
            format!("Windows keeps the name {stem} for a device")
        } else {
            continue;
        };
        return Err(Error::other(reason));
    }
    Ok(())
}

/// A file cannot be replaced while a program has it open. A virus scanner soon lets go, and Excel does not.
pub(crate) fn once_free(mut replace: impl FnMut() -> Result<()>) -> Result<()> {
    let mut pauses = PAUSES.into_iter();
    loop {
        match replace() {
            Err(cause) if cause.raw_os_error().is_some_and(|code| IN_USE.contains(&code)) => match pauses.next() {
                Some(pause) => std::thread::sleep(pause),
                None => return Err(Error::other("it is open in another program, such as Excel, or is read-only")),
            },
            outcome => return outcome,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_windows_would_misread_is_refused_with_the_reason() {
        for (path, word) in [("out/gdp:q1.csv", "`:`"), ("a?/b.csv", "`?`"), ("Aux.csv", "AUX"), ("com1", "COM1")] {
            assert!(check_name(Path::new(path)).unwrap_err().to_string().contains(word), "{path}");
        }
        assert!(check_name(Path::new("out\new.csv")).unwrap_err().to_string().contains("backslash"));
        for path in ["../out/consumption.csv", "VAR(2), løn.xlsx", "com10.csv"] {
            assert!(check_name(Path::new(path)).is_ok(), "{path}");
        }
    }

    #[test]
    fn only_a_file_in_use_is_tried_again() {
        let outcome = |codes: &[i32]| {
            let mut codes = codes.iter();
            once_free(|| codes.next().map_or(Ok(()), |&code| Err(Error::from_raw_os_error(code))))
        };
        assert!(outcome(&[32, 5]).is_ok());
        assert!(outcome(&[32; 9]).unwrap_err().to_string().contains("Excel"));
        assert_eq!(outcome(&[2]).unwrap_err().raw_os_error(), Some(2));
    }
}
