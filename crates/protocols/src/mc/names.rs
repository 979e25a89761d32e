//! State names: `round/role/local state/cargo`, such as `r46/F/x_win/X.W3.pan` or `r3/L12/H/none`.
//!
//! Checkpoints store them, so a name must never change its meaning.

use std::cmp::Ordering;
use std::fmt;

use super::agent::Local;
use super::cargo::{Cargo, Place};
use super::{Agent, Input};
use crate::state::numbers_in;

impl fmt::Display for Local {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::Idle => "idle",
            Self::Heads => "H",
            Self::Tails => "T",
            Self::Value(a) => return write!(f, "{a}"),
            Self::XWinning => "x_win",
            Self::YWinning => "y_win",
            Self::Verdict(Ordering::Greater) => "X_win",
            Self::Verdict(Ordering::Less) => "Y_win",
            Self::Verdict(Ordering::Equal) => "tie",
            Self::Phi => "phi",
            Self::Lambda => "lambda",
            Self::LambdaR => "lambda_r",
            Self::Share { r, i, holder } => {
                return write!(f, "w{r}({i}){}", if holder { "h" } else { "" });
            }
            Self::W => "w",
            Self::M1 => "m(1)",
            Self::M2 => "m(2)",
            Self::Answer(answer) => return write!(f, "{answer}"),
            Self::Bit(position) => return write!(f, "bit{position}"),
            Self::TwoBits(position) => return write!(f, "twobits{position}"),
        })
    }
}

fn parse_local(name: &str) -> Option<Local> {
    if let Ok(value) = name.parse() {
        return Some(Local::Value(value));
    }
    let [r, i] = numbers_in(name)?;
    let share = |holder| Local::Share { r, i, holder };
    let candidates = [
        Local::Idle,
        Local::Heads,
        Local::Tails,
        Local::XWinning,
        Local::YWinning,
        Local::Verdict(Ordering::Greater),
        Local::Verdict(Ordering::Less),
        Local::Verdict(Ordering::Equal),
        Local::Phi,
        Local::Lambda,
        Local::LambdaR,
        share(false),
        share(true),
        Local::W,
        Local::M1,
        Local::M2,
        Local::Answer(false),
        Local::Answer(true),
        Local::Bit(r),
        Local::TwoBits(r),
    ];
    candidates.into_iter().find(|local| local.to_string() == name)
}

fn of_cargo(cargo: Cargo) -> String {
    let numbered = |label, number| (number > 0).then(|| format!("{label}{number}"));
    let parts = [
        (cargo.input != Input::Neither).then(|| format!("{:?}", cargo.input)),
        match cargo.place {
            Place::Free => None,
            Place::Member(level) => Some(format!("W{level}")),
            Place::Holder(level) => Some(format!("W{level}h")),
            Place::HolderOfU(level) => Some(format!("U{level}h")),
        },
        cargo.on_pan.then(|| "pan".to_owned()),
        numbered("u", cargo.copies_of_u),
        numbered("left", cargo.left_on_pan),
        numbered("notes", cargo.notes),
    ];
    let parts: Vec<_> = parts.into_iter().flatten().collect();
    if parts.is_empty() { "none".to_owned() } else { parts.join(".") }
}

fn parse_cargo(name: &str) -> Option<Cargo> {
    let mut cargo = Cargo::new(Input::Neither);
    for part in name.split('.') {
        let [number] = numbers_in(part)?;
        match part.replace(|c: char| c.is_ascii_digit(), "").as_str() {
            "none" => {}
            "X" => cargo.input = Input::X,
            "Y" => cargo.input = Input::Y,
            "Both" => cargo.input = Input::Both,
            "W" => cargo.place = Place::Member(number),
            "Wh" => cargo.place = Place::Holder(number),
            "Uh" => cargo.place = Place::HolderOfU(number),
            "pan" => cargo.on_pan = true,
            "u" if number <= 3 => cargo.copies_of_u = number,
            "left" => cargo.left_on_pan = number,
            "notes" => cargo.notes = number,
            _ => return None,
        }
    }
    Some(cargo)
}

pub(super) fn of_agent(agent: &Agent) -> String {
    let role = if agent.leader { format!("L{}", agent.counter) } else { "F".to_owned() };
    let cargo = agent.cargo().map_or("stripped".to_owned(), of_cargo);
    format!("r{}/{role}/{}/{cargo}", agent.round, agent.local)
}

/// Reads loosely, then accepts only the one true spelling.
pub(super) fn parse_agent(name: &str) -> Option<Agent> {
    let [round, role, local, cargo] = name.split('/').collect::<Vec<_>>()[..] else {
        return None;
    };
    let mut agent = Agent::new(role != "F", parse_cargo(cargo)?);
    [agent.round] = numbers_in(round)?;
    [agent.counter] = numbers_in(role)?;
    agent.local = parse_local(local)?;
    (of_agent(&agent) == name).then_some(agent)
}
