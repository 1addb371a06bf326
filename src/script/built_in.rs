//! The scripts, examples and standard library that are compiled into the program.

use include_dir::{Dir, include_dir};

use super::Script;

pub(crate) static SCRIPTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/scripts");
pub(crate) static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/examples");
pub(crate) static STDLIB: Dir = include_dir!("$CARGO_MANIFEST_DIR/stdlib");
/// The script `demo`, which defines the variables that the examples in help use.
pub(crate) const DEMO: &str = include_str!("help_prelude.rhai");

/// The `.rhai` files of a folder, by name without the extension.
pub(crate) fn scripts_in(folder: &'static Dir) -> impl Iterator<Item = (&'static str, &'static str)> {
    folder.files().filter_map(|file| Some((file.path().to_str()?.strip_suffix(".rhai")?, file.contents_utf8()?)))
}

/// The names that `fancast run` knows.
pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    scripts_in(&SCRIPTS).chain(scripts_in(&EXAMPLES)).map(|script| script.0)
}

/// A file by its path under `scripts/` or `examples/`, such as `models/nemo.mod`.
pub(crate) fn file(path: &str) -> Option<&'static str> {
    let path = ["scripts/", "examples/"].iter().find_map(|folder| path.strip_prefix(folder)).unwrap_or(path);
    [&SCRIPTS, &EXAMPLES].iter().find_map(|folder| folder.get_file(path)?.contents_utf8())
}

/// A script by name, with or without its extension.
pub(crate) fn script(name: &str) -> Option<Script> {
    let name = format!("{}.rhai", name.strip_suffix(".rhai").unwrap_or(name));
    file(&name).or((name == "demo.rhai").then_some(DEMO)).map(|text| Script::new(name, text))
}

pub(crate) fn library() -> impl Iterator<Item = Script> {
    scripts_in(&STDLIB)
        .map(|(name, text)| Script { is_library: true, ..Script::new(format!("stdlib/{name}.rhai"), text) })
}
