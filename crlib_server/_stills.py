"""A saved panel is its picture.

A panel's output holds a widget and a picture. JupyterLab prefers the widget, even when the kernel
that it lived in is gone, and then shows an error in its place.
"""

from typing import Any

from nbformat.v4 import new_output

_WIDGET = "application/vnd.jupyter.widget-view+json"
_HINT = "*This panel is a still picture.* To make it live, choose **Run ▸ Run All Cells**."
_MARK = {"crlib": "hint"}


def freeze(notebook: dict[str, Any], hints: bool) -> None:
    """Drop the panels' widgets. A hint stands where the controls were, but not in the file."""
    for cell in notebook.get("cells", []):
        outputs = []
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if "".join(data.get("text/plain", "")).startswith("<panel: "):
                data.pop(_WIDGET, None)
                if hints:
                    outputs.append(_hint())
            if output.get("metadata") != _MARK:
                outputs.append(output)
        if outputs:
            cell["outputs"] = outputs


def _hint() -> Any:
    data = {"text/markdown": _HINT, "text/plain": _HINT.replace("*", "")}
    return new_output("display_data", data, metadata=_MARK)
