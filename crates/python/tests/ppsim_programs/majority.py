"""Approximate majority on a billion agents, for a fixed time and then to silence."""

from headcount.ppsim import Simulation

rule = {("X", "Y"): ("?", "?"), ("X", "?"): ("X", "X"), ("Y", "?"): ("Y", "Y")}

big = Simulation({"X": 0.51e9, "Y": 0.49e9}, rule, seed=1)
big.run(1, 0.1)
tables = {"history": big.history}
facts = {"states": big.state_list, "reactions": big.reactions, "agents": big.config_array.sum()}

samples = {"silence": [], "undecided": []}
small = Simulation({"X": 560, "Y": 440}, rule, seed=2)
for _ in range(200):
    small.reset({"X": 560, "Y": 440})
    small.run(2, timer=False)
    samples["undecided"].append(small.config_dict["?"])
    small.run(timer=False)
    samples["silence"].append(small.time)
