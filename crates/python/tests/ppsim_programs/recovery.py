"""An epidemic that is set back again and again, as one tests a self-stabilising protocol."""

import numpy as np

from headcount.ppsim import Simulation

rule = {("knows", "waits"): ("knows", "knows")}
sim = Simulation({"knows": 1, "waits": 1999}, rule, seed=1)
sim.run(2)
sim.set_config({"knows": 10, "waits": 1990})
sim.run(1.5)
sim.set_config(np.array([5, 1995]))
tables = {"history": sim.history}
facts = {"counts": sim.config_dict, "time": sim.time, "places": sim.state_dict}

samples = {"recovery": []}
for _ in range(200):
    sim.set_config({"knows": 1, "waits": 1999})
    fault = sim.time
    sim.run(lambda config: "waits" not in config, stopping_interval=0.25, timer=False)
    samples["recovery"].append(sim.time - fault)
