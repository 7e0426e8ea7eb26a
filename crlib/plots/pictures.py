"""Figures that need no pyplot, are sharp on any screen, and have a text alternative."""

import io
import os
import re
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from PIL import Image

from ..files import atomic

WIDTH, DPI = 8.6, 116  # inches; about 1000 pixels, with type that reads on a projector
SHARP = 2  # pixels of a picture at rest for each of those

Bundle = tuple[dict[str, Any], dict[str, Any]]  # a notebook's output: its data and its metadata


class Picture(Figure):
    """A figure that a notebook shows as a PNG. `alt` is its text alternative."""

    alt = ""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        FigureCanvasAgg(self)

    @contextmanager
    def dense(self, density: int) -> Iterator[None]:
        before, self.dpi = self.dpi, density * self.dpi
        try:
            yield
        finally:
            self.dpi = before

    def png(self, compression: int, density: int = SHARP) -> bytes:
        with self.dense(density):
            canvas = FigureCanvasAgg(self)
            canvas.draw()
        FigureCanvasAgg(self)
        return encoded(canvas.renderer, compression, last=True)

    def bundle(self, png: bytes, name: str) -> Bundle:
        """An output with the picture at its width on the page, and with its text alternative."""
        about = {"width": int(self.bbox.width), "alt": self.alt or _described(self)}
        return {"image/png": b64encode(png).decode(), "text/plain": name}, {"image/png": about}

    def _repr_png_(self) -> bytes:
        return self.png(compression=6)

    def _repr_mimebundle_(self, **_: Any) -> Bundle:
        return for_jupyterlab(*self.bundle(self._repr_png_(), repr(self)))

    def __repr__(self) -> str:
        return "<figure>"


def encoded(renderer: RendererAgg, compression: int, last: bool = False) -> bytes:
    """A renderer's pixels as a PNG. After its `last` use they are freed, as texts hold on to it."""
    file = io.BytesIO()
    picture = Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB")
    picture.save(file, "png", compress_level=compression)
    if last:
        RendererAgg.__init__(renderer, 1, 1, DPI)
    return file.getvalue()


def for_jupyterlab(data: dict[str, Any], metadata: dict[str, Any]) -> Bundle:
    """JupyterLab ignores a PNG's text alternative, so its kernels send the picture as HTML too."""
    if "JPY_SESSION_NAME" in os.environ:
        about, source = metadata["image/png"], f"data:image/png;base64,{data['image/png']}"
        image = f'<img src="{source}" width="{about["width"]}" alt="{escape(about["alt"])}">'
        data = {**data, "text/html": image}
    return data, metadata


def _described(figure: Figure) -> str:
    """For a figure without an `alt`: its titles, labels and legends."""
    parts = []
    for ax in figure.axes:
        labels = " against ".join(filter(None, [ax.get_ylabel(), ax.get_xlabel()]))
        curves = ", ".join(ax.get_legend_handles_labels()[1])
        parts.append("; ".join(filter(None, [ax.get_title(), labels, curves])))
    return re.sub(r"[$\\{}]", "", f"A figure: {'. '.join(filter(None, parts)) or 'no labels'}.")


def figure(
    columns: int = 1, rows: int = 1, surfaces: int = 0, *, alt: str = ""
) -> tuple[Figure, Any]:
    """A figure and its axes, as a flat list if there are several. The first `surfaces` are 3D.

    End a cell with the figure to show it. `alt` is its text alternative, for readers who cannot
    see it; by default that lists its titles and labels.
    """
    size = (WIDTH if columns > 1 else 5.2, rows * (3.4 if columns < 3 else 2.8))
    picture = Picture(size, DPI, layout="constrained")
    picture.alt = str(alt or "")
    axes = [
        picture.add_subplot(rows, columns, i + 1, projection="3d" if i < surfaces else None)
        for i in range(rows * columns)
    ]
    return picture, axes if len(axes) > 1 else axes[0]


def save(figure: Figure, path: atomic.FilePath) -> Path:
    """Write a figure as .pdf or .png. If that fails, an existing file stays as it was."""
    return atomic.write(path, (".pdf", ".png"), lambda draft: figure.savefig(draft, dpi=200))
