//! Bad input ends with status 2 and the fix.

use std::process::Stdio;

use crate::sandbox::Sandbox;

#[test]
fn a_bad_population_is_refused() {
    let sandbox = Sandbox::new();
    for n in ["0", "1", "1000000000000001", "1e16"] {
        sandbox.refuses(&format!("run epidemic -n {n}"), "10^15");
    }
    for n in ["-5", "NaN", "2.5", "many", "1e400"] {
        sandbox.refuses(&format!("run epidemic -n {n}"), "-n: ");
    }
    sandbox.refuses("run epidemic", "-n 1e6");
    sandbox.refuses("run epidemic -n 100,200", "headcount trials");
}

#[test]
fn an_unknown_name_suggests_the_nearest() {
    let sandbox = Sandbox::new();
    sandbox.refuses("run partiy -n 100", "did you mean parity");
    sandbox.refuses("list epidemik", "did you mean epidemic");
    sandbox.refuses("run parity -n 100 -p logg=9", "did you mean log");
    sandbox.refuses("run parity -n 100 --engine forrest", "forest");
    sandbox.refuses("run absent.rules -n 100", "no rule file absent.rules");
}

#[test]
fn a_bad_parameter_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.refuses("run parity -n 100 -p x=101", "0 to 100");
    for c in ["0", "-1", "NaN", "inf", ""] {
        sandbox.refuses(&format!("run parity -n 100 -p c={c}"), "parameter c");
    }
    sandbox.refuses("run parity -n 100 -p c", "NAME=VALUE");
    sandbox.refuses("run parity -n 100 --init A=1", "-p");
}

#[test]
fn a_protocol_that_takes_too_long_to_fall_silent_needs_a_valid_time_limit() {
    let sandbox = Sandbox::new();
    sandbox.refuses("run rps -n 1000", "--until 10");
    sandbox.refuses("run mix -n 1000", "--until 10");
    for time in ["-1", "NaN", "soon", "1e400"] {
        sandbox.refuses(&format!("run rps -n 1000 --until {time}"), "--until: ");
    }
}

#[test]
fn what_cannot_fit_in_memory_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.refuses("run epidemic -n 1e15 --engine agents", "engine");
}

#[test]
fn a_fault_in_a_rule_file_is_located() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.rules", "A + B -> A + A\nA + C -> A\n");
    sandbox.refuses("run bad.rules --init A=5,B=5", "bad.rules:2:");
    sandbox.write("good.rules", "A + B -> A + A\n");
    sandbox.refuses("run good.rules -n 10 -p x=1", "--init");
    sandbox.refuses("run . -n 10", "cannot read the rule file");
}

#[test]
fn a_closed_pipe_is_no_panic_and_loses_no_file() {
    let sandbox = Sandbox::new();
    let run = "run epidemic -n 100 --history h.csv";
    for args in ["list", "list --json", "compile mix -n 100", run] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(args);
        command.stdout(Stdio::from(writer.try_clone().unwrap()));
        assert!(command.stderr(writer).status().unwrap().success(), "{args}");
    }
    assert!(sandbox.read("h.csv").starts_with("time,"));
}

#[test]
fn a_bad_seed_is_refused_with_its_range() {
    for seed in ["-1", "abc", "18446744073709551616"] {
        Sandbox::new().refuses(&format!("run epidemic -n 10 --seed {seed}"), "0 to 2^64 - 1");
    }
}

#[test]
fn no_file_is_shared_with_standard_output() {
    let sandbox = Sandbox::new();
    for args in ["trials epidemic -n 10 --trials 2 --out", "run epidemic -n 10 --history"] {
        sandbox.refuses(&format!("{args} -"), "give the name of a file");
        let file = std::fs::File::create(sandbox.path("both")).unwrap();
        let output = sandbox.command(&format!("{args} both")).stdout(file).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{args}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("also standard output"));
        assert_eq!(sandbox.read("both"), "");
    }
}
