import csv
import os
import shutil
import subprocess
import warnings

import meshio
import numpy as np
import pytest
from helpers import random_problem
from numpy.testing import assert_allclose

import crlib
from crlib import Table, plots

TABLE = Table(
    {
        "N": [10, 40],
        "η² & 5%_<b>": [1 / 3, -2.5e-7],
        "=EOC": [np.nan, 1.0],
        "note": ["@a,b", "\\x$"],
    },
    {"=EOC": ".2f"},
)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_vtu_holds_the_results_and_the_mesh(tmp_path, dim):
    solution = crlib.solve(random_problem(dim, 0))
    path = crlib.write_vtu(tmp_path / "a b.vtu", solution)
    data = {name: blocks[0] for name, blocks in meshio.read(path).cell_data.items()}
    assert np.array_equal(data["u"], solution.cell_means)
    assert np.array_equal(data["multiplier"], solution.multiplier)
    assert np.array_equal(data["flux"][:, :dim], solution.gradient)
    assert np.array_equal(data["indicators"], crlib.estimate(solution).indicators)
    assert_allclose(crlib.read_mesh(path).barycenters, solution.mesh.barycenters)


def test_csv_has_all_digits_and_no_spreadsheet_formula(tmp_path):
    with TABLE.write(tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [
            ["N", "η² & 5%_<b>", "'=EOC", "note"],
            ["10", "0.3333333333333333", "", "'@a,b"],
            ["40", "-2.5e-07", "1.0", "\\x$"],
        ]


def test_latex_escapes_text(tmp_path):
    assert TABLE.write(tmp_path / "t.tex").read_text(encoding="utf-8").splitlines()[2:5] == [
        r"N & $\eta$$^2$ \& 5\%\_$<$b$>$ & =EOC & note \\ \hline",
        r"$10$ & $0.3333$ & -- & @a,b \\",
        r"$40$ & $-2.5 \cdot 10^{-7}$ & $1.00$ & \textbackslash{}x\$ \\",
    ]


def latex_head(folder, head, **options):
    lines = Table({head: [1]}, **options).write(folder / "t.tex").read_text("utf-8").splitlines()
    return lines[2].removesuffix(r" \\ \hline")


@pytest.mark.parametrize(
    ("head", "as_text", "as_formula"),
    [
        ("η₁₂", r"$\eta$$_1$$_2$", r"$\eta _{12}$"),
        ("h⁻¹", "h$^-$$^1$", "$h^{-1}$"),
        ("∂Ω", r"$\partial$$\Omega$", r"$\partial \Omega $"),
        ("a≠b", r"a$\ne$b", r"$a\ne b$"),
        ("λ̄ₕ", r"$\bar{\lambda }$$_h$", r"$\bar{\lambda }_{h}$"),
        ("ℝᵈ", r"$\mathbf{R}$$^d$", r"$\mathbf{R}^{d}$"),
        ("5°", "5°", r"$5{\mbox{°}}$"),
        ("u\u0303±µ", "ũ±µ", r"$\tilde{u}\pm \mu $"),
    ],
)
def test_signs_are_translated_for_latex(tmp_path, head, as_text, as_formula):
    assert latex_head(tmp_path, head) == as_text
    assert latex_head(tmp_path, f"${head}$", math=True) == as_formula


def test_a_sign_without_a_command_is_named_and_the_old_file_stays(tmp_path):
    before = TABLE.write(tmp_path / "t.tex").read_bytes()
    with pytest.raises(ValueError, match=r"'☃' \(SNOWMAN\)"):
        Table({"a": ["☃"]}).write(tmp_path / "t.tex")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]
    with pytest.warns(UserWarning, match="'ж'.*LuaLaTeX"):
        assert latex_head(tmp_path, "ж") == "ж"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_pdflatex_sets_whatever_is_written_in_silence(tmp_path):
    blocks = [(0, 0x400), (0x1D00, 0x2400), (0x25A0, 0x2800), (0x1D400, 0x1D800)]
    signs = [chr(code) for ends in blocks for code in range(*ends)]
    heads = []
    with warnings.catch_warnings(action="error"):
        for sign in signs:
            for head in [f"a{sign}b"] + [f"$a{sign}b$"] * (not sign.isascii()):
                try:
                    heads.append(Table({head: []}, math=head[0] == "$")._latex())
                except (ValueError, UserWarning):
                    continue
    body = "\n".join(heads)
    source = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "a.tex").write_text(source, "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-3000:]
    assert len(heads) > 3000


def test_a_csv_file_for_excel(tmp_path):
    plain = TABLE.write(tmp_path / "t.csv").read_bytes()
    assert plain.startswith("N,η²".encode())
    assert TABLE.write(tmp_path / "t.csv", excel=True).read_bytes() == b"\xef\xbb\xbf" + plain
    lines = TABLE.write(tmp_path / "t.csv", excel=True, decimal=",").read_text("utf-8-sig")
    assert lines.splitlines()[1:] == ["10;0,3333333333333333;;'@a,b", "40;-2,5e-07;1,0;\\x$"]
    with pytest.raises(ValueError, match="must end in .csv$"):
        TABLE.write(tmp_path / "t.tex", excel=True)


def test_a_masked_entry_is_no_value(tmp_path):
    table = Table({"n": [1, 2], "a": np.ma.masked_equal([1.5, -999], -999)})
    assert table.write(tmp_path / "t.csv").read_text().splitlines() == ["n,a", "1,1.5", "2,"]


def test_html_escapes_text():
    assert "<th>η² &amp; 5%_&lt;b&gt;</th>" in TABLE._repr_html_()


def test_heads_are_mathematics_only_on_request_and_entries_never(tmp_path):
    columns = {"EOC of $η_C^2$ <b>": ["$x$"], "in US$": [1], r"$\|z‖ < 1$": [2]}
    assert 'class="math"' not in Table(columns)._repr_html_()
    table, quiet = Table(columns, math=True), 'class="tex2jax_ignore mathjax_ignore"'
    html = table._repr_html_()
    assert rf'<span class="math">\(η_C^2\)</span><span {quiet}> &lt;b&gt;</span>' in html
    assert f"<span {quiet}>in US$</span>" in html and f"<tbody {quiet}><tr><td>$x$" in html
    assert table.write(tmp_path / "t.tex").read_text().splitlines()[2] == (
        r"EOC of $\eta _C^2$ $<$b$>$ & in US\$ & $\|z\|  < 1$ \\ \hline"
    )


def test_mathematical_heads_in_files(tmp_path):
    table = Table({"$ρ̃ h⁻¹²$": [1]}, math=True)
    assert r"$\tilde{\rho } h^{-12}$ \\" in table.write(tmp_path / "t.tex").read_text()
    assert table.write(tmp_path / "t.csv").read_text("utf-8-sig").split("\n")[0] == "ρ̃ h⁻¹²"


def test_a_summary_lowers_its_indices():
    html = crlib.estimate(crlib.solve(crlib.examples.string()))._repr_html_()
    assert "η<sub>A</sub>" in html


def test_a_rounded_zero_has_no_sign():
    assert repr(Table({"a": [-1e-17]}, ".2f")).split() == ["a", "0.00"]


@pytest.mark.parametrize(("name", "start"), [("f.pdf", b"%PDF"), ("f.PNG", b"\x89PNG")])
def test_figures(tmp_path, name, start):
    fig, ax = plots.figure()
    plots.contact(ax, crlib.solve(crlib.examples.ball()))
    assert plots.save(fig, tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize("suffix", ["vtu", "csv", "tex", "pdf", "png"])
def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch, suffix):
    path, (fig, _) = tmp_path / f"old.{suffix}", plots.figure()
    path.write_text("precious")

    def disk_full(target, *_, **__):
        with open(target, "w") as file:
            file.write("half")
        raise OSError("no space left")

    monkeypatch.setattr(meshio.vtu, "write", disk_full)
    monkeypatch.setattr(fig, "savefig", disk_full)
    monkeypatch.setattr(type(path), "write_bytes", disk_full)
    with pytest.raises(OSError, match="no space"):
        if suffix == "vtu":
            crlib.write_vtu(path, crlib.solve(crlib.examples.ball()))
        else:
            TABLE.write(path) if suffix in ("csv", "tex") else plots.save(fig, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize(("name", "cause"), [("t.xls", ".csv or .tex"), ("no/t.csv", "no folder")])
def test_bad_names_are_refused(tmp_path, name, cause):
    with pytest.raises(ValueError, match=cause):
        TABLE.write(tmp_path / name)


def test_a_folder_without_permission_is_tried_once(tmp_path, monkeypatch):
    tried = []

    def refuse(path, *_):
        tried.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "mkdir", refuse)
    with pytest.raises(PermissionError, match="cannot write .*t.csv.*Access is denied"):
        TABLE.write(tmp_path / "t.csv")
    assert len(tried) == 1
