"""What a built notebook keeps of its pictures: small stills, as sharp as its size allows."""

import base64
import io

import nbformat
import numpy as np
from nbformat import NotebookNode
from PIL import Image

WIDGET = "application/vnd.jupyter.widget-view+json"
_LIVE = (WIDGET, "application/vnd.plotly.v1+json")
_ROOM = 1.499e6  # bytes of a notebook


def lighten(notebook: NotebookNode) -> None:
    """Drop what is live, and give each picture 256 colours and a density that fits.

    A widget needs a kernel. A view's data are large, and plotly edits a notebook when it starts.
    """
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    for output in outputs:
        for kind in _LIVE:
            output.get("data", {}).pop(kind, None)
    pictures = [
        (out, out.data["image/png"]) for out in outputs if "image/png" in out.get("data", {})
    ]
    for density in (2, 1.5, 1.25, 1):
        for output, png in pictures:
            width = output.metadata.get("image/png", {}).get("width")
            output.data["image/png"] = _reduced(png, width and round(density * width))
        if len(nbformat.writes(notebook).encode()) < _ROOM:
            return


def _reduced(png: str, width: int | None) -> str:
    picture, file = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB"), io.BytesIO()
    if width and width < 0.9 * picture.width:
        picture.thumbnail((width, picture.height), Image.Resampling.BOX)
    reduced = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    # Each entry of the palette becomes the mean of its pixels, so large areas keep their colour.
    entries, channels = np.asarray(reduced).ravel(), np.asarray(picture).reshape(-1, 3).T
    sums = np.array([np.bincount(entries, channel) for channel in channels])
    reduced.putpalette((sums / np.bincount(entries).clip(1)).T.round().astype(np.uint8).tobytes())
    reduced.save(file, "png", optimize=True)
    return base64.b64encode(file.getvalue()).decode()
