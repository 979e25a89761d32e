"""A network with a reversible and a unimolecular reaction, in a volume and with units of time."""

from headcount.ppsim import Simulation, species

fuel, gate, bound, waste = species("Fuel Gate Bound Waste")
reactions = [(fuel + gate | 2 * bound).k(2).r(0.5), (bound >> waste).k(0.25)]
start = {fuel: 3000, gate: 2000}

sim = Simulation(start, reactions, seed=1)
sim.run(4, 0.5)
timed = Simulation(start, reactions, volume=1000, time_units="minutes", seed=2)
facts = {"species": [s.name for s in sim.state_list], "steps": round(timed.steps_per_time_unit, 6)}
timed.run(1, 0.25)
tables = {"history": sim.history, "timed": timed.history}

samples = {"bound": [], "waste": []}
for _ in range(100):
    timed.reset(start)
    timed.run(2, timer=False)
    samples["bound"].append(timed.config_dict[bound])
    samples["waste"].append(timed.config_dict[waste])
