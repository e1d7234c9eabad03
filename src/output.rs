//! Writes results: whole or not at all, and never over an input.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use framewright_ir::Sources;

use crate::failure::Failure;

/// What a file is for, which decides its permissions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Text,
    Executable,
}

/// Writes text to a file, or to standard output if there is none.
pub(crate) fn text(path: Option<&Path>, text: &str, sources: &Sources) -> Result<(), Failure> {
    write(path.unwrap_or(Path::new("-")), text.as_bytes(), Purpose::Text, sources)
}

/// Writes to standard output. If its reader has gone, the command ends quietly.
pub(crate) fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    out.write_all(bytes.as_ref()).and_then(|()| out.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::Status(0),
        _ => Failure::new(format!("cannot write to standard output: {error}")),
    })
}

/// Replaces a file, unless it is one of `sources`. `-` is standard output.
pub(crate) fn write(
    path: &Path,
    bytes: &[u8],
    purpose: Purpose,
    sources: &Sources,
) -> Result<(), Failure> {
    if path == Path::new("-") {
        return print(bytes);
    }
    let inputs = sources.files().map(|(_, file)| file).filter(|file| !file.library);
    refuse_inputs(path, inputs.map(|file| Path::new(&file.name)))?;
    replace(path, bytes, purpose)
        .map_err(|error| Failure::new(format!("cannot write {}: {error}", path.display())))
}

/// Fails if writing `path` would replace one of `inputs`.
pub(crate) fn refuse_inputs<'a>(
    path: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Failure> {
    let is_output =
        |input: &Path| input.is_file() && same_file::is_same_file(path, input).unwrap_or(false);
    if path.is_file() && inputs.into_iter().any(is_output) {
        let path = path.display();
        return Err(Failure::Usage(format!("the output {path} is an input; name another with -o")));
    }
    Ok(())
}

fn replace(path: &Path, bytes: &[u8], purpose: Purpose) -> io::Result<()> {
    // A device or a pipe cannot be swapped for a file.
    if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return fs::write(path, bytes);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    // The folder's own error is clearer than one about a temporary file in it.
    fs::metadata(folder)?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(match purpose {
        Purpose::Text => 0o666,
        Purpose::Executable => 0o777,
    }));
    let mut file = builder.prefix(".framewright-").tempfile_in(folder)?;
    file.as_file_mut().write_all(bytes)?;
    file.persist(&path).map(drop).map_err(|failed| failed.error)
}
