//! Writing results without destroying earlier ones.

mod atomic;
mod exclusive;

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use same_file::Handle;
use sha2::{Digest, Sha256};

use crate::error::{Error, Result, bail};
use atomic::temporary_beside;
pub use atomic::write_atomically;
pub use exclusive::ExclusiveFile;

/// As [`check_output`], for a file that is derived from results. Even `force` spares the results.
pub fn check_export(option: &str, path: &Path, force: bool, others: &[&Path]) -> Result<()> {
    if holds_records(path) {
        let name = path.display();
        bail!("{option} {name} would replace a trial file or other records; choose another name");
    }
    check_output(option, path, force, others)
}

/// Checks, before any work, that `option` can write `path`.
///
/// An existing file is refused unless `force` (the `--force` flag) is set. One of `others`, the
/// command's inputs and other outputs, is refused even then.
pub fn check_output(option: &str, path: &Path, force: bool, others: &[&Path]) -> Result<()> {
    check_apart_from_stdout(option, path)?;
    let name = path.display();
    if others.iter().any(|other| is_same_file(path, other)) {
        bail!("{option} {name} is a file that this command also uses; choose another name");
    }
    match fs::metadata(path) {
        Ok(existing) if !existing.is_file() => {
            bail!("{option} {name} is not a regular file; give the name of a file")
        }
        Ok(existing) if existing.len() > 0 && !force => {
            bail!("{option} {name} exists already; choose another name, or replace it with --force")
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            return Err(Error::file("write", path, error));
        }
        _ => {}
    }
    if path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator) {
        bail!("{option} {name} names a directory; give the name of a file");
    }
    match temporary_beside(&resolved(path)) {
        Ok(_) => Ok(()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let directory = directory_of(path).display();
            bail!(
                "cannot write {name}: there is no directory {directory}; create it, or choose another"
            )
        }
        Err(error) => bail!("cannot write {name}: {error}; choose another directory"),
    }
}

/// Refuses a file that the summary also goes to, since one would damage the other.
pub fn check_apart_from_stdout(option: &str, path: &Path) -> Result<()> {
    if path == Path::new("-") {
        bail!("{option} cannot write to standard output; give the name of a file");
    }
    let is_stdout = || Some(Handle::from_path(path).ok()? == Handle::stdout().ok()?);
    if path.is_file() && is_stdout() == Some(true) {
        let name = path.display();
        bail!("{option} {name} is also standard output; redirect that to another file");
    }
    Ok(())
}

/// Makes a write past `ulimit -f` an error like a full disk, where it would kill the process.
/// Threads inherit this, so call it before any starts.
pub fn survive_size_limit() {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SigSet, Signal};
        // If this fails the signal still kills, which stored files survive.
        let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    }
}

/// `path` if it holds nothing, or else the first free one of `name.1.ext`, `name.2.ext`, and so on.
pub fn free_name(path: &Path) -> PathBuf {
    let extension = path.extension().unwrap_or_default();
    let numbered =
        (1u64..).map(|i| path.with_extension(i.to_string()).with_added_extension(extension));
    let is_free = |name: &PathBuf| !name.metadata().is_ok_and(|file| file.len() > 0);
    let mut names = std::iter::once(path.to_owned()).chain(numbered);
    names.find(is_free).expect("the names never run out")
}

/// The SHA-256 hash, in hexadecimal.
pub fn hash(contents: &[u8]) -> String {
    format!("{:x}", Sha256::digest(contents))
}

/// Trial files and checkpoints are JSON, which no export is.
fn holds_records(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = |file: fs::File| file.take(64).read_to_end(&mut start);
    path.is_file()
        && fs::File::open(path).and_then(read).is_ok()
        && String::from_utf8_lossy(&start).trim_start_matches('\u{feff}').trim().starts_with('{')
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The path with links followed, whether or not the file exists yet.
fn resolved(path: &Path) -> PathBuf {
    let in_directory = || Some(directory_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_directory).unwrap_or_else(|| path.to_owned())
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    let are_linked = || same_file::is_same_file(a, b).unwrap_or(false);
    resolved(a) == resolved(b) || (a.is_file() && b.is_file() && are_linked())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_taken_name_gets_the_first_free_number() {
        let directory = tempfile::tempdir().unwrap();
        let path = |name| directory.path().join(name);
        for expected in ["h.csv", "h.1.csv", "h.2.csv"] {
            assert_eq!(free_name(&path("h.csv")), path(expected));
            write_atomically(&path(expected), b"result").unwrap();
        }
    }
}
