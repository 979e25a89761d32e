//! `run --history` and `run --plot`.

use crate::sandbox::Sandbox;

fn header_and_rows(csv: &str) -> (Vec<String>, Vec<Vec<f64>>) {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let header = reader.headers().unwrap().iter().map(String::from).collect();
    (header, reader.deserialize().map(Result::unwrap).collect())
}

#[test]
fn watching_leaves_the_result_of_a_seed_unchanged() {
    let watch = "--history h.csv --plot p.svg --checkpoint c.json";
    for run in [
        "approx-majority -n 1e7",
        "rps -n 1e6 --until 3 --engine batch",
        "slow-parity -n 1e4",
        "parity -n 5000",
        "parity -n 300 -p c=1",
    ] {
        let sandbox = Sandbox::new();
        let unwatched = sandbox.result(&format!("run {run} --seed 5"));
        assert_eq!(sandbox.result(&format!("run {run} --seed 5 {watch}")), unwatched);
    }
}

#[test]
fn a_history_runs_from_the_initial_counts_to_the_final_ones_in_bounded_rows() {
    let sandbox = Sandbox::new();
    let record = sandbox.json("run epidemic -n 1e6 --seed 1 --history h.csv --samples 40");
    let (header, rows) = header_and_rows(&sandbox.read("h.csv"));
    assert_eq!(header, ["time", "interactions", "S", "I"]);
    assert!((10..=40).contains(&rows.len()), "{}", rows.len());
    assert_eq!(rows[0], [0.0, 0.0, 999_999.0, 1.0]);
    let end = record["interactions"].as_f64().unwrap();
    assert_eq!(rows[rows.len() - 1], [end / 1e6, end, 0.0, 1e6]);
    assert!(rows.is_sorted_by(|a, b| a[0] < b[0] && a[3] <= b[3]));
    assert!(rows.iter().all(|row| row[0] == row[1] / 1e6 && row[2] + row[3] == 1e6));
}

#[test]
fn a_protocol_with_many_states_is_grouped_by_its_fields() {
    let sandbox = Sandbox::new();
    sandbox.stdout("run parity -n 500 --seed 1 --history h.csv --plot p.svg");
    let (header, rows) = header_and_rows(&sandbox.read("h.csv"));
    for field in ["stage=", "round=", "role=", "value="] {
        for row in &rows {
            let cells = header.iter().zip(row).filter(|(name, _)| name.starts_with(field));
            assert_eq!(cells.map(|(_, count)| count).sum::<f64>(), 500.0, "{field}");
        }
    }
    let svg = sandbox.read("p.svg");
    assert!(svg.contains("agents by stage") && svg.contains("highest round"));
    assert!(svg.len() < 1_000_000);
}

#[test]
fn group_by_joins_fields_and_refuses_unknown_ones() {
    let sandbox = Sandbox::new();
    let run = "run parity -n 100 --until 0 --history h.csv --plot p.svg --group-by";
    sandbox.refuses(&format!("{run} colour"), "stage");
    sandbox.stdout(&format!("{run} round+role"));
    let expected = "time,interactions,round+role=0+leader\n0.0,0,100\n";
    assert_eq!(sandbox.read("h.csv"), expected);
}

#[test]
fn groups_past_the_column_limit_are_added_up_with_a_warning() {
    let sandbox = Sandbox::new();
    let run = "run parity -n 500 --seed 1 --history h.csv --group-by state --samples 400";
    assert!(sandbox.exits(0, run).1.contains("(others)"));
    let (header, rows) = header_and_rows(&sandbox.read("h.csv"));
    assert_eq!((header.len(), header[2001].as_str()), (2002, "(others)"));
    assert!(rows.iter().all(|row| row[2..].iter().sum::<f64>() == 500.0));
}

#[test]
fn state_names_stay_text_in_csv_and_svg() {
    let sandbox = Sandbox::new();
    sandbox.write("odd.rules", "init A=9\nA + A -> \"=1+1\" + \"<b>&,\"\n");
    sandbox.stdout("run odd.rules --history h.csv --plot p.svg");
    let (header, _) = header_and_rows(&sandbox.read("h.csv"));
    assert_eq!(header[2..], ["A", "'=1+1", "<b>&,"]);
    let svg = sandbox.read("p.svg");
    assert!(svg.contains("&lt;b&gt;&amp;,") && !svg.contains("<b>"));
}

#[test]
fn no_output_destroys_a_result_or_an_input() {
    let sandbox = Sandbox::new();
    let rules = "init L=9\nL + L -> L + F\n";
    sandbox.write("in.rules", rules);
    sandbox.write("old.svg", "precious");
    for option in ["--history", "--plot"] {
        let run = format!("run in.rules {option}");
        sandbox.refuses(&format!("{run} old.svg"), "--force");
        sandbox.refuses(&format!("{run} ./in.rules --force"), "another name");
        sandbox.refuses(&format!("{run} new.svg --checkpoint ./new.svg"), "another name");
        sandbox.refuses(&format!("{run} absent/new.svg"), "directory");
        sandbox.refuses(&format!("{run} . --force"), "name of a file");
    }
    sandbox.refuses("run in.rules --plot new.png", ".svg");
    assert_eq!(sandbox.read("old.svg"), "precious");
    assert_eq!(sandbox.read("in.rules"), rules);
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 2);
    sandbox.stdout("run in.rules --plot old.svg --force");
    assert!(sandbox.read("old.svg").starts_with("<svg"));
}
