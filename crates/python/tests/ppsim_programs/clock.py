"""A phase clock whose states are dataclasses that the rule changes in place."""

from dataclasses import dataclass

from headcount.ppsim import Simulation


@dataclass(unsafe_hash=True)
class Agent:
    drives: bool = False
    hour: int = 0
    parity: int = 0


def tick(a, b, hours):
    if a.drives and a.hour == b.hour:
        a.hour = min(a.hour + 1, hours - 1)
    a.hour = max(a.hour, b.hour)
    b.parity = 1 - b.parity


start = {Agent(drives=True): 20, Agent(): 1980}
sim = Simulation(start, tick, transition_order="asymmetric", seed=1, hours=24)
sim.run(10, 0.5)
tables = {"history": sim.history, "by hour": sim.history.T.groupby("hour").sum().T}
facts = {"states": [str(state) for state in sim.state_list]}

samples = {"mean hour": []}
for _ in range(60):
    sim.reset(start)
    sim.run(30, 30, timer=False)
    samples["mean hour"].append(sum(s.hour * n for s, n in sim.config_dict.items()) / 2000)
