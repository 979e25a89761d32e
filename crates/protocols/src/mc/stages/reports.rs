//! Last stages that do nothing but say what the stages before them achieved.

use headcount_core::Output;

use crate::mc::agent::Local;
use crate::mc::{Agent, Halt, Program, Round, Stage};

struct Report {
    name: &'static str,
    rounds: u16,
    read: fn(&[(Agent, u64)]) -> Output,
}

impl Stage for Report {
    fn name(&self) -> &'static str {
        self.name
    }

    fn rounds(&self, _log: u16) -> u16 {
        self.rounds
    }

    fn enter(&self, _: Round, agent: &mut Agent, _: Option<&Agent>) -> Result<(), Halt> {
        agent.local = Local::Idle;
        Ok(())
    }

    fn output(&self, configuration: &[(Agent, u64)]) -> Option<Output> {
        Some((self.read)(configuration))
    }
}

fn count_where(configuration: &[(Agent, u64)], test: impl Fn(&Agent) -> bool) -> Output {
    let chosen = configuration.iter().filter(|(agent, _)| test(agent));
    Output::Number(chosen.map(|(_, count)| count).sum())
}

impl Program {
    /// Appends empty rounds. The output is true once all agents are in the last.
    pub(crate) fn idle_for(self, rounds: u16) -> Self {
        self.then(Report { name: "clock", rounds, read: |_| Output::Bool(true) })
    }

    /// Appends a round whose output is the number of leaders.
    pub(crate) fn output_leaders(self) -> Self {
        self.report(|configuration| count_where(configuration, Agent::is_leader))
    }

    /// Appends a round whose output is the number of agents in the heaviest weight.
    pub(crate) fn output_heaviest_weight(self) -> Self {
        self.report(|configuration| {
            let weight = |agent: &Agent| agent.cargo().ok()?.weight();
            let heaviest = configuration.iter().filter_map(|(a, _)| weight(a)).max();
            count_where(configuration, |a| heaviest.is_some() && weight(a) == heaviest)
        })
    }

    fn report(self, read: fn(&[(Agent, u64)]) -> Output) -> Self {
        self.then(Report { name: "output", rounds: 1, read })
    }
}
