//! Files of JSON lines that are only ever appended to, and of which the last line may be cut off.
//! Trial files and replica files are both such.

use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::Serialize;

use super::lines::{self, Contents, Fault};
use super::resaved;
use crate::Error;

const MAX_LINE_BYTES: u64 = 1 << 28;
/// The most finished work that a power cut can lose.
const SYNC_INTERVAL: Duration = Duration::from_secs(10);

/// How a file ends.
#[derive(Default)]
struct Tail {
    /// Where the last whole line ends.
    whole_bytes: u64,
    lacks_newline: bool,
    cut_off: bool,
}

/// A file that is locked against other writers.
pub struct Journal {
    file: File,
    path: PathBuf,
    item: &'static str,
    tail: Tail,
    synced: Instant,
}

impl Journal {
    /// Locks and reads the file, or creates an empty one. It changes nothing that is there.
    pub fn open<C: Contents>(path: &Path) -> Result<(Self, C), Error> {
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            let fault = format!("not a regular file; name one, such as {}s.jsonl", C::ITEM);
            return Err(Error::file(path, fault));
        }
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(false);
        let directory = path.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."));
        let file = options.open(path).map_err(|cause| match directory.try_exists() {
            Ok(false) => {
                let directory = directory.display();
                Error::file(path, format!("there is no directory {directory}; create it"))
            }
            _ => Error::unreadable(path, &cause),
        })?;
        // A new file is safe only once its directory is. Some systems cannot sync a directory.
        let _ = File::open(directory).and_then(|directory| directory.sync_all());
        // Other errors come from file systems without locks, which clusters often have.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let fault = "another process is writing it; wait for that, or give each its own file";
            return Err(Error::file(path, fault));
        }
        let (contents, tail) = read(&file, path)?;
        let (path, synced) = (path.to_owned(), Instant::now());
        Ok((Self { file, path, item: C::ITEM, tail, synced }, contents))
    }

    /// Reads a file without locking it, and warns if it is empty or cut off.
    pub fn read<C: Contents>(path: &Path, warnings: &mut Vec<String>) -> Result<C, Error> {
        let file = File::open(path).map_err(|cause| Error::unreadable(path, &cause))?;
        let (contents, tail) = read::<C>(&file, path)?;
        if !contents.has_header() {
            warnings.push(format!("{}: it holds no {}s", path.display(), C::ITEM));
        } else if tail.cut_off {
            warnings.push(format!("{}: the last line is cut off, and left out", path.display()));
        }
        Ok(contents)
    }

    /// Drops a last line that is cut off. Call it once, before anything is appended.
    pub fn mend(&mut self) -> Result<(), Error> {
        if self.tail.cut_off {
            (self.file.set_len(self.tail.whole_bytes)).map_err(|cause| self.unwritable(&cause))?;
        }
        (self.file.seek(SeekFrom::End(0))).map_err(|cause| self.unwritable(&cause))?;
        self.append(if self.tail.lacks_newline { b"\n" } else { b"" })
    }

    /// Appends whole lines. After an error, only opening the file anew repairs it.
    pub fn append(&mut self, lines: &[u8]) -> Result<(), Error> {
        self.file.write_all(lines).map_err(|cause| self.unwritable(&cause))?;
        if self.synced.elapsed() >= SYNC_INTERVAL {
            self.sync()?;
        }
        Ok(())
    }

    /// Appends one value as a line.
    pub fn append_line(&mut self, line: &impl Serialize) -> Result<(), Error> {
        let mut text = Vec::new();
        lines::write_line(&mut text, line);
        self.append(&text)
    }

    /// Waits until the disk has all lines.
    pub fn sync(&mut self) -> Result<(), Error> {
        self.synced = Instant::now();
        (self.file.sync_data()).map_err(|cause| self.unwritable(&cause))
    }

    /// An error that names this file.
    pub fn fault(&self, message: impl Into<String>) -> Error {
        Error::file(&self.path, message)
    }

    /// The refusal of a file whose experiment differs from the wanted one in this way.
    pub fn holds_another(&self, difference: &str) -> Error {
        self.fault(format!(
            "it holds another experiment: {difference}; \
             repeat that experiment's settings, or name another file"
        ))
    }

    fn unwritable(&self, cause: &io::Error) -> Error {
        self.fault(format!(
            "cannot write: {cause}; the {}s stored so far are safe, so make room and repeat the \
             command",
            self.item
        ))
    }
}

fn read<C: Contents>(file: &File, path: &Path) -> Result<(C, Tail), Error> {
    let mut reader = BufReader::with_capacity(1 << 16, file);
    let unreadable = |cause| Error::unreadable(path, &cause);
    let (mut contents, mut tail) = (C::default(), Tail::default());
    let mut line = Vec::new();
    for number in 1u64.. {
        line.clear();
        let mut limited = reader.by_ref().take(MAX_LINE_BYTES);
        if limited.read_until(b'\n', &mut line).map_err(unreadable)? == 0 {
            break;
        }
        let whole = line.ends_with(b"\n");
        let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line);
        let Err(fault) = lines::add(&mut contents, text.trim_ascii()) else {
            tail.whole_bytes += line.len() as u64;
            tail.lacks_newline = !whole;
            continue;
        };
        let following = reader.fill_buf().map_err(unreadable)?;
        let last = following.is_empty();
        if let Some(form) = resaved::encoding(&line) {
            let part = if number == 1 {
                "it".to_owned()
            } else {
                format!("its part from line {number} on")
            };
            return Err(Error::file(path, format!("{part} is {form}")));
        }
        match fault {
            Fault::CutOff if last => tail.cut_off = true,
            // After a power cut, a file can end in bytes that were never written.
            Fault::Damaged(_) if last && !whole && line.ends_with(&[0]) => tail.cut_off = true,
            Fault::CutOff | Fault::Foreign
                if !contents.has_header()
                    && let Some(cause) =
                        resaved::layout(text.trim_ascii(), following, C::FORMAT) =>
            {
                return Err(Error::file(path, cause));
            }
            fault => return Err(Error::file(path, fault.message::<C>(number))),
        }
    }
    Ok((contents, tail))
}
