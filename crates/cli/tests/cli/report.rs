use crate::sandbox::Sandbox;

/// A sweep in which the points with 95% see no failure.
fn with_trials() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .stdout("trials approx-majority -n 40,80 -p x=55%,95% --trials 200 --seed 1 --out t.jsonl");
    sandbox
}

#[test]
fn the_csv_has_the_figures_of_the_json() {
    let sandbox = with_trials();
    let lines = sandbox.json_lines("report t.jsonl --csv t.csv");
    let mut reader = csv::Reader::from_path(sandbox.path("t.csv")).unwrap();
    let columns = reader.headers().unwrap().clone();
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert_eq!((rows.len(), lines.len()), (4, 4));
    for (row, line) in rows.iter().zip(&lines) {
        let cell = |name| &row[columns.iter().position(|column| column == name).unwrap()];
        assert_eq!(cell("x"), line["params"]["x"].to_string());
        assert_eq!(cell("wrong"), line["wrong"].to_string());
        assert_eq!(cell("failure_rate_high"), line["failure_rate"]["high"].to_string());
        assert_eq!(cell("k"), line["fits"]["k"]["estimate"].to_string());
    }
}

#[test]
fn no_failure_shows_as_an_upper_bound() {
    let text = with_trials().stdout("report t.jsonl");
    assert_eq!(text.matches("≤ 0.0183").count(), 2, "{text}");
    assert!(text.contains("failure rate ≈ n^−η, x=55%"), "{text}");
}

#[test]
fn a_tie_is_marked_as_expecting_no_answer() {
    let text = Sandbox::new().stdout("trials approx-majority -n 20 -p x=10,12 --trials 5");
    assert!(text.contains("No answer is expected at approx-majority n=20 x=10,"), "{text}");
}

#[test]
fn the_plot_names_its_series_and_takes_a_parameter_as_its_axis_if_n_is_fixed() {
    let sandbox = with_trials();
    sandbox.stdout("report t.jsonl --plot n.svg");
    let svg = sandbox.read("n.svg");
    assert!(["agents n", "x=55%, η", "x=95%, k"].iter().all(|text| svg.contains(text)));

    sandbox.stdout("trials approx-majority -n 40 -p x=22,26 --trials 20 --out a.jsonl");
    sandbox.stdout("report a.jsonl --plot a.svg");
    assert!(sandbox.read("a.svg").contains(">\nx\n</text>"));
}

#[test]
fn a_users_name_stays_text_in_the_csv_and_the_plot() {
    let sandbox = Sandbox::new();
    sandbox.write("=<b>&", "init L=rest\nL + L -> L + F\n");
    sandbox.stdout("trials =<b>& -n 10 --trials 2 --out t.jsonl");
    sandbox.stdout("report t.jsonl --csv t.csv --plot t.svg");
    assert!(sandbox.read("t.csv").contains("\n'=<b>&,10,"));
    assert!(sandbox.read("t.svg").contains("=&lt;b&gt;&amp;"));
}

#[test]
fn no_output_replaces_a_trial_file_even_by_force() {
    let sandbox = with_trials();
    let stored = sandbox.read("t.jsonl");
    sandbox.write("other.svg", &stored);
    sandbox.refuses("report t.jsonl --force --csv ./t.jsonl", "trial file");
    sandbox.refuses("report t.jsonl --force --plot other.svg", "trial file");
    sandbox.refuses("run epidemic -n 10 --force --history t.jsonl", "trial file");
    sandbox.refuses("run epidemic -n 10 --force --plot other.svg", "trial file");
    sandbox.refuses("compile epidemic -n 10 --force --out t.jsonl", "trial file");
    sandbox.refuses("report t.jsonl --force --csv x.svg --plot x.svg", "also uses");
    assert_eq!([sandbox.read("t.jsonl"), sandbox.read("other.svg")], [&*stored; 2]);

    sandbox.stdout("report t.jsonl --csv t.csv");
    sandbox.refuses("report t.jsonl --csv t.csv", "--force");
    sandbox.stdout("report t.jsonl --csv t.csv --force");
    sandbox.refuses("report t.csv", "not a trial file");
    sandbox.refuses("report absent.jsonl", "check the path");
}

#[test]
fn a_rate_that_does_not_fall_has_an_exponent_of_plain_zero() {
    let sandbox = Sandbox::new();
    let text = sandbox.stdout("trials parity -n 30,60 -p c=0.1 --trials 50 --stop-at-anomaly");
    assert!(text.contains("η = 0.00"), "{text}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_csv_is_written_even_if_the_summary_cannot_be() {
    let sandbox = with_trials();
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = sandbox.command("report t.jsonl --csv t.csv").stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(sandbox.read("t.csv").starts_with("protocol,"));
}
