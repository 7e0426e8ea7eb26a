"""Axes and titles are half of a picture's cost, and seldom change. So their pixels are kept."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg

from .._support.arrays import Array

_BYTES = 4e6  # that a panel keeps


class Stamps:
    """Quick drawing on `renderer`. On any other, such as a PDF's, the artists draw as always."""

    def __init__(self, width: int, height: int, dpi: float) -> None:
        self.renderer, self._scratch = (RendererAgg(width, height, dpi) for _ in range(2))
        self._kept: OrderedDict[Hashable, tuple[int, int, Array]] = OrderedDict()

    def adopt(self, ax: Any) -> None:
        """Stamp the title and both axes of flat axes and their colour bars, from now on."""
        if ax.name != "3d":
            for artist, look in [(ax.xaxis, _axis), (ax.yaxis, _axis), (ax.title, _title)]:
                if "draw" not in vars(artist):
                    artist.draw = partial(self._draw, artist.draw, partial(look, artist))
        for bar in ax.child_axes:
            self.adopt(bar)

    def _draw(self, draw: Callable[..., None], look: Callable[[], Hashable], renderer: Any) -> None:
        if renderer is not self.renderer:
            return draw(renderer)
        key = look()
        if key not in self._kept:
            self._kept[key] = self._cut(draw)
        self._kept.move_to_end(key)
        x, y, pixels = self._kept[key]
        if pixels.size:
            renderer.draw_image(renderer.new_gc(), x, y, pixels)
        while sum(stamp[2].nbytes for stamp in self._kept.values()) > _BYTES:
            self._kept.popitem(last=False)

    def _cut(self, draw: Callable[..., None]) -> tuple[int, int, Array]:
        """What `draw` paints: its lower left corner, and its rows from there upward."""
        self._scratch.clear()
        draw(self._scratch)
        pixels = np.asarray(self._scratch.buffer_rgba())[::-1]
        inked = pixels[:, :, 3] > 0
        rows, columns = np.flatnonzero(inked.any(axis=1)), np.flatnonzero(inked.any(axis=0))
        if not len(rows):
            return 0, 0, np.empty(0)
        part = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        return int(columns[0]), int(rows[0]), part.copy()


def _axis(axis: Any) -> Hashable:
    """All that a panel changes about an axis."""
    places = axis.get_majorticklocs()
    return (
        axis.axis_name,
        axis.get_visible(),
        axis.axes.bbox.bounds,
        axis.get_scale(),
        *axis.get_view_interval(),
        tuple(places),
        tuple(axis.get_major_formatter().format_ticks(places)),
        tuple(axis.get_minorticklocs()),
        axis.get_label_text(),
        repr(axis.get_tick_params()),
    )


def _title(title: Any) -> Hashable:
    return title.get_text(), *title.get_transform().transform(title.get_position())
