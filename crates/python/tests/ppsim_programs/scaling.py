"""How the time to silence, and to a condition, grows with the population."""

from headcount.ppsim import time_trials

rule = {("X", "Y"): ("?", "?"), ("X", "?"): ("X", "X"), ("Y", "?"): ("Y", "Y")}
sizes = [30, 300, 3000]

silence = time_trials(rule, sizes, lambda n: {"X": n // 2, "Y": n // 2}, num_trials=100, seed=1)
doubt = time_trials(
    rule,
    sizes,
    [{"X": 2 * n // 3, "Y": n // 3} for n in sizes],
    convergence_condition=lambda config: "Y" not in config,
    convergence_check_interval=0.25,
    num_trials=100,
    transition_order="asymmetric",
    seed=2,
)

tables = {"silence": silence, "doubt": doubt}
facts = {"sizes": silence["n"].tolist()}
samples = {
    f"{name} at {n}": times.tolist()
    for name, table in tables.items()
    for n, times in table.groupby("n")["time"]
}
