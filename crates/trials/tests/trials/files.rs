use std::fs;
use std::path::Path;
use std::time::Duration;

use headcount_trials::{Ending, Engine, Report, Shard, Stop, TrialFile};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;
use tempfile::NamedTempFile;

use crate::protocols::{gamble, store};

const VERSION_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.jsonl");

fn file_with(contents: impl AsRef<[u8]>) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, contents).unwrap();
    file
}

fn stored_text(stop: Stop) -> String {
    let file = file_with("");
    store(file.path(), 1, stop, "0/1").unwrap();
    fs::read_to_string(file).unwrap()
}

#[track_caller]
fn assert_refused(contents: &[u8], hint: &str, attempt: impl Fn(&Path) -> Option<String>) {
    let file = file_with(contents);
    let message = attempt(file.path()).expect("a refusal");
    assert!(message.contains(hint), "no {hint:?} in {message}");
    assert_eq!(fs::read(&file).unwrap(), contents);
}

#[test]
fn a_file_cut_off_anywhere_goes_on_to_the_unbroken_result() {
    for stop in [Stop::after(12), Stop::default().or_failures(2)] {
        let text = stored_text(stop);
        let unbroken = Report::read([file_with(&text)]).unwrap();
        let line_ends = text.match_indices('\n').take(3).flat_map(|(at, _)| [at, at + 1]);
        for length in (0..text.len()).step_by(text.len() / 40).chain(line_ends) {
            let file = file_with(&text[..length]);
            Report::read([&file]).unwrap();
            assert_eq!(store(file.path(), 1, stop, "0/1").unwrap(), unbroken.summaries);
            let resumed = Report::read([&file]).unwrap();
            assert_eq!(resumed.summaries, unbroken.summaries, "cut at {length}");
            assert!(resumed.warnings.iter().all(|text| text.contains("after failure number")));
        }
    }
}

#[test]
fn a_file_cut_off_at_any_byte_can_be_read() {
    let text = stored_text(Stop::after(2));
    for length in 0..text.len() {
        let report = Report::read([file_with(&text[..length])]);
        assert!(report.is_ok(), "{report:?} after {}", &text[..length]);
    }
}

#[test]
fn trials_after_a_gap_are_kept_but_count_only_once_it_is_filled() {
    let stop = Stop::after(10);
    let text = stored_text(stop);
    let lines = text.lines().filter(|line| !line.contains(r#""trial":3,"#));
    let file = file_with(lines.collect::<Vec<_>>().join("\n"));
    let partial = Report::read([&file]).unwrap();
    assert_eq!(partial.summaries[0].trials, 3);
    assert!(partial.warnings[0].contains("6 later trials"), "{:?}", partial.warnings);

    store(file.path(), 1, stop, "0/1").unwrap();
    assert_eq!(fs::read_to_string(&file).unwrap().lines().count(), 21);
    assert_eq!(Report::read([&file]).unwrap(), Report::read([file_with(text)]).unwrap());
}

#[test]
fn more_trials_extend_a_file_and_fewer_leave_it_alone() {
    let text = stored_text(Stop::after(20));
    let file = file_with(&text);
    assert_eq!(store(file.path(), 1, Stop::after(5), "0/1").unwrap()[0].trials, 5);
    assert_eq!(fs::read_to_string(&file).unwrap(), text);

    let extended = store(file.path(), 1, Stop::after(50), "0/1").unwrap();
    assert!(fs::read_to_string(&file).unwrap().starts_with(&text));
    assert_eq!(extended[0], gamble(4, 0.3).stop(Stop::after(50)).run().unwrap());
    let report = Report::read([&file]).unwrap();
    assert_eq!((report.summaries, report.warnings), (extended, vec![]));
}

#[test]
fn a_spent_budget_stays_spent_but_gaps_are_filled() {
    let stop = Stop::default().or_budget(Duration::from_millis(20));
    let file = file_with("");
    let first = store(file.path(), 1, stop, "0/1").unwrap();
    assert_eq!(first[0].ended_by, Ending::Budget);
    assert_eq!(Report::read([&file]).unwrap().summaries, first);
    assert_eq!(store(file.path(), 1, stop, "0/1").unwrap(), first);

    let text = fs::read_to_string(&file).unwrap();
    let lines = text.split_inclusive('\n').filter(|line| !line.contains(r#""trial":0,"#));
    let file = file_with(lines.collect::<String>());
    let filled = store(file.path(), 1, stop, "0/1").unwrap();
    assert!(filled[0].trials >= first[0].trials && filled[0].ended_by == Ending::Budget);
}

#[test]
fn another_experiment_is_refused_and_its_file_left_as_it_was() {
    let stop = Stop::after(5);
    let text = stored_text(stop) + r#"{"trial":5,"cut off"#;
    let refusal = |seed, shard: &'static str| {
        move |path: &Path| store(path, seed, stop, shard).err().map(|error| error.to_string())
    };
    assert_refused(text.as_bytes(), "its seed is 1, not 2", refusal(2, "0/1"));
    assert_refused(text.as_bytes(), "its shard is 0/1, not 1/2", refusal(1, "1/2"));
    let others = [
        (gamble(5, 0.3), "its point is gamble n=4, not gamble n=5"),
        (gamble(4, 0.3).engine(Engine::Agents), "its engine is auto, not agents"),
        (gamble(4, 0.3).until_interactions(9), "silence, not 9 interactions"),
        (gamble(4, 0.3).stop_at_anomaly(true), "at an anomaly"),
        (gamble(4, 0.3).fingerprint("edited"), "other rules"),
        (gamble(8, 0.1), "it also has the point gamble n=4"),
    ];
    for (other, hint) in others {
        let points = [other.point().clone(), gamble(8, 0.1).point().clone()];
        assert_refused(text.as_bytes(), hint, |path| {
            let begun = TrialFile::open(path).unwrap().begin(&points, 1, stop, Shard::default());
            begun.err().map(|error| error.to_string())
        });
    }
}

#[test]
fn foreign_newer_and_damaged_files_are_refused() {
    let text = stored_text(Stop::after(5));
    let cases = [
        ("my notes".to_owned(), "not a trial file"),
        (r#"{"thesis":"#.to_owned(), "not a trial file"),
        (text.split_once('\n').unwrap().1.to_owned(), "not a trial file"),
        (text.replace(r#""version":1"#, r#""version":3"#), "upgrade headcount"),
        (text.replacen(r#""trial":2,"#, r#""trial":77,"#, 1), "is no trial of the experiment"),
        (text.replacen(r#""anomaly":null,"#, "", 1), "line 2 is damaged: missing field `anomaly`;"),
        (text.replacen("\n", "\n{\"tri\n", 1), "line 2 is damaged"),
        (text.clone() + "a note", "line 12 is damaged"),
    ];
    for (contents, hint) in cases {
        let bytes = contents.as_bytes();
        assert_refused(bytes, hint, |path| TrialFile::open(path).err().map(|e| e.to_string()));
        assert_refused(bytes, hint, |path| Report::read([path]).err().map(|e| e.to_string()));
    }
}

#[test]
fn a_file_that_another_program_has_saved_is_refused_with_the_way_back() {
    let text = stored_text(Stop::after(2));
    let utf16 =
        |text: &str, unit: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(unit));
    let objects = Vec::from_iter(text.lines().map(|line| line.parse::<Value>().unwrap()));
    let gzip = b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0";
    let cases: [(Vec<u8>, &str); _] = [
        (gzip.into(), "it is compressed with gzip; unpack it with `gunzip`"),
        ([text.as_bytes(), gzip].concat(), "from line 6 on is compressed with gzip"),
        (
            utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            "it is UTF-16 text; save it as UTF-8",
        ),
        (utf16(&text, u16::to_be_bytes), "it is UTF-16BE text"),
        (text.replace('\n', "\r").into(), "bare carriage return"),
        (serde_json::to_vec(&objects).unwrap(), "jq -c '.[]'"),
        (serde_json::to_vec_pretty(&objects).unwrap(), "jq -c '.[]'"),
        (String::from_iter(objects.iter().map(|line| format!("{line:#}\n"))).into(), "jq -c ."),
        (format!("# my trials\n{text}").into(), "text above its header"),
        (String::from_iter(text.split_inclusive('\n').rev()).into(), "restore the order"),
        (text.replace(r#""version":1"#, r#""version":1.0"#).into(), "floating point `1.0`"),
        (text.replacen(r#""seed":1,"#, "", 1).into(), "line 1 is damaged: missing field `seed`"),
    ];
    for (bytes, hint) in cases {
        assert_refused(&bytes, hint, |path| TrialFile::open(path).err().map(|e| e.to_string()));
        assert_refused(&bytes, hint, |path| Report::read([path]).err().map(|e| e.to_string()));
    }
}

#[test]
fn a_file_has_one_writer_at_a_time() {
    let file = file_with("");
    let first = TrialFile::open(&file).unwrap();
    let refusal = TrialFile::open(&file).err().unwrap().to_string();
    assert!(refusal.contains("another process"), "{refusal}");
    drop(first);
    assert!(TrialFile::open(&file).is_ok());
}

#[test]
fn an_editor_or_a_power_cut_leaves_a_file_readable() {
    let text = stored_text(Stop::after(5));
    let summaries = |text: &str| Report::read([file_with(text)]).unwrap().summaries;
    let edited = format!("\u{feff}{}\r\n", text.replace('\n', "\r\n"));
    assert_eq!(summaries(&edited), summaries(&text));
    assert_eq!(summaries(&format!("{text}{{\"tri\0\0\0")), summaries(&text));
}

#[test]
fn random_damage_is_refused_or_read_but_never_a_panic() {
    let text = stored_text(Stop::after(3).or_failures(9));
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut refused = 0;
    for _ in 0..1500 {
        let mut bytes = text.clone().into_bytes();
        let alphabet = b"0019-e,\"{}\n/\xff";
        let at = rng.random_range(0..bytes.len());
        bytes[at] = alphabet[rng.random_range(0..alphabet.len())];
        match Report::read([file_with(bytes)]) {
            Ok(report) => assert!(report.summaries.iter().all(|summary| summary.trials <= 3)),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 750, "{refused}");
}

#[test]
fn a_file_of_format_version_1_still_reads() {
    let report = Report::read([VERSION_1]).unwrap();
    assert_eq!(report.warnings, [""; 0]);
    let counts = report.summaries.iter().map(|s| (s.point.n, s.trials, s.anomalies, s.wrong));
    assert_eq!(counts.collect::<Vec<_>>(), [(6, 4, 4, 0), (6, 4, 0, 0)]);
    assert!(TrialFile::open(file_with(fs::read(VERSION_1).unwrap())).unwrap().seed() == Some(7));
}

#[test]
fn a_file_of_format_version_2_still_reads() {
    let report = Report::read([VERSION_1.replace("version-1", "version-2")]).unwrap();
    let [summary] = report.summaries.try_into().unwrap();
    assert_eq!((summary.trials, summary.stopped, summary.unfinished), (3, 3, 0));
    let settings = [summary.point.stop_when, summary.point.every];
    assert_eq!(settings, ["L <= 5", "1/2"].map(|text| Some(text.to_owned())));
}

#[test]
fn a_file_of_a_network_still_reads() {
    let report = Report::read([VERSION_1.replace("version-1", "version-2-network")]).unwrap();
    assert_eq!((report.summaries.len(), report.warnings.len()), (2, 0));
    for summary in report.summaries {
        assert_eq!((summary.trials, summary.unfinished), (2, 1));
        assert_eq!((summary.point.continuous, summary.point.until_time), (true, Some(2.5)));
        assert_eq!(summary.parallel_time.unwrap().max, 2.5);
    }
}
