"""Figures that need no pyplot."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..files import atomic

WIDTH, DPI = 8.6, 116  # inches; about 1000 pixels, with type that reads on a projector


class Picture(Figure):
    """A figure that a notebook shows as a PNG."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        FigureCanvasAgg(self)

    def png(self, compression: int) -> bytes:
        canvas, file = self.canvas, io.BytesIO()
        assert isinstance(canvas, FigureCanvasAgg)
        canvas.draw()
        picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        picture.save(file, "png", compress_level=compression)
        return file.getvalue()

    def _repr_png_(self) -> bytes:
        return self.png(compression=6)

    def __repr__(self) -> str:
        return "<figure>"


def figure(columns: int = 1, rows: int = 1, surfaces: int = 0) -> tuple[Figure, Any]:
    """A figure and its axes, as a flat list if there are several. The first `surfaces` are 3D.

    End a cell with the figure to show it.
    """
    size = (WIDTH if columns > 1 else 5.2, rows * (3.4 if columns < 3 else 2.8))
    picture = Picture(size, DPI, layout="constrained")
    axes = [
        picture.add_subplot(rows, columns, i + 1, projection="3d" if i < surfaces else None)
        for i in range(rows * columns)
    ]
    return picture, axes if len(axes) > 1 else axes[0]


def save(figure: Figure, path: atomic.FilePath) -> Path:
    """Write a figure as .pdf or .png. If that fails, an existing file stays as it was."""
    return atomic.write(path, (".pdf", ".png"), lambda draft: figure.savefig(draft, dpi=200))
