//! Builds the image: this crate once more, as an optimised executable that is not position
//! independent, to which the compiler appends each program.
//!
//! Cargo cannot give one package a second profile and target, so a nested cargo builds a copy of
//! the sources under a manifest made here. It works in `FRAMEWRIGHT_IMAGE_CACHE` if that is set,
//! where builds of the same sources find each other's result.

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
/// The collector counts bits, which takes one instruction from the second level of x86-64 on.
const FLAGS: &[&str] =
    &["--cfg=image", "--cap-lints=allow", "-Crelocation-model=static", "-Ctarget-cpu=x86-64-v2"];
const MANIFEST: &str = r#"
[package]
name = "image"
edition = "2024"

[[bin]]
name = "image"
path = "src/root.rs"

[workspace]

[profile.release]
panic = "abort"
strip = "debuginfo"
"#;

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
        Some(cache) => cached(&package, Path::new(&cache))?,
        None => build(&package, &out.join("package"), &[("LTO", "fat"), ("CODEGEN_UNITS", "1")])?,
    };
    fs::copy(image, out.join("image"))?;
    println!("cargo::rustc-cfg=has_image");
    Ok(())
}

/// The nested package: these sources, with this crate's dependencies.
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
            wanted = line.starts_with("[dependencies");
        }
        if wanted {
            manifest.extend([line, "\n"]);
        }
    }
    package.insert("Cargo.toml".into(), manifest);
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
    let mut hasher = DefaultHasher::new();
    (package, FLAGS, env::var("TARGET")?).hash(&mut hasher);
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

/// Builds the package in a folder, with these settings of the release profile.
fn build(package: &Package, folder: &Path, profile: &[(&str, &str)]) -> Outcome<PathBuf> {
    for (path, text) in package {
        let path = folder.join(path);
        if fs::read_to_string(&path).ok().as_ref() != Some(text) {
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            fs::write(path, text)?;
        }
    }
    // A packaged crate has a lock file of its own; in a checkout it is the workspace's.
    if let Some(lock) = ["Cargo.lock", "../Cargo.lock"].iter().find_map(|path| fs::read(path).ok())
    {
        fs::write(folder.join("Cargo.lock"), lock)?;
    }

    let target = env::var("TARGET")?;
    let run = |network: &[&str]| -> Outcome<_> {
        let mut cargo = clean_cargo()?;
        cargo.current_dir(folder).args(["build", "--release", "--target-dir", "target"]);
        cargo.args(["--target", &target]).args(network);
        for (key, value) in profile {
            cargo.env(format!("CARGO_PROFILE_RELEASE_{key}"), value);
        }
        Ok(cargo.output()?)
    };
    let mut output = run(&["--offline"])?;
    // An installation without `--locked` may have fetched other versions than the locked ones.
    if !output.status.success() && String::from_utf8_lossy(&output.stderr).contains("offline") {
        output = run(&[])?;
    }
    if !output.status.success() {
        eprintln!("{}", String::from_utf8_lossy(&output.stderr));
        return Err("the runtime's image did not build".into());
    }
    Ok(folder.join("target").join(target).join("release/image"))
}

/// A cargo that knows where the registry is, but nothing of how the outer build was configured.
fn clean_cargo() -> Outcome<Command> {
    const CONFIGURATION: &[&str] =
        &["CARGO_BUILD_", "CARGO_PROFILE_", "CARGO_INCREMENTAL", "RUSTC_WORKSPACE_", "CLIPPY_"];
    let mut cargo = Command::new(env::var("CARGO")?);
    for (name, _) in env::vars_os() {
        if CONFIGURATION.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            cargo.env_remove(name);
        }
    }
    cargo.env("CARGO_ENCODED_RUSTFLAGS", FLAGS.join("\x1f"));
    Ok(cargo)
}
