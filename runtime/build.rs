//! Builds the image: this crate once more, as an optimised executable that has no C library and is
//! not position independent, to which the compiler appends each program.
//!
//! Cargo cannot give one package a second profile and target, so a nested cargo builds a copy of
//! the sources under a manifest made here. It never goes online, since the outer cargo has fetched
//! every crate that it needs. It works in `FRAMEWRIGHT_IMAGE_CACHE` if that is set, where builds
//! of the same sources with the same compiler find each other's result.

use std::collections::BTreeMap;
use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;
/// The text of each file of the nested package, by its path there.
type Package = BTreeMap<PathBuf, String>;

const CACHE: &str = "FRAMEWRIGHT_IMAGE_CACHE";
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
/// The profile is the image's own and states all that matters, so that a user's settings for
/// `release` do not reach it.
const MANIFEST: &str = r#"
[package]
name = "image"
edition = "2024"

[[bin]]
name = "image"
path = "src/root.rs"

[features]
default = ["rustix/use-explicitly-provided-auxv"]

[workspace]

[profile.image]
inherits = "release"
opt-level = 3
debug = false
debug-assertions = false
overflow-checks = false
panic = "abort"
strip = "debuginfo"
"#;
const LOCK: &str = "Cargo.lock";

fn main() -> Outcome {
    println!("cargo::rustc-check-cfg=cfg(image, has_image)");
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-changed=Cargo.toml");
    if env::var("CARGO_CFG_TARGET_ARCH")? != "x86_64" || env::var("CARGO_CFG_TARGET_OS")? != "linux"
    {
        return Ok(());
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let package = package()?;
    let image = match env::var_os(CACHE) {
        Some(cache) => cached(&package, &std::path::absolute(cache)?)?,
        None => build(&package, &out.join("package"), &[("LTO", "fat"), ("CODEGEN_UNITS", "1")])?,
    };
    fs::copy(image, out.join("image"))?;
    println!("cargo::rustc-cfg=has_image");
    Ok(())
}

/// The nested package: these sources, with this crate's dependencies and their locked versions.
fn package() -> Outcome<Package> {
    let mut package = Package::new();
    add_sources(Path::new("src"), &mut package)?;
    // Under its own name cargo would take the root for a library as well.
    let root = package.remove(Path::new("src/lib.rs")).ok_or("src/lib.rs is missing")?;
    package.insert("src/root.rs".into(), root);

    let mut manifest = MANIFEST.to_owned();
    let mut wanted = false;
    for line in fs::read_to_string("Cargo.toml")?.lines() {
        if line.starts_with('[') {
            wanted = line.starts_with("[dependencies") || line.contains(".dependencies");
        }
        if wanted {
            manifest.extend([line, "\n"]);
        }
    }
    package.insert("Cargo.toml".into(), manifest);

    // A packaged crate has a lock file of its own; in a checkout it is the workspace's.
    let places = [PathBuf::from(LOCK), Path::new("..").join(LOCK)];
    if let Some(lock) = places.iter().find(|path| path.exists()) {
        println!("cargo::rerun-if-changed={}", lock.display());
        package.insert(LOCK.into(), fs::read_to_string(lock)?);
    }
    Ok(package)
}

fn add_sources(folder: &Path, package: &mut Package) -> Outcome {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            add_sources(&path, package)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path)?;
            package.insert(path, text);
        }
    }
    Ok(())
}

/// Finds the package's image in the cache, or puts it there. The cache serves people who edit the
/// runtime, so it trades the last bytes of size for a quick rebuild.
fn cached(package: &Package, cache: &Path) -> Outcome<PathBuf> {
    let compiler = Command::new(env::var("RUSTC")?).arg("-vV").output()?.stdout;
    let mut hasher = DefaultHasher::new();
    (package, FLAGS, env::var("TARGET")?, compiler).hash(&mut hasher);
    let image = cache.join(format!("image-{:016x}", hasher.finish()));
    if image.exists() {
        return Ok(image);
    }
    fs::create_dir_all(cache)?;
    let lock = fs::File::create(cache.join("lock"))?;
    lock.lock()?;
    if !image.exists() {
        let built = build(package, &cache.join("package"), &[("INCREMENTAL", "true")])?;
        let partial = cache.join("partial");
        fs::copy(built, &partial)?;
        fs::rename(partial, &image)?;
    }
    Ok(image)
}

/// Builds the package in a folder, with these settings of its profile.
fn build(package: &Package, folder: &Path, profile: &[(&str, &str)]) -> Outcome<PathBuf> {
    for (path, text) in package {
        let path = folder.join(path);
        if fs::read_to_string(&path).ok().as_ref() != Some(text) {
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            fs::write(path, text)?;
        }
    }
    let mut cargo = nested_cargo("build", folder, &find_sources(package, folder)?)?;
    cargo.args(["--profile", "image"]);
    for (key, value) in profile {
        cargo.env(format!("CARGO_PROFILE_IMAGE_{key}"), value);
    }
    let output = cargo.output()?;
    if !output.status.success() {
        eprintln!("{}", String::from_utf8_lossy(&output.stderr));
        return Err("the runtime's image did not build".into());
    }
    Ok(folder.join("target").join(env::var("TARGET")?).join("image/image"))
}

/// Settles the versions of the dependencies, and gives a folder from which cargo finds them.
///
/// Cargo reads its configuration, which may name vendored sources, from the folders around the one
/// that it runs in. The outer cargo's is unknown, but is usually above this crate or its output.
fn find_sources(package: &Package, folder: &Path) -> Outcome<PathBuf> {
    let homes = [env::current_dir()?, PathBuf::from(env::var("OUT_DIR")?)];
    let locked = package.get(Path::new(LOCK)).map_or("", String::as_str);
    let mut complaints = Vec::new();
    // An installation without `--locked` may have fetched other versions than the locked ones.
    for lock in [locked, ""] {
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
    Err("the crates that the runtime's image needs are not on this machine; run `cargo fetch`"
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
    if env::var("CARGO_CFG_TARGET_ENV")? == "musl" {
        // Rust would otherwise add musl's start-up code itself.
        flags.push("-Clink-self-contained=no");
    }
    cargo.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"));
    Ok(cargo)
}
