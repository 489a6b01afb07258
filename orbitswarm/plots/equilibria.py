"""Equilibria as a grid: a row for each, a column for each strategy, shaded by probability."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from orbitswarm.exchange.result_tables import stacked_points
from orbitswarm.plots.request import INK, Request, plain

_MOST_LABELS = 60
_MOST_NUMBERS = 200


def draw_equilibria(ax: Axes, request: Request) -> None:
    request.chosen(["equilibria"], "equilibria")
    request.places([], 0)
    players, strategies = request.document["players"], request.document["strategies"]
    shares = stacked_points(request.document)
    count, width = shares.shape
    if count:
        extent = (-0.5, width - 0.5, count + 0.5, 0.5)
        image = ax.imshow(shares, "Blues", vmin=0, vmax=1, aspect="auto", interpolation="none", extent=extent)
        ax.figure.colorbar(image, ax=ax, label="probability")
    if shares.size <= _MOST_NUMBERS:
        for row, column in zip(*np.nonzero(shares), strict=True):
            share = shares[row, column]
            ax.text(
                column,
                row + 1,
                f"{share:.3g}",
                ha="center",
                va="center",
                color="white" if share > 0.6 else INK,
            )
    ends = np.cumsum([len(labels) for labels in strategies])
    for end in ends[:-1]:
        ax.axvline(end - 0.5, color=INK, linewidth=1)
    labels = [plain(label) for own in strategies for label in own] if width <= _MOST_LABELS else []
    ax.set_xticks(range(len(labels)), labels, rotation=90 * (sum(map(len, labels)) > 50))
    centres = ends - np.diff(ends, prepend=0) / 2 - 0.5
    ax.secondary_xaxis("top").set_xticks(centres, list(map(plain, players)))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(ylabel="equilibrium", xlim=(-0.5, width - 0.5))
