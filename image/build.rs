//! Builds the images: optimised executables that have no C library and are not position
//! independent.
//!
//! Cargo cannot give one package a second profile and target, so a nested cargo builds the runtime
//! and the expander once more, under a manifest made here. It never goes online, since the outer
//! cargo has fetched every crate that it needs.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// The name and the root of each image.
const IMAGES: [(&str, &str); 2] = [
    ("plain", include_str!("executables/plain.rs")),
    ("evaluating", include_str!("executables/evaluating.rs")),
];
/// The name and the folder of each crate that they are made of.
const CRATES: [(&str, &str); 4] = [
    ("expander", "frontend/expander"),
    ("reader", "frontend/reader"),
    ("runtime", "runtime"),
    ("source", "source"),
];
const FLAGS: &[&str] = &[
    "--cfg=image",
    "--cap-lints=allow",
    "-Crelocation-model=static",
    // The collector counts bits, which takes one instruction from the second level of x86-64 on.
    "-Ctarget-cpu=x86-64-v2",
    // Packing the two halves of a double-double into one register slows the elementary functions.
    "-Cno-vectorize-slp",
    // Debuggers and profilers need them to walk the runtime's frames.
    "-Cforce-unwind-tables=yes",
    "-Clink-args=-static -nostdlib -Wl,--entry=framewright_start,--build-id=sha1",
];
/// The profile is the images' own and states all that matters, so that a user's settings for
/// `release` do not reach it.
const MANIFEST: &str = r#"
[package]
name = "images"
edition = "2024"

[workspace]

[profile.image]
inherits = "release"
opt-level = 3
debug = false
debug-assertions = false
overflow-checks = false
panic = "abort"
strip = "debuginfo"

[dependencies]
rustix = { version = "1", default-features = false, features = ["use-explicitly-provided-auxv"] }
"#;
const SMALLEST: &[(&str, &str)] = &[("LTO", "fat"), ("CODEGEN_UNITS", "1")];
/// For a build that is no release, which trades the last bytes of size for a quick rebuild.
const QUICKEST: &[(&str, &str)] = &[("INCREMENTAL", "true")];
const LOCK: &str = "Cargo.lock";

fn main() -> Outcome {
    println!("cargo::rustc-check-cfg=cfg(has_images)");
    println!("cargo::rerun-if-changed=build.rs");
    let is_supported = env::var("CARGO_CFG_TARGET_ARCH")? == "x86_64"
        && env::var("CARGO_CFG_TARGET_OS")? == "linux";
    // Clippy has an output folder of its own, and no use for the bytes.
    if !is_supported || cfg!(clippy) {
        return Ok(());
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let folder = out.join("package");
    write_package(&folder)?;
    build(&folder, if env::var("PROFILE")? == "release" { SMALLEST } else { QUICKEST })?;
    let built = folder.join("target").join(env::var("TARGET")?).join("image");
    for (name, _) in IMAGES {
        fs::copy(built.join(name), out.join(name))?;
    }
    println!("cargo::rustc-cfg=has_images");
    Ok(())
}

/// The folder above this crate's, which in a checkout is the workspace's.
fn checkout() -> Outcome<PathBuf> {
    let mut folder = env::current_dir()?;
    folder.pop();
    Ok(folder)
}

fn write_package(folder: &Path) -> Outcome {
    let mut manifest = MANIFEST.to_owned();
    for (name, home) in CRATES {
        let path = checkout()?.join(home);
        // Outside a checkout, the crates come from where this one did.
        let origin = if path.is_dir() {
            println!("cargo::rerun-if-changed={}", path.display());
            format!("path = {:?}", path.display().to_string())
        } else {
            format!("version = \"={}\"", env::var("CARGO_PKG_VERSION")?)
        };
        manifest += &format!("framewright-{name} = {{ {origin} }}\n");
    }
    let roots = folder.join("src/bin");
    fs::create_dir_all(&roots)?;
    write_if_changed(&folder.join("Cargo.toml"), &manifest)?;
    for (name, text) in IMAGES {
        write_if_changed(&roots.join(name).with_extension("rs"), text)?;
    }
    Ok(())
}

fn write_if_changed(path: &Path, text: &str) -> Outcome {
    if fs::read_to_string(path).ok().as_deref() != Some(text) {
        fs::write(path, text)?;
    }
    Ok(())
}

/// Builds the package in a folder, with these settings of its profile.
fn build(folder: &Path, profile: &[(&str, &str)]) -> Outcome {
    let mut cargo = nested_cargo("build", folder, &find_sources(folder)?)?;
    cargo.args(["--profile", "image"]);
    for (key, value) in profile {
        cargo.env(format!("CARGO_PROFILE_IMAGE_{key}"), value);
    }
    let output = cargo.output()?;
    if !output.status.success() {
        eprintln!("{}", String::from_utf8_lossy(&output.stderr));
        return Err("the runtime's images did not build".into());
    }
    Ok(())
}

/// The text of the workspace's lock file; empty outside a checkout.
fn locked_versions() -> Outcome<String> {
    let path = checkout()?.join(LOCK);
    if !path.exists() {
        return Ok(String::new());
    }
    println!("cargo::rerun-if-changed={}", path.display());
    Ok(fs::read_to_string(path)?)
}

/// Settles the versions of the dependencies, and gives a folder from which cargo finds them.
///
/// Cargo reads its configuration, which may name vendored sources, from the folders around the one
/// that it runs in. The outer cargo's is unknown, but is usually above this crate or its output.
fn find_sources(folder: &Path) -> Outcome<PathBuf> {
    let homes = [env::current_dir()?, PathBuf::from(env::var("OUT_DIR")?)];
    let locked = locked_versions()?;
    let mut complaints = Vec::new();
    // An installation without `--locked` may have fetched other versions than the locked ones.
    for lock in [&locked, ""] {
        for home in &homes {
            fs::write(folder.join(LOCK), lock)?;
            let output = nested_cargo("fetch", folder, home)?.output()?;
            if output.status.success() {
                return Ok(home.clone());
            }
            complaints.push(output.stderr);
        }
    }
    eprintln!("{}", String::from_utf8_lossy(&complaints[0]));
    Err("the crates that the runtime's images need are not on this machine; run `cargo fetch`"
        .into())
}

/// A command of cargo for the package in a folder, run from `home`. It knows where crates come
/// from, but nothing of how the outer build was configured.
fn nested_cargo(command: &str, folder: &Path, home: &Path) -> Outcome<Command> {
    const CONFIGURATION: &[&str] =
        &["CARGO_BUILD_", "CARGO_PROFILE_", "CARGO_INCREMENTAL", "RUSTC_WORKSPACE_", "CLIPPY_"];
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo.current_dir(home).args([command, "--offline", "--target", &env::var("TARGET")?]);
    cargo.arg("--manifest-path").arg(folder.join("Cargo.toml"));
    for (name, _) in env::vars_os() {
        if CONFIGURATION.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            cargo.env_remove(name);
        }
    }
    // In a folder that the outer cargo has locked, this one would wait for ever.
    cargo.env("CARGO_TARGET_DIR", folder.join("target"));
    cargo.env("CARGO_BUILD_BUILD_DIR", folder.join("target"));

    let mut flags = FLAGS.to_vec();
    // The message of a panic names a source file, which should not say where it was built.
    let relative_paths = format!("--remap-path-prefix={}=framewright", checkout()?.display());
    flags.push(&relative_paths);
    if env::var("CARGO_CFG_TARGET_ENV")? == "musl" {
        // Rust would otherwise add musl's start-up code itself.
        flags.push("-Clink-self-contained=no");
    }
    cargo.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"));
    Ok(cargo)
}
