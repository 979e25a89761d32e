//! What the manual says, tried out.

use crate::sandbox::Sandbox;

#[cfg(unix)]
#[test]
fn the_slurm_script_names_its_shell_and_runs_a_shard() {
    let page = include_str!("../../../../docs/trials.md");
    let mut blocks = page.split("```").filter_map(|block| block.strip_prefix("sh\n"));
    let script = blocks.find(|block| block.contains("#SBATCH")).unwrap();
    // Slurm refuses a script without this line.
    let shell = script.lines().next().unwrap().strip_prefix("#!").unwrap();
    let small = script
        .replace("-n 1e4", "-n 30")
        .replace("--trials 1e6", "--trials 200")
        .replace("headcount ", "\"$0\" ");
    let sandbox = Sandbox::new();
    let mut job = std::process::Command::new(shell);
    job.args(["-c", &small, env!("CARGO_BIN_EXE_headcount")]).env("SLURM_ARRAY_TASK_ID", "7");
    assert!(job.current_dir(sandbox.path("")).output().unwrap().status.success());
    assert_eq!(sandbox.json("report shard-7.jsonl")["trials"], 2);
}

#[test]
fn rps_falls_silent_once_a_species_has_died_out() {
    let sandbox = Sandbox::new();
    let record = sandbox.json("run rps -n 30 --until 1e6 --seed 1");
    assert_eq!(record["silent"], true);
    assert_eq!(record["counts"].as_object().unwrap().len(), 1);
    assert!(!sandbox.stdout("list rps").contains("never"));
}
