"""The two plotters, moved through the history by the slider."""

from headcount.ppsim import HistoryPlotter, Simulation, StatePlotter


def climb(a, b, top):
    if a == b:
        return min(a + 1, top), b
    return max(a, b), max(a, b)


sim = Simulation({0: 10**5}, climb, seed=1, top=11)
bars = StatePlotter(yscale="symlog")
lines = HistoryPlotter(lambda level: None if level == 0 else ("low", "high")[level > 5])
sim.add_snapshot(bars)
sim.add_snapshot(lines)
sim.run(8, 0.5)

slider = sim.snapshot_slider().children[0]
slider.value = 3
heights = [bar.get_height() for bar in bars.ax.patches]
tables = {"history": sim.history}
facts = {
    "slider": [slider.description, slider.max, sim.snapshot_slider("time").children[0].max],
    "bars show the row": heights == sim.history.iloc[3].tolist(),
    "categories": [bars.categories, lines.categories],
    "lines": [(line.get_label(), len(line.get_xdata())) for line in lines.ax.lines],
    "axes": [bars.ax.get_ylim(), bars.ax.get_yscale(), lines.ax.get_xlabel()],
}

sim.reset({0: 10**5})
samples = {"at level 2": sim.sample_future_configuration(1, 60)["2"].tolist()}
