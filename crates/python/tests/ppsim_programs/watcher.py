"""A snapshot of one's own on a run in continuous time, which is then pickled."""

import pickle

from headcount import ppsim


class Largest(ppsim.Snapshot):
    def initialize(self):
        super().initialize()
        self.seen = []

    def update(self, index=None):
        super().update(index)
        if index is not None:
            self.seen.append((index, self.time, len(self.config)))


rule = {((1, "on"), (0, "off")): {((1, "on"), (1, "on")): 0.5, ((1, "on"), (0, "on")): 0.125}}
start = {(1, "on"): 10, (0, "off"): 990}
sim = ppsim.Simulation(start, rule, "Sequential", continuous_time=True, seed=1)
watcher = Largest()
sim.add_snapshot(watcher)
sim.run(3, 0.5)
sim.set_snapshot_index(2)
sim.set_snapshot_time(1.7)
facts = {"seen": watcher.seen}

plain = ppsim.Simulation(start, rule, continuous_time=True, seed=2)
plain.run(2)
again = pickle.loads(pickle.dumps(plain))
facts["pickled"] = again.config_dict == plain.config_dict
tables = {"history": sim.history, "pickled": again.history}

samples = {"on": []}
for _ in range(300):
    plain.reset(start)
    plain.run(4, timer=False)
    samples["on"].append(plain.config_dict[1, "on"])
