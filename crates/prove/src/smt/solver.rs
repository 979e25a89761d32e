//! Asking z3, and believing as little of its answer as possible.

use std::env;
use std::path::PathBuf;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use super::process::Process;
use super::{Query, Values, reply};
use crate::Error;
use crate::clock::{Clock, Stop};

const ARGUMENTS: [&str; 3] = ["-in", "-smt2", "-memory:4000"];

/// The solver prints this after each reply, so nothing that it says goes unread.
const END: &str = "end-of-reply";

const TICK: Duration = Duration::from_millis(20);

/// Room for each value in a reply, and for a reply without values.
const BYTES_PER_VALUE: usize = 1000;

/// The SMT solver z3, in a child process.
///
/// The process starts at the first query, serves any number of proofs, and is killed when this is
/// dropped. After a failure, the next query starts another.
pub struct Solver {
    program: PathBuf,
    process: Option<Process>,
}

impl Default for Solver {
    /// The program that the environment variable `HEADCOUNT_Z3` names, or else `z3` on the `PATH`.
    fn default() -> Self {
        let named = env::var_os("HEADCOUNT_Z3").filter(|path| !path.is_empty());
        Self::at(named.unwrap_or_else(|| "z3".into()))
    }
}

impl Solver {
    /// The z3 at this path.
    pub fn at(program: impl Into<PathBuf>) -> Self {
        Self { program: program.into(), process: None }
    }

    /// Values that are checked to satisfy the query, or `None` if the solver says there are none.
    pub(crate) fn solve(
        &mut self,
        query: &Query,
        clock: &mut Clock,
    ) -> Result<Option<Values>, Stop> {
        let mut process = match self.process.take() {
            Some(process) => process,
            None => Process::start(&self.program, &ARGUMENTS).map_err(|error| Error::NoSolver {
                program: self.program.clone(),
                cause: error.to_string(),
            })?,
        };
        let answer = self.converse(&mut process, query, clock);
        match answer {
            Ok(_) => self.process = Some(process),
            // Ctrl-C reaches the solver too, and what that does to it is not its fault.
            Err(_) => clock.tick()?,
        }
        answer
    }

    fn converse(
        &self,
        process: &mut Process,
        query: &Query,
        clock: &mut Clock,
    ) -> Result<Option<Values>, Stop> {
        // The solver's own limit ends it even if this process is killed.
        let patience = clock.left().as_millis().min(1 << 31) + 1000;
        let script = format!("(reset)\n(set-option :timeout {patience})\n{}", query.script());
        match self.ask(process, script, BYTES_PER_VALUE, clock)?.trim() {
            "sat" => {}
            "unsat" => return Ok(None),
            "unknown" => return Err(Stop::GaveUp),
            other => return Err(self.nonsense(other)),
        }
        let names: Vec<_> = query.unknowns().map(|var| var.to_string()).collect();
        let script = format!("(get-value ({}))\n", names.join(" "));
        let text = self.ask(process, script, names.len() * BYTES_PER_VALUE, clock)?;
        match reply::values(&text, query.unknowns()) {
            Some(values) if query.is_solved_by(&values) => Ok(Some(values)),
            Some(_) => Err(self.failure("gave values that do not solve the query".into())),
            None => Err(self.nonsense(&text)),
        }
    }

    fn ask(
        &self,
        process: &mut Process,
        script: String,
        max_bytes: usize,
        clock: &mut Clock,
    ) -> Result<String, Stop> {
        process.send(format!("{script}(echo \"{END}\")\n"));
        let mut reply = String::new();
        while reply.len() <= max_bytes {
            clock.tick()?;
            match process.line(TICK) {
                Ok(line) if line.trim().trim_matches('"') == END => return Ok(reply),
                Ok(line) => reply += &line,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    let said = match reply.trim() {
                        "" => String::new(),
                        words => format!("printed {:?} and ", excerpt(words)),
                    };
                    return Err(self.failure(format!("{said}ended early ({})", process.end())));
                }
            }
        }
        Err(self.nonsense(&reply))
    }

    fn nonsense(&self, reply: &str) -> Stop {
        self.failure(format!("printed {:?}, which is no answer", excerpt(reply.trim())))
    }

    fn failure(&self, problem: String) -> Stop {
        Error::Solver { program: self.program.clone(), problem }.into()
    }
}

fn excerpt(text: &str) -> String {
    text.chars().take(100).collect()
}
