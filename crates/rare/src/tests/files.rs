//! Threads, ranges and files change no result.

use std::fs;
use std::ops::ControlFlow::Continue;
use std::path::Path;

use headcount_model::AnyModel;

use super::Case;
use crate::{Findings, Goal, Rare, ReplicaFile, Report, Series, Summary};

fn timeless(summary: Summary) -> Summary {
    Summary { wall_seconds: 0.0, ..summary }
}

fn rare() -> Rare<AnyModel> {
    Case::rumour(3).rare()
}

fn run_into(rare: Rare<AnyModel>, path: &Path) -> Result<Summary, crate::Error> {
    let (points, mut file) = ([rare], ReplicaFile::open(path)?);
    Rare::begin(&points, &mut file)?;
    Ok(timeless(points[0].run_into(&mut file, |_| Continue(()))?.summary))
}

#[test]
fn threads_and_stored_ranges_change_no_result() {
    let whole = timeless(rare().run().unwrap().summary);
    assert_eq!(timeless(rare().threads(3).run().unwrap().summary), whole);

    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("r.jsonl");
    let (points, mut file) = ([rare()], ReplicaFile::open(&path).unwrap());
    Rare::begin(&points, &mut file).unwrap();
    let mut stored = Findings::default();
    for indices in [10..whole.replicas + 3, 0..12] {
        let found = points[0].run_range(indices, |_| Continue(())).unwrap();
        stored = points[0].store(&mut file, found).unwrap();
    }
    assert_eq!(timeless(points[0].summarize(stored)), whole);
    assert_eq!(timeless(Report::read([path]).unwrap().summaries.remove(0)), whole);
}

#[test]
fn a_file_that_is_cut_off_goes_on_and_another_experiment_is_refused() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("r.jsonl");
    let whole = run_into(rare(), &path).unwrap();
    let text = fs::read_to_string(&path).unwrap();
    for length in [40, text.find('\n').unwrap() + 9, text.len() / 2] {
        fs::write(&path, &text[..length]).unwrap();
        assert_eq!(run_into(rare(), &path).unwrap(), whole);
    }
    assert!(run_into(rare().goal(Goal::replicas(whole.replicas + 2)), &path).is_ok());

    let text = fs::read_to_string(&path).unwrap();
    for other in [rare().seed(2), Case::rumour(3).meets("Knows = 1").rare(), Case::rumour(4).rare()]
    {
        let error = run_into(other, &path).unwrap_err().to_string();
        assert!(error.contains("another experiment"), "{error}");
    }
    assert_eq!(fs::read_to_string(&path).unwrap(), text);
    fs::write(&path, text.replacen(r#""index":3,"#, r#""index":4,"#, 1)).unwrap();
    assert!(Report::read([&path]).unwrap_err().to_string().contains("line"));
}

#[test]
fn a_file_of_version_1_still_opens() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.jsonl");
    let Report { summaries, warnings } = Report::read([path]).unwrap();
    assert_eq!(warnings, [""; 0]);
    let lines = fs::read_to_string(path).unwrap();
    let lines = lines.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let mut sums = [0.0; 2];
    for line in lines.filter(|line| line["replica"].is_object()) {
        let point = line["point"].as_u64().unwrap() as usize;
        sums[point] += line["replica"]["causes"]["wrong"].as_f64().unwrap();
    }
    for (summary, (n, sum)) in summaries.iter().zip([10, 20].into_iter().zip(sums)) {
        assert_eq!((summary.point.n, summary.replicas, summary.reliable), (n, 24, true));
        assert!((summary.failure_rate.estimate * 24.0 / sum - 1.0).abs() < 1e-12);
    }
    let eta = Series::of(&summaries)[0].eta.unwrap().estimate.unwrap();
    assert!((eta - (sums[0] / sums[1]).log2()).abs() < 1e-9);
}
