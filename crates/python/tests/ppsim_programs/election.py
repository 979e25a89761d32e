"""Leader election on 10,000 agents, stopped by a function of the counts."""

from headcount import ppsim


def has_one_leader(config):
    return config["leader"] == 1


samples = {"time": [], "leaders at 100": []}
for seed in range(30):
    sim = ppsim.Simulation({"leader": 10**4}, {("leader",) * 2: ("leader", "led")}, seed=seed)
    sim.run(has_one_leader)
    samples["time"].append(sim.time)
    samples["leaders at 100"].append(sim.history["leader"].iloc[100])

tables = {"first rows": sim.history.head(50)}
facts = {"end": sim.config_dict, "enabled": sim.enabled_reactions}
