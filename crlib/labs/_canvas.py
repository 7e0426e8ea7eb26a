"""A panel's one figure, which is drawn on again and again."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.transforms import offset_copy

from ..plots.pictures import DPI, SHARP, WIDTH, Picture, encoded
from ._stamps import Stamps

_HEIGHT = 3.25  # inches


class Canvas:
    """A row of axes, each given as (left, right) in parts of the width.

    Axes and labels have fixed places, as automatic layout would cost as much as the drawing.
    """

    def __init__(self, *places: tuple[float, float], surface: int | None = None) -> None:
        self.figure = Picture((WIDTH, _HEIGHT), DPI)
        self._size = int(self.figure.bbox.width), int(self.figure.bbox.height)
        self._stamps = Stamps(*self._size, DPI)
        self._axes = [
            self.figure.add_axes(
                (left, 0.16, right - left, 0.74), projection="3d" if i == surface else None
            )
            for i, (left, right) in enumerate(places)
        ]
        for ax in (ax for ax in self._axes if ax.name != "3d"):
            for axis, anchor, (x, y) in [
                (ax.xaxis, (0.5, 0), (0, -20)),
                (ax.yaxis, (0, 0.5), (-30, 0)),
            ]:
                axis.set_label_coords(
                    *anchor, offset_copy(ax.transAxes, self.figure, x, y, "points")
                )

    def wiped(self) -> list[Any]:
        """The axes without their contents. Unlike `clear`, this keeps the costly ticks."""
        for ax in self._axes:
            legend = ax.get_legend()
            for artist in [
                *ax.collections,
                *ax.lines,
                *ax.patches,
                *ax.texts,
                *filter(None, [legend]),
            ]:
                artist.remove()
            for bar in ax.child_axes:
                bar.set_visible(False)
            ax.containers.clear()
            ax.ignore_existing_data_limits = True
            ax.dataLim.set_points(np.array([[np.inf, np.inf], [-np.inf, -np.inf]]))
            ax.set_autoscale_on(True)
            ax.set_ylabel("")
        return self._axes

    def quick(self) -> bytes:
        """The picture as a PNG, as soon as can be."""
        for ax in self._axes:
            self._stamps.adopt(ax)
        self._stamps.renderer.clear()
        self.figure.draw(self._stamps.renderer)
        return encoded(self._stamps.renderer, compression=1)

    def sharp(self) -> Iterator[bytes]:
        """The PNG for a dense screen comes last. Before it come pauses, in which one may stop."""
        renderer = RendererAgg(SHARP * self._size[0], SHARP * self._size[1], SHARP * DPI)
        for part in [self.figure.patch, *self._axes]:
            with self.figure.dense(SHARP):
                part.draw(renderer)
            yield b""
        yield encoded(renderer, compression=1, last=True)


def two() -> Canvas:
    """A map, with room for its colour bar, and a graph."""
    return Canvas((0.07, 0.42), (0.56, 0.98))


def two_maps() -> Canvas:
    return Canvas((0.07, 0.42), (0.56, 0.91))


def three() -> Canvas:
    """A map, a graph and a narrow graph."""
    return Canvas((0.068, 0.345), (0.42, 0.74), (0.805, 0.985))
