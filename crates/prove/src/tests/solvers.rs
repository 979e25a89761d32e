//! Solvers that are missing, killed, slow, or wrong.

use std::fs;
use std::ops::ControlFlow;
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;

use super::ok;
use super::table::{Expect, Table};
use crate::{Error, Finding, Prover, Solver, Stage};

/// A shell script in place of z3. It notes its process number in the file `pid`.
fn impostor(body: &str) -> (TempDir, Solver) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("z3");
    let script = format!("#!/bin/sh\necho $$ > \"$(dirname \"$0\")/pid\"\n{body}\n");
    // A file that this process had open for writing could be busy in another test's child.
    let write = "printf %s \"$1\" > \"$0\" && chmod +x \"$0\"";
    assert!(
        Command::new("sh").args(["-c", write]).arg(&path).arg(script).status().unwrap().success()
    );
    (folder, Solver::at(path))
}

/// One that gives these replies to `check-sat` and `get-value`.
fn replying(verdict: &str, values: &str) -> String {
    format!(
        "while read -r line; do case $line in \
         '(check-sat'*) {verdict};; '(get-value'*) {values};; '(echo'*) echo end-of-reply;; esac; done"
    )
}

fn refusal(table: &Table, solver: &mut Solver) -> String {
    Prover::new(table, &table.claim()).run(solver).unwrap_err().to_string()
}

#[test]
fn a_missing_solver_says_how_to_get_one() {
    let message = refusal(&Table::majority(), &mut Solver::at("no/such/z3"));
    assert!(
        message.contains("no/such/z3") && message.contains("pip install z3-solver"),
        "{message}"
    );
}

#[test]
fn a_broken_solver_is_an_error() {
    let zeros = r#"echo "$line" | sed 's/get-value (//; s/))/)/; s/[a-z][0-9][0-9]*/(& 0)/g'"#;
    for (body, hint) in [
        ("read -r line; kill -9 $$".into(), "ended early (signal: 9"),
        ("echo 'out of memory' >&2; exit 3".into(), "\"out of memory\" and ended early"),
        ("echo unsat".into(), "\"unsat\" and ended early"),
        ("exec yes unsat".into(), "which is no answer"),
        ("exec cat /dev/zero".into(), "which is no answer"),
        (replying("echo '(error \"line 3\")'; echo unsat", ":"), "(error"),
        (replying("echo sat", "echo '((x0'"), "\"((x0\", which is no answer"),
        (replying("echo sat", zeros), "values that do not solve the query"),
    ] {
        let (_folder, mut solver) = impostor(&body);
        let message = refusal(&Table::majority(), &mut solver);
        assert!(
            message.contains(hint) && message.contains("nothing is proved"),
            "{body}: {message}"
        );
    }
}

#[test]
fn a_solver_that_always_says_one_thing_proves_nothing() {
    for verdict in ["unsat", "unknown"] {
        let (_folder, mut solver) = impostor(&replying(&format!("echo {verdict}"), ":"));
        let table = Table::majority();
        let claim = table.claim();
        let proof = ok(Prover::new(&table, &claim).max_configurations(20).run(&mut solver));
        assert_eq!(proof.finding.name(), "unknown");
    }
}

#[test]
fn a_false_unsat_is_caught_on_small_inputs() {
    let z3 = std::env::var("HEADCOUNT_Z3").unwrap_or("z3".into());
    let lie = format!(
        "while read -r line; do \
         case $line in *QF_LIA*) echo \"$line (assert false)\";; *) echo \"$line\";; esac; \
         done | '{z3}' \"$@\""
    );
    let (_folder, mut solver) = impostor(&lie);
    let wrong = Table { expect: Expect::Share(50), ..Table::majority() };
    let message = refusal(&wrong, &mut solver);
    assert!(message.contains("a wrong ending that a small input has"), "{message}");
}

#[test]
fn a_solver_that_hangs_is_killed_at_the_limit_or_on_request() {
    let (folder, mut solver) = impostor("exec sleep 1000");
    let pid = || fs::read_to_string(folder.path().join("pid")).ok().filter(|p| p.ends_with('\n'));
    let table = Table::majority();
    let claim = table.claim();
    let prover = Prover::new(&table, &claim).max_configurations(20);

    let once_started = |_| pid().map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()));
    assert_eq!(prover.run_with(&mut solver, once_started), Err(Error::Cancelled));
    let probe = Command::new("sh").args(["-c", &format!("kill -0 {}", pid().unwrap())]).output();
    assert!(!probe.unwrap().status.success(), "the solver still runs");

    let proof = ok(prover.time_limit(Duration::from_millis(500)).run(&mut solver));
    let Finding::Unknown(obstacle) = proof.finding else { panic!("{proof:?}") };
    assert!(obstacle.out_of_time && obstacle.reason.contains("limit of 0.5 s"), "{obstacle:?}");
    assert_eq!(obstacle.stage, Stage::Endings);
    assert!(obstacle.explored_up_to >= 3);
}
