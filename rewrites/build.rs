//! Embeds the files below `rules/rewrites/`, and lists the operators that they define.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

fn main() {
    let root = std::env::var_os("DEP_FRAMEWRIGHT_RULES_REWRITES").expect("the rules crate sets it");
    let root = PathBuf::from(root);
    let output = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets it"));
    println!("cargo::rerun-if-changed={}", root.display());

    let mut files = String::new();
    let mut operators = String::new();
    for folder in entries(&root).into_iter().filter(|entry| entry.is_dir()) {
        for path in entries(&folder) {
            if path.extension().is_none_or(|extension| extension != "rules") {
                continue;
            }
            let text = fs::read_to_string(&path).expect("a rewrite file is UTF-8");
            let (folder, topic) = (stem(&folder), stem(&path));
            writeln!(files, "File {{ folder: {folder:?}, topic: {topic:?}, text: {text:?} }},")
                .expect("a string takes any text");
            if folder == "meanings" {
                operators.extend(text.lines().filter_map(defined_operator));
            }
        }
    }
    fs::write(output.join("files.rs"), format!("&[{files}]")).expect("OUT_DIR is writable");
    fs::write(output.join("defined.rs"), format!("&[{operators}]")).expect("OUT_DIR is writable");
}

/// What a folder holds, in order of name.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("the folder is readable");
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The name and arity of the operator whose definition starts on this line, as a tuple in Rust.
fn defined_operator(line: &str) -> Option<String> {
    if line.is_empty() || line.starts_with([' ', '#']) {
        return None;
    }
    let (application, _) = line.split_once(" =")?;
    let mut words = application.trim().trim_matches(['(', ')']).split_whitespace();
    let name = words.next()?;
    Some(format!("({name:?}, {}),", words.count()))
}
