//! How each compiler builds a program, and how the result is run.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use crate::measure::Job;
use crate::{Options, Result};

/// One compiler's way with one program.
pub struct Contender {
    pub build: Job,
    pub run: Job,
}

/// The `FRAMEWRIGHT` variable names a compiler to use instead of the one that cargo has built.
pub fn framewright(source: &Path, scratch: &Path, options: &Options) -> Contender {
    let compiler =
        std::env::var_os("FRAMEWRIGHT").unwrap_or(env!("CARGO_BIN_EXE_framewright").into());
    let executable = scratch.join("framewright");
    let mut build =
        Job::new([compiler, "build".into(), source.into(), "-o".into(), (&executable).into()]);
    build.words.extend(options.with.split_whitespace().map(OsString::from));
    Contender { build, run: Job::new([executable]) }
}

/// `compiler` is gcc or clang.
pub fn c(compiler: &str, source: &Path, scratch: &Path) -> Contender {
    let executable = scratch.join(compiler);
    let mut build = Job::new([compiler, "-w", "-O2", "-fwrapv", "-o"]);
    build.words.extend([(&executable).into(), source.into(), "-lm".into()]);
    // The twins recurse as deeply as the originals, which have a large stack.
    let mut run = Job::new(["sh", "-c", "ulimit -s $(ulimit -H -s); exec \"$0\""]);
    run.words.push(executable.into());
    Contender { build, run }
}

/// Chez Scheme at the level that keeps its safety checks. `name` keeps its files apart.
pub fn chez(name: &str, text: &str, scratch: &Path) -> Result<Contender> {
    let [source, object, script] =
        ["ss", "so", "build.ss"].map(|it| scratch.join(name).with_extension(it));
    fs::write(&source, text)?;
    fs::write(&script, format!("(optimize-level 2) (compile-program {source:?} {object:?})"))?;
    let chez = |option: &str, file: &Path| {
        Job::new::<OsString>(["scheme".into(), option.into(), file.into()])
    };
    Ok(Contender { build: chez("--script", &script), run: chez("--program", &object) })
}

/// What gives a program Chez Scheme's own library.
pub const CHEZ_IMPORT: &str = "(import (chezscheme))";

pub fn without_imports(text: &str) -> String {
    let (mut kept, mut rest) = (String::new(), &*format!("\n{text}"));
    while let Some(start) = rest.find("\n(import") {
        let mut depth = 0;
        let length = rest[start + 1..].find(|character| {
            depth += i32::from(character == '(') - i32::from(character == ')');
            depth == 0
        });
        kept += &rest[..start];
        rest = length.map_or("", |length| &rest[start + length + 2..]);
    }
    kept + rest
}
