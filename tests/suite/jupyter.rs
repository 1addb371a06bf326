//! Installing and starting the kernel, and the tutorial's notebook. `tests/python` talks to the kernel.

use std::path::Path;

use serde_json::{Value, json};

use crate::common::{Run, command, run_in};

fn description(data_folder: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(data_folder.join("kernels/fancast/kernel.json")).unwrap()).unwrap()
}

#[test]
fn a_prefix_comes_before_the_variable() {
    let folder = tempfile::tempdir().unwrap();
    let install = |more: &[&str]| {
        let mut program = command(folder.path());
        Run::from(program.env("JUPYTER_DATA_DIR", "chosen").args(["jupyter", "install"]).args(more).output().unwrap())
    };
    install(&["--prefix", "env", "--seed", "7"]).output();
    assert!(!folder.path().join("chosen").exists());
    let arguments = description(&folder.path().join("env/share/jupyter"))["argv"].as_array().unwrap().clone();
    assert!(Path::new(arguments[0].as_str().unwrap()).is_absolute());
    assert_eq!(arguments[1..], ["--seed=7", "jupyter", "kernel", "{connection_file}"]);

    assert!(install(&[]).output().contains("chosen"));
    assert_eq!(description(&folder.path().join("chosen"))["interrupt_mode"], "message");
    assert!(install(&["--prefix", "chosen/kernels/fancast/kernel.json"]).error().contains("cannot write"));
}

#[test]
fn the_default_is_the_users_own_folder() {
    let home = tempfile::tempdir().unwrap();
    let mut program = command(home.path());
    program.env("JUPYTER_DATA_DIR", "").env_remove("XDG_DATA_HOME").env("HOME", home.path());
    Run::from(program.env("APPDATA", home.path()).args(["jupyter", "install"]).output().unwrap()).output();
    let usual = match std::env::consts::OS {
        "windows" => "jupyter",
        "macos" => "Library/Jupyter",
        _ => ".local/share/jupyter",
    };
    assert_eq!(description(&home.path().join(usual))["display_name"], "fancast");
}

#[test]
fn a_connection_file_that_is_unsafe_or_unusable_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let refusal = |field: &str, value: Value| {
        let mut file = json!({
            "ip": "127.0.0.1", "transport": "tcp", "key": "secret", "signature_scheme": "hmac-sha256",
            "iopub_port": taken.local_addr().unwrap().port(),
            "shell_port": 0, "control_port": 0, "stdin_port": 0, "hb_port": 0,
        });
        file[field] = value;
        std::fs::write(folder.path().join("a.json"), file.to_string()).unwrap();
        run_in(folder.path(), &["jupyter", "kernel", "a.json"]).error()
    };
    assert!(refusal("key", json!("")).contains("empty key"));
    assert!(refusal("signature_scheme", json!("hmac-md5")).contains("`hmac-md5`"));
    assert!(refusal("shell_port", json!(70_000)).contains("not a Jupyter connection file"));
    assert!(refusal("kernel_name", json!("fancast")).contains("cannot listen at 127.0.0.1"));
    assert!(run_in(folder.path(), &["jupyter", "kernel", "b.json"]).error().contains("cannot read b.json"));
}

/// The files that a page becomes: its `rhai` blocks are code cells, and a block with a name is a file beside them.
fn notebook_files(page: &str) -> Vec<(String, String)> {
    let (mut cells, mut files) = (Vec::new(), Vec::new());
    for (position, piece) in page.split("\n```").enumerate() {
        let (opening, text) = piece.split_once('\n').filter(|_| position % 2 == 1).unwrap_or(("", piece));
        match opening.split_once(' ') {
            None if opening == "rhai" => cells.push(("code", text.to_owned())),
            None if position % 2 == 0 => cells.push(("markdown", with_links_to_docs(text.trim()))),
            named => {
                cells.push(("markdown", format!("```\n{text}\n```")));
                files.extend(named.map(|(_, name)| (name.to_owned(), format!("{text}\n"))));
            }
        }
    }
    let cell = |(number, (kind, text)): (usize, &(&str, String))| {
        let source: Vec<&str> = text.split_inclusive('\n').collect();
        let mut cell = json!({ "cell_type": kind, "id": format!("cell-{number}"), "metadata": {}, "source": source });
        if *kind == "code" {
            (cell["execution_count"], cell["outputs"]) = (Value::Null, json!([]));
        }
        cell
    };
    let notebook = json!({
        "cells": cells.iter().filter(|cell| !cell.1.is_empty()).enumerate().map(cell).collect::<Vec<_>>(),
        "metadata": {
            "kernelspec": { "display_name": "fancast", "language": "rhai", "name": "fancast" },
            "language_info": { "codemirror_mode": "rust", "name": "rhai", "pygments_lexer": "rust" },
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    });
    files.push(("tutorial.ipynb".to_owned(), format!("{notebook:#}\n")));
    files
}

fn with_links_to_docs(text: &str) -> String {
    text.replace("](", "](../docs/").replace("](../docs/http", "](http").replace("](../docs/#", "](#")
}

#[test]
fn the_notebook_is_the_tutorial() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let read = |path: &Path| std::fs::read_to_string(path).unwrap_or_default().replace("\r\n", "\n");
    for (name, text) in notebook_files(&read(&root.join("docs/tutorial.md"))) {
        let path = root.join("notebooks").join(&name);
        if std::env::var_os("FANCAST_REWRITE").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        assert!(read(&path) == text, "{name} is out of step; run `FANCAST_REWRITE=1 cargo test the_notebook`");
    }
}
