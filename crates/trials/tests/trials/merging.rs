use std::fs;
use std::path::PathBuf;

use headcount_trials::{Ending, Method, Report, Shard, Stop};
use tempfile::TempDir;

use crate::protocols::store;

fn shards(directory: &TempDir, seed: u64, stop: Stop, shards: &[&str]) -> Vec<PathBuf> {
    let write = |shard: &&str| {
        let path = directory.path().join(format!("{seed}-{}", shard.replace('/', "of")));
        store(&path, seed, stop, shard).unwrap();
        path
    };
    shards.iter().map(write).collect()
}

#[test]
fn shards_report_what_the_unsharded_run_does() {
    for stop in [Stop::after(203), Stop::after(2), Stop::after(150).or_failures(25)] {
        let directory = TempDir::new().unwrap();
        let whole = Report::read(shards(&directory, 1, stop, &["0/1"])).unwrap();
        for split in [&["2/4", "0/4", "3/4", "1/4"][..], &["0/2", "1/4", "3/4"]] {
            let paths = shards(&directory, 1, stop, split);
            let merged = Report::read(&paths).unwrap();
            assert_eq!(merged.summaries, whole.summaries);
            assert!(merged.warnings.iter().all(|text| text.contains("after failure number")));

            let joined = directory.path().join("joined");
            let bytes = paths.iter().flat_map(|path| fs::read(path).unwrap());
            fs::write(&joined, bytes.collect::<Vec<_>>()).unwrap();
            assert_eq!(Report::read([joined]).unwrap(), merged);
        }
    }
}

#[test]
fn a_duplicate_counts_once() {
    let directory = TempDir::new().unwrap();
    let paths = shards(&directory, 1, Stop::after(40), &["0/1", "1/2"]);
    let report = Report::read(&paths).unwrap();
    assert_eq!(report.summaries, Report::read(&paths[..1]).unwrap().summaries);
    assert_eq!(report.warnings[0], "gamble n=4: 20 duplicate trials count once");
}

#[test]
fn a_missing_shard_is_named_and_the_others_count() {
    let directory = TempDir::new().unwrap();
    let report = Report::read(shards(&directory, 1, Stop::after(40), &["0/4", "3/4"])).unwrap();
    assert_eq!(report.summaries[0].trials, 20);
    assert_eq!(report.warnings.len(), 1);
    assert!(report.warnings[0].starts_with("missing shard 1/4, 2/4 "));
}

#[test]
fn a_shard_that_lags_is_named_and_limits_the_count() {
    let directory = TempDir::new().unwrap();
    let mut paths = shards(&directory, 1, Stop::after(40), &["0/2"]);
    paths.extend(shards(&directory, 1, Stop::after(10), &["1/2"]));
    let report = Report::read(paths).unwrap();
    let summary = &report.summaries[0];
    assert_eq!((summary.trials, summary.ended_by), (11, Ending::Interruption));
    assert!(report.warnings[0].contains("trial 11 of shard 1/2"));
}

#[test]
fn different_seeds_are_pooled_under_an_interval_that_stays_valid() {
    let rules = [
        (Stop::after(30), Method::ClopperPearson),
        (Stop::default().or_failures(3), Method::Anytime),
    ];
    for (stop, method) in rules {
        let directory = TempDir::new().unwrap();
        let paths = [1, 2].map(|seed| shards(&directory, seed, stop, &["0/1"])).concat();
        let first = |paths: &[PathBuf]| Report::read(paths).unwrap().summaries.remove(0);
        let pooled = first(&paths);
        assert_eq!(pooled.trials, first(&paths[..1]).trials + first(&paths[1..]).trials);
        assert_eq!((pooled.seed, pooled.failure_rate.method), (None, method));
    }
}

#[test]
fn a_shard_is_written_as_index_over_count() {
    assert_eq!("3/4".parse::<Shard>().unwrap().to_string(), "3/4");
    for bad in ["4/4", "0/0", "-1/4", "1", "1/2/3", "a/b", "", "0/1000001"] {
        assert!(bad.parse::<Shard>().is_err(), "{bad}");
    }
}

#[test]
fn trials_that_a_later_limit_on_failures_leaves_out_are_reported_and_can_be_counted_again() {
    let directory = TempDir::new().unwrap();
    let rerun = |stop| Report::read(shards(&directory, 1, stop, &["0/1"])).unwrap();
    let whole = rerun(Stop::after(200));
    let cut = rerun(Stop::default().or_failures(2));
    let left_out = 200 - cut.summaries[0].trials;
    assert!(cut.warnings[0].contains(&format!("{left_out} stored trials")), "{:?}", cut.warnings);
    assert_eq!(rerun(Stop::after(200)), whole);
}
