//! Running the binary in a directory of its own.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A temporary working directory. Arguments are given as one string, split at spaces.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_headcount"));
        command.current_dir(&self.0).args(args.split_whitespace());
        command
    }

    /// Standard output and standard error of a command that must end with this status.
    #[track_caller]
    pub fn exits(&self, status: i32, args: &str) -> (String, String) {
        let output: Output = self.command(args).output().unwrap();
        let stdout = String::from_utf8(output.stdout).unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{args}\n{stderr}");
        (stdout, stderr)
    }

    /// Standard output of a command that must succeed.
    #[track_caller]
    pub fn stdout(&self, args: &str) -> String {
        self.exits(0, args).0
    }

    /// The lines that a command prints with `--json`.
    #[track_caller]
    pub fn json_lines(&self, args: &str) -> Vec<Value> {
        self.stdout(&format!("{args} --json"))
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    /// The only line that a command prints with `--json`.
    #[track_caller]
    pub fn json(&self, args: &str) -> Value {
        let [line] = self.json_lines(args).try_into().expect("one line");
        line
    }

    /// The record of a run without its wall time, which no seed fixes.
    #[track_caller]
    pub fn result(&self, args: &str) -> Value {
        let mut record = self.json(args);
        record["wall_seconds"].take();
        record
    }

    /// Asserts exit status 2, no output, and a message that contains `hint`.
    #[track_caller]
    pub fn refuses(&self, args: &str, hint: &str) {
        let (stdout, stderr) = self.exits(2, args);
        assert_eq!(stdout, "", "{args}");
        assert!(stderr.contains(hint), "{args}: no {hint:?} in {stderr}");
    }
}
