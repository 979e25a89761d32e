//! Replacing a file in one step: after a crash it holds the old contents or the new.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::{directory_of, resolved};
use crate::error::{Error, Result};

/// Writes `path`. A file that was there passes on its permissions.
pub fn write_atomically(path: &Path, contents: &[u8]) -> Result<()> {
    let written =
        write_with(path, contents, |file, target| Ok(file.persist(target)?), File::sync_all);
    written.map(drop).map_err(|error| Error::file("write", path, error))
}

/// Fills a temporary file, which `rename` moves to its target.
pub(super) fn write_with(
    path: &Path,
    contents: &[u8],
    rename: impl FnOnce(NamedTempFile, &Path) -> io::Result<File>,
    mut sync: impl FnMut(&File) -> io::Result<()>,
) -> io::Result<File> {
    let target = resolved(path);
    let mut file = temporary_beside(&target)?;
    file.write_all(contents)?;
    sync(file.as_file())?;
    let file = rename(file, &target)?;
    // The new name is safe only once the directory is. Some systems cannot sync a directory.
    let _ = File::open(directory_of(&target)).and_then(|directory| sync(&directory));
    Ok(file)
}

pub(super) fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".headcount-");
    let Ok(old) = target.metadata() else {
        // Unlike the default, which is private to its owner, this file gets the usual permissions.
        return builder.make_in(directory_of(target), |name| File::create_new(name));
    };
    // File systems without owners or permissions refuse both changes, and the file stays private.
    let file = builder.tempfile_in(directory_of(target))?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file.as_file(), None, Some(old.gid()));
    }
    let _ = file.as_file().set_permissions(old.permissions());
    Ok(file)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn the_contents_are_synced_before_the_renaming_and_the_directory_after() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("h.csv");
        let mut synced = Vec::new();
        let note = |file: &File| {
            synced.push((file.metadata()?.is_dir(), path.exists()));
            Ok(())
        };
        write_with(&path, b"result", |file, target| Ok(file.persist(target)?), note).unwrap();
        assert_eq!(synced, [(false, false), (true, true)]);
    }
}
