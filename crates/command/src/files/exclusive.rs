//! A file that one process at a time may keep replacing, as a checkpoint is.
//!
//! A lock belongs to a file and not to its name. So each new version is locked before it takes the
//! name, and the first version takes it only if it is still free.

use std::fs::{File, TryLockError};
use std::io::{self, BufReader, ErrorKind, Seek};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::NamedTempFile;

use super::atomic::write_with;
use crate::error::{Error, Result};

pub struct ExclusiveFile {
    path: PathBuf,
    /// The present version, once there is one.
    locked: Option<File>,
}

impl ExclusiveFile {
    /// Locks the file if it exists. It creates and changes nothing.
    pub fn open(path: &Path) -> Result<Self> {
        let lock = || {
            // A network file system locks only what is open for writing.
            let writable = File::options().read(true).write(true).open(path);
            let file = writable.or_else(|_| File::open(path))?;
            let is_held = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
            if is_held || Handle::from_file(file.try_clone()?)? != Handle::from_path(path)? {
                return Err(ErrorKind::AlreadyExists.into());
            }
            Ok(file)
        };
        let locked = path.is_file().then(lock).transpose();
        Ok(Self { locked: locked.map_err(|e| refusal("read", path, &e))?, path: path.to_owned() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reads from the start. `None` if there is no file, or an empty one.
    pub fn reader(&self) -> Result<Option<BufReader<&File>>> {
        let Some(mut file) = self.locked.as_ref() else {
            return Ok(None);
        };
        let size = file.rewind().and_then(|()| file.metadata());
        let size = size.map_err(|error| refusal("read", &self.path, &error))?.len();
        Ok((size > 0).then(|| BufReader::new(file)))
    }

    /// Replaces the contents atomically.
    pub fn write(&mut self, contents: &[u8]) -> Result<()> {
        let rename = |mut file: NamedTempFile, target: &Path| {
            // This fails only on file systems without locks, which clusters often have.
            let _ = file.as_file().try_lock();
            if self.locked.is_none() {
                match file.persist_noclobber(target) {
                    // Not every file system can make that check, and a link may lead nowhere.
                    Err(failure) if !target.exists() => file = failure.file,
                    result => return Ok(result?),
                }
            }
            Ok(file.persist(target)?)
        };
        let written = write_with(&self.path, contents, rename, File::sync_all);
        self.locked = Some(written.map_err(|error| refusal("write", &self.path, &error))?);
        Ok(())
    }
}

fn refusal(action: &str, path: &Path, cause: &io::Error) -> Error {
    match cause.kind() {
        ErrorKind::AlreadyExists => Error::new(format!(
            "{}: another process is writing it; wait for that, or give each its own file",
            path.display()
        )),
        _ => Error::file(action, path, cause),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_two_that_start_together_one_writes_and_keeps_the_lock_through_every_version() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("c.json");
        let [mut first, mut second] = [(); 2].map(|()| ExclusiveFile::open(&path).unwrap());
        for version in ["one", "two"] {
            first.write(version.as_bytes()).unwrap();
            for refusal in [second.write(b"other").err(), ExclusiveFile::open(&path).err()] {
                assert!(refusal.unwrap().to_string().contains("another process"));
            }
        }
        drop(first);
        let next = ExclusiveFile::open(&path).unwrap();
        assert_eq!(io::read_to_string(next.reader().unwrap().unwrap()).unwrap(), "two");
    }
}
