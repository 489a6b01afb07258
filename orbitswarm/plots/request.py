"""What is to be drawn, and the conventions that all plots share."""

import colorsys
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from orbitswarm.arrays import Floats
from orbitswarm.document import Json
from orbitswarm.errors import InvalidInput, unknown

# As on the pages, in static/js/draw/colours.js.
_PALETTE = "#d6363c #2270d8 #18994f #e8890c #8d4bd6 #0aa3b5 #d9439b #8a6d1f #5561c9 #7da315"
_GOLDEN_ANGLE = 137.508
INK = "#1b2333"


class Request(NamedTuple):
    document: Json
    job: Json
    what: str | None
    axes: Sequence[str]

    def chosen(self, choices: Collection[str], default: str) -> str:
        if self.what is not None and self.what not in choices:
            raise InvalidInput(f"what: {unknown('plot', self.what, choices)}")
        return self.what or default

    def places(self, names: Sequence[str], count: int) -> list[int]:
        """The indices of the ``count`` names to draw: those asked for, and then the first others."""
        asked = [self.axes] if isinstance(self.axes, str) else list(self.axes)
        for name in asked:
            if name not in names:
                raise InvalidInput(f"axes: {unknown('name', str(name), names)}")
        if len(asked) > count or len(set(asked)) < len(asked):
            raise InvalidInput(f"axes: this plot takes {count} different name{'s' * (count != 1)} at most")
        return [names.index(name) for name in dict.fromkeys([*asked, *names])][:count]


def colour(order: int) -> Any:
    """Of period 1, 2, ..., or of the first, second, ... curve."""
    palette = _PALETTE.split()
    if order <= len(palette):
        return palette[order - 1]
    return colorsys.hls_to_rgb(round(order * _GOLDEN_ANGLE) % 360 / 360, 0.48, 0.62)


def plain(text: object) -> str:
    """A user's words, which matplotlib must not read as mathematics."""
    return "".join(letter if letter.isprintable() else " " for letter in str(text)[:80]).replace("$", r"\$")


def key(label: str, **style: Any) -> Line2D:
    style.setdefault("color", INK)
    return Line2D([], [], label=plain(label), **style)


def add_legend(ax: Axes, keys: Sequence[Any]) -> None:
    if keys:
        columns = 1 + len(keys) // 22
        ax.legend(
            handles=keys,
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            frameon=False,
            fontsize="small",
            ncols=columns,
        )


def period_keys(periods: Collection[int], **style: Any) -> list[Line2D]:
    return [key(f"period {period}", color=colour(period), **style) for period in sorted(periods)[:60]]


def fit_scale(ax: Axes, values: Floats) -> None:
    """Values that span decades get a logarithmic axis, with a place for 0 if it is among them."""
    positive = values[values > 0]
    if not positive.size or (values < 0).any() or positive.max() <= 100 * positive.min():
        return
    if (values == 0).any():
        ax.set_yscale("symlog", linthresh=max(positive.min(), 1e-250))
        ax.set_ylim(bottom=0)
    else:
        ax.set_yscale("log")
