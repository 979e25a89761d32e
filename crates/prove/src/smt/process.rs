//! A child process that can hang, flood or die without harm to its parent.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::thread;
use std::time::Duration;

/// A longer line arrives in pieces.
const MAX_LINE_BYTES: u64 = 1 << 16;
const LINES_BUFFERED: usize = 256;

/// Threads do the reading and writing, so no call blocks. Dropping it kills the child.
pub(super) struct Process {
    child: Child,
    input: Sender<String>,
    output: Receiver<String>,
}

impl Process {
    /// Standard error joins standard output, so a complaint is never missed.
    pub fn start(program: &Path, arguments: &[&str]) -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        let mut child = Command::new(program)
            .args(arguments)
            .stdin(Stdio::piped())
            .stderr(writer.try_clone()?)
            .stdout(writer)
            .spawn()?;
        let mut stdin = child.stdin.take().expect("it is piped");
        let (input, scripts) = channel::<String>();
        let (lines, output) = sync_channel(LINES_BUFFERED);
        let process = Self { child, input, output };
        thread::Builder::new()
            .spawn(move || scripts.iter().try_for_each(|text| stdin.write_all(text.as_bytes())))?;
        thread::Builder::new().spawn(move || {
            let mut reader = BufReader::new(reader);
            let mut line = Vec::new();
            while let Ok(1..) = reader.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut line)
                && lines.send(String::from_utf8_lossy(&line).into_owned()).is_ok()
            {
                line.clear();
            }
        })?;
        Ok(process)
    }

    /// If the child is gone, [`line`](Self::line) tells.
    pub fn send(&self, text: String) {
        drop(self.input.send(text));
    }

    pub fn line(&self, patience: Duration) -> Result<String, RecvTimeoutError> {
        self.output.recv_timeout(patience)
    }

    /// Kills the child unless it has ended, and says how it ended.
    pub fn end(&mut self) -> String {
        drop(self.child.kill());
        self.child.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}
