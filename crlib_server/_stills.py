"""A saved panel is its picture, and a picture opens with its text alternative.

A panel's output holds a widget and a picture. JupyterLab prefers the widget, even when the kernel
that it lived in is gone, and then shows an error in its place. It also ignores a PNG's text
alternative, so it gets each picture as HTML too. The file has no need for that copy.
"""

from html import escape
from typing import Any

from nbformat.v4 import new_output

_WIDGET = "application/vnd.jupyter.widget-view+json"
_PLOTLY = "application/vnd.plotly.v1+json"
_HINT = "*This {} is a still picture.* To make it live, choose **Run ▸ Run All Cells**."
_MARK = {"crlib": "hint"}


def freeze(notebook: dict[str, Any], hints: bool) -> None:
    """Drop the panels' widgets. A hint stands where the controls were, but not in the file."""
    for cell in notebook.get("cells", []):
        outputs = []
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            name = "".join(data.get("text/plain", ""))
            if name.startswith(("<panel: ", "<view: ")):
                data.pop(_WIDGET, None)
                if hints and _PLOTLY not in data:  # plotly needs no kernel
                    outputs.append(_hint(name[1 : name.index(":")]))
            if name.startswith(("<panel: ", "<view: ", "<figure>")) and "image/png" in data:
                data.pop("text/html", None)
                about = output.get("metadata", {}).get("image/png", {})
                if hints and {"width", "alt"} <= set(about):
                    data["text/html"] = _image("".join(data["image/png"]), about)
            if output.get("metadata") != _MARK:
                outputs.append(output)
        if outputs:
            cell["outputs"] = outputs


def _hint(kind: str) -> Any:
    text = _HINT.format(kind)
    data = {"text/markdown": text, "text/plain": text.replace("*", "")}
    return new_output("display_data", data, metadata=_MARK)


def _image(png: str, about: dict[str, Any]) -> str:
    source, width, alt = (escape(str(part)) for part in (png, about["width"], about["alt"]))
    return f'<img src="data:image/png;base64,{source}" width="{width}" alt="{alt}">'
