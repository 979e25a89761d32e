//! Files that commands write: their locks, permissions and directories.

use std::process::Stdio;
use std::time::Duration;

use crate::sandbox::Sandbox;

#[test]
fn a_checkpoint_serves_one_run_at_a_time() {
    let sandbox = Sandbox::new();
    let run = |until| format!("run rps -n 1e9 --seed 1 --until {until} --checkpoint c.json");
    let mut child = sandbox.command(&run("1e9")).stderr(Stdio::null()).spawn().unwrap();
    while !sandbox.path("c.json").exists() {
        std::thread::sleep(Duration::from_millis(2));
    }
    let second = sandbox.command(&run("0")).output().unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(String::from_utf8_lossy(&second.stderr).contains("another process is writing"));
    assert_eq!(second.status.code(), Some(2));
    let third = sandbox.command(&run("0")).output().unwrap();
    assert!(!String::from_utf8_lossy(&third.stderr).contains("another process"));
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions() {
    use std::fs::{Permissions, set_permissions};
    use std::os::unix::fs::PermissionsExt;

    let sandbox = Sandbox::new();
    let files = [("h.csv", 0o600), ("p.svg", 0o664), ("c.json", 0o640)];
    for (name, mode) in files {
        sandbox.write(name, "");
        set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
    }
    sandbox.stdout("run epidemic -n 100 --history h.csv --plot p.svg --checkpoint c.json --force");
    for (name, mode) in files {
        let file = sandbox.path(name).metadata().unwrap();
        assert!(file.len() > 0 && file.permissions().mode() & 0o777 == mode, "{name}");
    }
}

#[test]
fn a_missing_directory_is_named() {
    let sandbox = Sandbox::new();
    for option in ["run --history", "run --plot", "run --checkpoint", "compile --out"] {
        let args = format!("{option} results/a.svg epidemic -n 10");
        sandbox.refuses(&args, "there is no directory results; create it");
    }
    let args = "trials epidemic -n 10 --trials 1 --out results/t.jsonl";
    sandbox.refuses(args, "there is no directory results; create it");
}
