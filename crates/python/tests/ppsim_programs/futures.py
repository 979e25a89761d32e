"""Rock, paper, scissors with probabilities, and the spread of its counts a while ahead."""

from typing import NamedTuple

from headcount import ppsim


class Player(NamedTuple):
    hand: int
    has_lost: bool


def play(a, b, chance):
    if b.hand == (a.hand + 1) % 3:
        return {(a, Player(a.hand, True)): chance, (a, Player(b.hand, True)): 1 - chance}
    return None


start = {Player(0, False): 50_000, Player(1, False): 30_000, Player(2, False): 20_000}
sim = ppsim.Simulation(start, play, seed=1, chance=0.25)
futures = sim.sample_future_configuration(2, num_samples=150)

tables = {"futures": futures}
facts = {"time": sim.time, "rows": len(sim.history)}
samples = {f"hand {hand}": futures[hand].sum(axis=1).tolist() for hand in range(3)}
samples["unbeaten rocks"] = futures[0, False].tolist()
