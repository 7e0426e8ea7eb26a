"""What a built notebook keeps of its pictures: small stills, as sharp as its size allows."""

import base64
import io

import nbformat
import numpy as np
from nbformat import NotebookNode
from PIL import Image

WIDGET = "application/vnd.jupyter.widget-view+json"
_LIVE = (WIDGET, "application/vnd.plotly.v1+json")
_ROOM = 1.45e6  # characters of a notebook
_QUALITIES = [(2, 256), (2, 64), (1, 256)]  # densities and colours, the best first


def lighten(notebook: NotebookNode) -> None:
    """Drop what is live, and give each picture a palette and a density that fit.

    A widget needs a kernel. A view's data are large, and plotly edits a notebook when it starts.
    """
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    for output in outputs:
        for kind in _LIVE:
            output.get("data", {}).pop(kind, None)
    pictures = [
        (out, out.data["image/png"]) for out in outputs if "image/png" in out.get("data", {})
    ]
    for density, colours in _QUALITIES:
        for output, png in pictures:
            width = output.metadata.get("image/png", {}).get("width")
            output.data["image/png"] = _reduced(png, width and density * width, colours)
        if len(nbformat.writes(notebook)) < _ROOM:
            return


def _reduced(png: str, width: int | None, colours: int) -> str:
    picture, file = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB"), io.BytesIO()
    if width and width < 0.9 * picture.width:
        picture.thumbnail((width, picture.height), Image.Resampling.BOX)
    reduced = picture.quantize(colours, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    # Each entry of the palette becomes the mean of its pixels, so large areas keep their colour.
    entries, channels = np.asarray(reduced).ravel(), np.asarray(picture).reshape(-1, 3).T
    sums = np.array([np.bincount(entries, channel) for channel in channels])
    reduced.putpalette((sums / np.bincount(entries).clip(1)).T.round().astype(np.uint8).tobytes())
    reduced.save(file, "png", optimize=True)
    return base64.b64encode(file.getvalue()).decode()
