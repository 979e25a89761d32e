"""Load balancing, with a function for a rule and ever longer times between rows."""

from headcount.ppsim import Simulation


def share(a, b):
    return (a + b) // 2, (a + b + 1) // 2


def is_level(config):
    return max(config) - min(config) <= 2


sim = Simulation({0: 5000, 40: 5000}, share, seed=1)
facts = {
    "states": sim.state_list,
    "array": sim.config_array.tolist(),
    "enabled": sim.enabled_reactions,
    "null": round(sim.null_probability, 12),
}
sim.run(6, lambda time: 0.25 + time / 2)
tables = {"history": sim.history}

samples = {"level": []}
for _ in range(40):
    sim.reset({0: 5000, 40: 5000})
    sim.run(is_level, 1, 0.1, timer=False)
    samples["level"].append(sim.time)
