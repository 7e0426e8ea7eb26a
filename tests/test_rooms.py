"""The layout of crlib, as docs/developing.md draws it."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest
from helpers import ROOT

PARTS_OF_THE_METHOD = {"solver", "estimator", "examples"}
BASE = {"_support", "numpy"}
METHOD = BASE | {"method", "qp", "mesh", "data", "limits", "scipy"}
PLOTS = METHOD | {"files", "matplotlib", "mpl_toolkits", "contourpy", "PIL"}
MAY_IMPORT = {
    "labs": PLOTS | {"plots", "ipywidgets", "traitlets", "plotly"},
    "exercises": PLOTS | {"plots", "ipywidgets"},
    "plots": PLOTS,
    "files": METHOD | {"meshio", "h5py"},
    "method": METHOD,
    "qp": BASE | {"scipy"},
    "mesh": BASE | {"limits", "scipy"},
    "data": BASE,
    "limits": set(),
    "_support": BASE,
}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted((ROOT / "crlib").rglob("*.py"))
}
NODES = {
    name: list(ast.walk(ast.parse(p.read_text(encoding="utf-8")))) for name, p in FILES.items()
}


def home(module):
    """The folder that a module lies in, or the module itself if it lies at the top."""
    return ".".join(module.split(".")[:2])


def room(module):
    if not module.startswith("crlib."):
        return module.split(".")[0]
    name = module.split(".")[1]
    flat = FILES[home(module)].name != "__init__.py" and name != "limits"
    return "method" if flat or name in PARTS_OF_THE_METHOD else name


def imports(module):
    """Each module that is imported, anywhere in the file, with the name taken from it if any."""
    package = FILES[module].parent.relative_to(ROOT).parts
    for node in NODES[module]:
        if isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) + 1 - node.level] if node.level else ()
            source = ".".join(filter(None, [*above, node.module]))
            for alias in node.names:
                whole = f"{source}.{alias.name}"
                yield (whole, "") if whole in FILES else (source, alias.name)


def private(name):
    """Names that end in an underscore too, and a NamedTuple's `_replace`, are others' protocols."""
    return name.startswith("_") and not name.endswith("_") and name != "_replace"


def test_imports_only_go_down():
    upward = [
        f"{module} imports {source}"
        for module in FILES.keys() - {"crlib"}
        for source, _ in imports(module)
        if room(source) not in {room(module), *MAY_IMPORT[room(module)], *sys.stdlib_module_names}
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: {source for source, _ in imports(module)} for module in FILES}
    folders = {home(module): set() for module in FILES}
    for module, sources in graph.items():
        folders[home(module)] |= set(map(home, sources)) - {home(module)}
    for edges in (graph, folders):
        assert list(TopologicalSorter(edges).static_order())  # or a CycleError names the circle


def test_underscore_names_stay_at_home():
    defined = {home(module): set() for module in FILES}
    for module, nodes in NODES.items():
        for node in nodes:
            stored = isinstance(getattr(node, "ctx", None), ast.Store)
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                defined[home(module)].add(node.name)
            elif stored and isinstance(node, ast.Name):
                defined[home(module)].add(node.id)
            elif stored and isinstance(node, ast.Attribute) and ast.unparse(node.value) == "self":
                defined[home(module)].add(node.attr)
    strays = []
    for module, nodes in NODES.items():
        for source, name in imports(module):
            hidden = any(map(private, source.split(".")[2:])) and home(source) != home(module)
            if hidden or private(name):
                strays.append(f"{module} imports {source} {name}")
        used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        strays += [f"{module} uses .{n}" for n in used - defined[home(module)] if private(n)]
    assert strays == []


def test_the_top_level_is_short_and_the_map_shows_all_of_it():
    top = {home(module).removeprefix("crlib.") for module in FILES.keys() - {"crlib"}}
    page = (ROOT / "docs/developing.md").read_text(encoding="utf-8")
    assert [name for name in top if not re.search(rf"`{name}/?`", page)] == []
    assert [name for name in top if private(name)] == ["_support"]
    assert len(list((ROOT / "crlib").glob("*.py"))) <= 22


@pytest.mark.parametrize(
    ("module", "loaded"),
    [
        ("crlib", ["numpy"]),
        ("crlib.plots", ["numpy", "matplotlib"]),
        ("crlib.labs", ["numpy", "matplotlib", "ipywidgets"]),
        pytest.param("crlib_server", [], marks=pytest.mark.slow),
    ],
)
def test_heavy_libraries_load_on_first_use(module, loaded):
    heavy = ["numpy", "matplotlib", "ipywidgets", "plotly", "meshio", "h5py"]
    code = f"import sys, {module}; print(*[m for m in {heavy} if m in sys.modules])"
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split() == loaded
    )


def test_no_text_is_run_as_python():
    names = {node.id for nodes in NODES.values() for node in nodes if isinstance(node, ast.Name)}
    assert not names & {"eval", "exec"}
