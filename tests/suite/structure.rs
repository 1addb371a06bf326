//! The shape of the source: no circle of imports spans more than two files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module's path from the crate's root.
type Module = Vec<String>;

/// The code of each file, without comments or tests.
fn read(folder: &Path, parent: &[String], files: &mut BTreeMap<Module, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let module = if name == "mod" || name == "lib" {
            parent.to_vec()
        } else {
            [parent, std::slice::from_ref(&name)].concat()
        };
        if name == "tests" || name == "main" {
            continue;
        } else if path.is_dir() {
            read(&path, &module, files);
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            let text = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            files.insert(module, code.filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n"));
        }
    }
}

/// The paths that a tree such as `a::{b, c::{self, d as e}}` names, each with the name that it goes by.
fn expand(tree: &str) -> Vec<(Module, String)> {
    let (mut paths, mut prefixes, mut path) = (Vec::new(), vec![Module::new()], Module::new());
    let spaced = format!("{tree},").replace("::", " ").replace('{', " { ").replace('}', " , } ").replace(',', " , ");
    let (mut words, mut alias) = (spaced.split_whitespace(), None);
    while let Some(word) = words.next() {
        match word {
            "as" => alias = words.next(),
            "{" => prefixes.push([prefixes[prefixes.len() - 1].clone(), std::mem::take(&mut path)].concat()),
            "}" => _ = prefixes.pop(),
            "," if path.is_empty() => (),
            "," => {
                let mut whole = [prefixes[prefixes.len() - 1].clone(), std::mem::take(&mut path)].concat();
                whole.pop_if(|last| last == "self");
                let name = alias.take().unwrap_or(&whole[whole.len() - 1]).to_owned();
                paths.push((whole, name));
            }
            _ => path.push(word.to_owned()),
        }
    }
    paths
}

/// What a file imports, and the rest of its code.
struct File {
    imports: Vec<(Module, String)>,
    body: String,
}

impl File {
    fn new(code: &str) -> Self {
        let (mut file, mut lines) = (Self { imports: Vec::new(), body: String::new() }, code.lines());
        while let Some(line) = lines.next() {
            let line = line.trim();
            let restricted = line.strip_prefix("pub(").and_then(|rest| Some(rest.split_once(") ")?.1));
            let statement = restricted.or(line.strip_prefix("pub ")).unwrap_or(line);
            if let Some(mut tree) = statement.strip_prefix("use ").map(str::to_owned) {
                while !tree.ends_with(';') {
                    tree += lines.next().unwrap();
                }
                file.imports.extend(expand(tree.trim_end_matches(';')));
            } else if !statement.starts_with("mod ") {
                file.body += &format!("{statement}\n");
            }
        }
        file
    }

    /// The paths in its code. A name that it only passes on is not among them.
    fn paths(&self) -> impl Iterator<Item = Module> {
        let words = self.body.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
        let paths = words.map(|word| word.trim_matches(':').split("::").map(str::to_owned).collect::<Module>());
        paths.filter(|path| path.len() > 1 || self.imports.iter().any(|(_, name)| *name == path[0]))
    }
}

/// The file that defines what a path means in a module, through any re-exports. None for another crate.
fn resolve(files: &BTreeMap<Module, File>, from: &Module, path: &[String], is_start: bool) -> Option<Module> {
    let Some((first, rest)) = path.split_first() else { return Some(from.clone()) };
    let child = [&from[..], std::slice::from_ref(first)].concat();
    let is_ours = |path: &Module| path[0] != *first || files.contains_key(&child);
    let import = files.get(from)?.imports.iter().find(|(path, name)| name == first && is_ours(path));
    match first.as_str() {
        "crate" => resolve(files, &Module::new(), rest, false),
        "self" => resolve(files, from, rest, false),
        "super" => resolve(files, &from[..from.len() - 1].to_vec(), rest, false),
        _ if files.contains_key(&child) && (!rest.is_empty() || import.is_none()) => {
            resolve(files, &child, rest, false)
        }
        _ => match import {
            // A local variable may have the name of an imported module.
            Some((path, _)) => resolve(files, from, &[path, rest].concat(), true).filter(|found| {
                !rest.is_empty() || found.last() != path.last() || !first.starts_with(char::is_lowercase)
            }),
            None => (!is_start).then(|| from.clone()),
        },
    }
}

fn reach<'a>(graph: &'a BTreeMap<String, BTreeSet<String>>, start: &'a String) -> BTreeSet<&'a String> {
    let (mut seen, mut pending) = (BTreeSet::from([start]), vec![start]);
    while let Some(file) = pending.pop() {
        pending.extend(graph[file].iter().filter(|next| seen.insert(*next)));
    }
    seen
}

/// The groups of files in which each reaches every other, with the imports that join them.
fn circles(code: BTreeMap<Module, String>) -> Vec<BTreeMap<String, Vec<String>>> {
    let files: BTreeMap<Module, File> = code.into_iter().map(|(module, code)| (module, File::new(&code))).collect();
    let uses = |(module, file): (&Module, &File)| {
        let used = file.paths().filter_map(|path| resolve(&files, module, &path, true));
        (module.join("/"), used.filter(|other| other != module).map(|other| other.join("/")).collect())
    };
    let graph: BTreeMap<String, BTreeSet<String>> = files.iter().map(uses).collect();
    let reached: BTreeMap<&String, BTreeSet<&String>> = graph.keys().map(|file| (file, reach(&graph, file))).collect();
    let circle = |file: &String| {
        let members: Vec<&String> =
            reached[file].iter().copied().filter(|other| reached[other].contains(file)).collect();
        let inside = |member: &String| graph[member].iter().filter(|used| members.contains(used)).cloned().collect();
        members.iter().map(|&member| (member.clone(), inside(member))).collect::<BTreeMap<_, _>>()
    };
    BTreeSet::from_iter(graph.keys().map(circle).filter(|circle| circle.len() > 2)).into_iter().collect()
}

#[test]
fn a_circle_is_found_through_a_re_export_and_an_inline_path() {
    let found = |last: &str| {
        let files = [
            ("", "mod a;\npub(crate) use a::{c::C as Renamed};"),
            ("a", "mod b;\nmod c;\nuse self::b::B;\npub struct A(B);"),
            ("a/b", "use crate::{\n    Renamed,\n};\npub struct B(Renamed);"),
            ("a/c", last),
        ];
        let module = |name: &str| name.split_terminator('/').map(str::to_owned).collect();
        circles(files.into_iter().map(|(name, code)| (module(name), code.to_owned())).collect())
    };
    assert_eq!(Vec::from_iter(found("pub struct C(super::A);")[0].keys()), ["a", "a/b", "a/c"]);
    assert_eq!(found("pub struct C;").len(), 0);
}

#[test]
fn no_circle_of_imports_spans_more_than_two_files() {
    let mut files = BTreeMap::new();
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut files);
    assert!(files.len() > 100);
    let line = |(file, used): (&String, &Vec<String>)| format!("  {file} uses {}\n", used.join(", "));
    let found: Vec<String> = circles(files).iter().map(|circle| circle.iter().map(line).collect()).collect();
    assert!(found.is_empty(), "these files import each other:\n{}", found.join("\n"));
}
