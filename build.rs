//! Rebuilds the program when a file that it embeds is added, changed or removed.

fn main() {
    for folder in ["scripts", "examples", "stdlib"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
