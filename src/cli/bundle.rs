//! `list` and `copy`: what is built into the program.

use std::path::Path;

use crate::error::ensure;
use crate::script::built_in::{self, EXAMPLES, SCRIPTS, STDLIB};
use crate::script::help;
use crate::script::screen::Screen;
use crate::{Error, Result, runtime};

/// The first sentence of a file's opening comment.
fn about(text: &str) -> String {
    let comment = text.lines().map_while(|line| line.strip_prefix("//")).map(str::trim);
    let paragraph = comment.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ");
    let ends = |&(at, _): &(usize, &str)| !paragraph[..at].ends_with(" al");
    let end = paragraph.match_indices(". ").find(ends).map_or(paragraph.len(), |found| found.0);
    paragraph[..end].trim_end_matches('.').to_owned()
}

/// The Dynare files, by path.
fn models() -> impl Iterator<Item = (&'static str, &'static str)> {
    let files = [&SCRIPTS, &EXAMPLES].into_iter().flat_map(|folder| folder.dirs()).flat_map(|folder| folder.files());
    files.filter_map(|file| Some((file.path().to_str().filter(|path| path.ends_with(".mod"))?, file.contents_utf8()?)))
}

pub(super) fn list() -> String {
    let screen = Screen::stdout();
    let group = |heading: &str, files: Vec<(&str, &str)>| {
        let described: Vec<(&str, String)> = files.into_iter().map(|(name, text)| (name, about(text))).collect();
        screen.listing(heading, described.iter().map(|(name, about)| (*name, about.as_str())))
    };
    [
        group("Examples, for `fancast run NAME`", built_in::scripts_in(&EXAMPLES).collect()),
        group("Papers, for `fancast run NAME`", built_in::scripts_in(&SCRIPTS).collect()),
        group("Models, for DSGE(\"name\")", models().collect()),
        group("The standard library, always loaded", built_in::scripts_in(&STDLIB).collect()),
        help::datasets(screen),
        screen.wrap("`fancast copy NAME` writes a script or a model to a file, for you to edit."),
    ]
    .join("\n\n")
}

/// Writes a built-in file under `out`, never over another, and returns its path.
pub(super) fn copy(name: &str, to: Option<&Path>, out: &Path) -> Result<String> {
    let scripts = [&SCRIPTS, &EXAMPLES, &STDLIB].into_iter().flat_map(built_in::scripts_in);
    let files: Vec<(String, &str)> = (scripts.map(|(name, text)| (format!("{name}.rhai"), text)))
        .chain(models().map(|(path, text)| (path.to_owned(), text)))
        .collect();
    let stem = |path: &str| Path::new(path).file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let exact = files.iter().find(|file| file.0 == name);
    let Some((own_path, text)) = exact.or_else(|| files.iter().find(|file| stem(&file.0) == stem(name))) else {
        return Err(Error::unknown("built-in script or model", name, files.iter().map(|file| stem(&file.0))));
    };
    let mut path = out.join(to.unwrap_or(Path::new(own_path)));
    if path.is_dir() {
        path.push(own_path);
    }
    ensure!(!path.exists(), "{} exists already; give another name after `{name}`", path.display());
    runtime::write_whole(&path, text.as_bytes())?;
    Ok(path.display().to_string())
}
