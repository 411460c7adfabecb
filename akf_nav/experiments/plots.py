"""The paper's five figures, drawn from our runs."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from akf_nav.gnss.arrays import Floats
from akf_nav.simulation.paper_flight import CHANGES

_COLOURS = {"rae": "#d1793b", "paper": "#1f5fa8", "akf": "#2e8b57"}
_DPI = 100


def plot_static(errors_m: dict[str, Floats], source: str, path: Path) -> None:
    figure = Figure((8, 6), layout="constrained")
    for axis, panel in enumerate(figure.subplots(3, sharex=True)):
        for name, error_m in errors_m.items():
            panel.plot(np.arange(len(error_m)) + 1, error_m[:, axis], _COLOURS[name], label=name)
        panel.set_ylabel(f"{'XYZ'[axis]} error (m)")
        panel.grid(alpha=0.3)
    panel.set_xlabel("epoch")
    panel.legend()
    title = f"Figure 1: static, six GPS satellites\n{source}, in place of Pigeon Point"
    figure.suptitle(title, parse_math=False)
    figure.savefig(path, dpi=_DPI)


def plot_flight(ecef_m: Floats, path: Path) -> None:
    figure = Figure((6, 5))
    panel = figure.add_subplot(projection="3d")
    panel.plot(*((ecef_m - ecef_m[0]) / 1000).T, _COLOURS["paper"])
    panel.set(xlabel="X (km)", ylabel="Y (km)", zlabel="Z (km)")
    panel.locator_params(nbins=4)
    panel.set_title("Figure 2: the simulated flight, in ECEF from its start")
    figure.savefig(path, dpi=_DPI)


def plot_errors(errors_m: dict[str, Floats], title: str, path: Path) -> None:
    figure = Figure((8, 3.2), layout="constrained")
    panel = figure.add_subplot()
    for name, colour in _COLOURS.items():
        panel.semilogy(
            np.arange(len(errors_m[name])) + 1, errors_m[name], colour, lw=0.9, label=name
        )
    for change in CHANGES:
        panel.axvline(change, color="grey", ls=":", zorder=0)
    panel.set(xlabel="epoch", ylabel="3D error (m)", title=title)
    panel.grid(alpha=0.3)
    panel.legend(ncol=3)
    figure.savefig(path, dpi=_DPI)
