"""The README and the pages in docs/."""

import re

import pytest
from helpers import ROOT

import crlib
from tools import sources


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda p: p.name
)
def test_the_manual_s_links_and_examples(page):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\(([^):#]+)[#)]", text):
        assert (page.parent / link).exists() or page.parent / link in sources.course()
    for code in re.findall(r"```python\n(import crlib.*?)```", text, re.S):
        exec(code, {})


def test_the_api_page_lists_every_public_name():
    text = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    rooms = [getattr(crlib, name) for name in [*crlib.__all__, "plots", "labs", "exercises"]]
    names = crlib.__all__ + [name for room in rooms for name in getattr(room, "__all__", [])]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", text)] == []
