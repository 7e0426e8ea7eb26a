"""Unicode text as LaTeX that pdflatex sets without any package."""

import re
import unicodedata
import warnings
from itertools import groupby

_ESCAPED = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"},
}
_COMMANDS = """
    ∇nabla ∂partial ∆Delta √surd ∞infty ∫int ∮oint ∑sum ∏prod ∅emptyset ∀forall ∃exists ‖|
    ≤le ≥ge ⩽le ⩾ge ≠ne ≈approx ≡equiv ∼sim ≃simeq ≅cong ∝propto ≪ll ≫gg ⊥perp ∥parallel ∣mid
    ∈in ∉notin ∋ni ⊂subset ⊃supset ⊆subseteq ⊇supseteq ∪cup ∩cap ∖setminus ∧wedge ∨vee
    ∓mp ⋅cdot ∙bullet ∘circ ∗ast ⋆star ⊗otimes ⊕oplus ⋯cdots ⌊lfloor ⌋rfloor ⌈lceil ⌉rceil
    ↔leftrightarrow ↦mapsto ⇒Rightarrow ⇐Leftarrow ⇔Leftrightarrow ↗nearrow ↘searrow △triangle
    ⇀rightharpoonup ℓell ℏhbar ςvarsigma ϑvartheta ϕphi ϵepsilon ϱvarrho ϖvarpi
    µmu ±pm ×times ÷div ·cdot ¬neg →to ←gets ↑uparrow ↓downarrow ⟨langle ⟩rangle …dots
"""
_MATH = {entry[0]: "\\" + entry[1:] for entry in _COMMANDS.split()}
_MATH |= {"−": "-", "∕": "/", "′": "'", "″": "''", "≔": ":=", "⟦": r"[\![", "⟧": r"]\!]"}
_MATH |= {"≲": r"\mathrel{\mathop<\limits_\sim}", "≳": r"\mathrel{\mathop>\limits_\sim}"}
_MATH |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", [*(rf"\mathrm{{{c}}}" for c in "ABEZHIKMNOPTX"), "o"]))
# What LaTeX reads in text as it stands. The letters after it need the font encoding T1.
_TEXT = set("¡¢£¤¥¦§¨©ª¬®¯°±´µ¶·¸º¼½¾¿‐‑‒–—―‘’“”†‡•…‰⁄€℃№™←↑→↓◦⟨⟩ȘșȚțẞ\xa0\xad")
_TEXT |= set(map(chr, range(0xC0, 0x180))) - set("ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ")
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0305\u0306\u0307\u0308\u030c\u20d7",
        ["grave", "acute", "hat", "tilde", "bar", "bar", "breve", "dot", "ddot", "check", "vec"],
    )
)


def text(words: str) -> str:
    """Text that stays text, whatever signs it holds."""
    return "".join(map(_in_text, _signs(words)))


def formula(tex: str) -> str:
    """TeX in which some signs are written in Unicode, between dollar signs."""
    parts = []
    for script, run in groupby(_signs(tex), _script):
        if script:
            parts.append(f"{script}{{{''.join(_in_math(_plain(sign)) for sign in run).strip()}}}")
        else:
            parts += map(_in_math, run)
    return f"${''.join(parts)}$"


def _signs(words: str) -> list[str]:
    """Each character with the accents on it."""
    words = re.sub(r"[\u200b-\u200d\ufe0e\ufe0f\ufeff]", "", unicodedata.normalize("NFC", words))
    return re.findall(r".[\u0300-\u036f\u20d0-\u20ff]*", re.sub(r"[^\S\xa0]", " ", words))


def _script(sign: str) -> str:
    """The TeX that raises or lowers it, if any."""
    kind = "" if sign in _TEXT else unicodedata.decomposition(sign[0]).partition(" ")[0]
    return {"<super>": "^", "<sub>": "_"}.get(kind, "")


def _plain(sign: str) -> str:
    return unicodedata.normalize("NFKC", sign)


def _in_text(sign: str) -> str:
    if (sign.isascii() and sign.isprintable()) or sign in _TEXT:
        return _ESCAPED.get(sign, sign)
    if script := _script(sign):
        small = _in_math(_plain(sign)).strip()
        return f"${script}{small}$" if len(small) == 1 else f"${script}{{{small}}}$"
    if tex := _symbol(sign):
        return f"${tex}$"
    if _plain(sign) != sign:
        return text(_plain(sign))
    name = f"{sign!r} ({' with '.join(unicodedata.name(c, f'U+{ord(c):04X}') for c in sign)})"
    if unicodedata.category(sign[0])[0] not in "LM" and sign not in "«»„‚‹›":
        raise ValueError(
            f"LaTeX has no command for {name}. Leave it out, or write TeX in a head, with math=True"
        )
    warnings.warn(
        f"{name} is written as it is. pdflatex needs a package for it, such as fontenc with T1; "
        "LuaLaTeX needs only a font that has it",
        stacklevel=2,
    )
    return sign


def _in_math(sign: str) -> str:
    if sign.isascii():
        return sign
    tex = _symbol(sign)
    if tex is None:
        return rf"{{\mbox{{{_in_text(sign)}}}}}"
    return tex + " " * (not tex.endswith("}") and tex.startswith("\\"))


def _symbol(sign: str) -> str | None:
    """The sign in mathematics, if TeX has it."""
    if sign in _MATH:
        return _MATH[sign]
    base, *marks = list(unicodedata.normalize("NFD", sign))
    if marks:
        if not set(marks) <= set(_ACCENTS) or not (base.isascii() or _symbol(base)):
            return None
        tex = _ESCAPED.get(base, base).strip("$") if base.isascii() else _in_math(base)
        for mark in marks:
            tex = rf"\{_ACCENTS[mark]}{{{tex}}}"
        return tex
    name = unicodedata.name(sign, "").replace("LAMDA", "LAMBDA")
    if "Α" <= sign <= "ω" and name:
        return "\\" + (str.lower if sign.islower() else str.title)(name.split()[-1])
    if unicodedata.decomposition(sign).startswith("<font>"):
        font = "cal" if "SCRIPT CAPITAL" in name else "bf" if re.search("BOLD|STRUCK", name) else ""
        tex = _in_math(_plain(sign)).strip()
        return rf"\math{font}{{{tex}}}" if font else tex
    return None
