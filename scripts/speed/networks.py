"""Reaction networks: headcount against rebop and batss."""

import json
import subprocess
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import median

from study.data import Row, Tables
from study.page import number, size, table

from .command import headcount
from .environment import python_with
from .text import power

ROUNDS = 3
# Later versions of rebop need Python 3.12.
PEERS = {"rebop": "0.9.2", "batss": "1.0.4"}
PEER_SECONDS = 20


@dataclass(frozen=True)
class Network:
    name: str
    n: int
    until: float
    volume: int
    counts: dict[str, int]
    reactions: list[tuple[list[str], list[str], float]]

    def rule_file(self) -> str:
        counts = ", ".join(f"{name}={count}" for name, count in self.counts.items())
        lines = [f"init {counts}", f"volume {self.volume}"]
        for reactants, products, rate in self.reactions:
            lines.append(f"{' + '.join(reactants)} -> {' + '.join(products)} rate {rate}")
        return "\n".join(lines) + "\n"


def lotka_volterra(n: int, until: float) -> Network:
    reactions = [(["R"], ["R", "R"], 1.0), (["F"], [], 1.0), (["R", "F"], ["F", "F"], 1.0)]
    return Network("Lotka-Volterra", n, until, n, {"R": n // 2, "F": n // 2}, reactions)


def dimer(n: int, until: float) -> Network:
    reactions = [(["M", "M"], ["D"], 2.0), (["D"], ["M", "M"], 1.0)]
    return Network("dimer", n, until, n, {"M": n, "D": 0}, reactions)


def gene(proteins: int, until: float) -> Network:
    """It is on half of the time, and has 50 mRNAs on average."""
    reactions = [
        (["Off"], ["On"], 1.0),
        (["On"], ["Off"], 1.0),
        (["On"], ["On", "M"], 100.0),
        (["M"], [], 1.0),
        (["M"], ["M", "P"], proteins / 500),
        (["P"], [], 0.1),
    ]
    counts = {"On": 1, "Off": 0, "M": 50, "P": proteins}
    return Network("gene, mRNA and protein", proteins, until, 1, counts, reactions)


def ring(n: int, until: float) -> Network:
    names = [f"X{index}" for index in range(1000)]
    reactions = [([a], [b], 1.0) for a, b in zip(names, names[1:] + names[:1], strict=True)]
    return Network(
        "ring of 1,000 reactions", n, until, n, dict.fromkeys(names, n // 1000), reactions
    )


NETWORKS = [
    lotka_volterra(10**4, 200),
    lotka_volterra(10**6, 100),
    lotka_volterra(10**10, 10),
    dimer(10**8, 200),
    gene(10**6, 5000),
    ring(10**4, 500),
]


def run(file: Path, until: float, seed: int) -> Row:
    return headcount("run", str(file), f"--until={until!r}", f"--seed={seed}")


def peer_rate(python: Path, peer: str, network: Network, file: Path, seed: int) -> float | None:
    """The peers do not count reactions, so headcount counts those of the same span of time."""
    command = [str(python), "-I", str(Path(__file__).with_name("network_peer.py")), peer, str(seed)]
    work = json.dumps(asdict(network)).encode()
    try:
        result = subprocess.run(
            command, input=work, stdout=subprocess.PIPE, check=True, timeout=PEER_SECONDS
        )
    except subprocess.TimeoutExpired:
        return None
    span, seconds = map(float, result.stdout.split()[-2:])
    return float(run(file, span, seed)["interactions"]) / seconds


def compare(python: Path, network: Network, file: Path) -> Row:
    file.write_text(network.rule_file(), encoding="utf-8")
    rates: dict[str, list[float]] = {name: [] for name in ("headcount", *PEERS)}
    peers, ratios = list(PEERS), []
    for seed in range(1, ROUNDS + 1):
        record = run(file, network.until, seed)
        rates["headcount"].append(record["interactions"] / record["wall_seconds"])
        for peer in list(peers):
            if (rate := peer_rate(python, peer, network, file, seed)) is None:
                peers.remove(peer)
            else:
                rates[peer].append(rate)
        ratios.append(rates["headcount"][-1] / max(rates[peer][-1] for peer in peers))
    medians = {name: median(values) if values else None for name, values in rates.items()}
    spread = {"ratio": median(ratios), "low": min(ratios), "high": max(ratios)}
    return {"network": network.name, "n": network.n, "until": network.until, **medians, **spread}


def measure() -> Tables:
    pins = [f"{peer}=={version}" for peer, version in PEERS.items()]
    python = python_with("-".join(pins).replace("==", "-"), [pins])
    with tempfile.TemporaryDirectory() as directory:
        file = Path(directory, "network.rules")
        return {"networks": [compare(python, network, file) for network in NETWORKS]}


def describe(tables: Tables) -> tuple[str, None]:
    def line(row: Row) -> list[object]:
        rates = [power(row[name]) if row[name] else "" for name in ("headcount", *PEERS)]
        ratio = f"**{number(row['ratio'])}×** ({number(row['low'])} to {number(row['high'])})"
        return [row["network"], size(row["n"]), row["until"], *rates, ratio]

    peers = [f"{peer} {version}" for peer, version in PEERS.items()]
    header = ["network", "n", "time", "headcount", *peers, "over the faster peer"]
    text = f"""## Reaction networks, against rebop and batss

Reactions per second on one thread, with the engine `auto`. The three take turns {ROUNDS} times; the
figures are medians, and the brackets hold the least and the greatest ratio of one turn. A peer runs
from Python, for the whole time or for a first part that takes it at least a quarter of a second
and ten times the fixed cost of a call. Only its `run` is timed. rebop gets the better of its dense
and sparse forms. An empty cell is a peer that gave no figure in {PEER_SECONDS} s.
`scripts/speed/networks.py` lists the reactions.

{table(header, map(line, tables["networks"]))}"""
    return text, None
