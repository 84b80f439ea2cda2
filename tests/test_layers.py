"""Imports point one way."""

import ast
from importlib.util import resolve_name

import pytest
from support import ROOT

import ranknull

PACKAGE = ROOT / "src" / "ranknull"
# Each imports only from those before it.
LAYERS = (
    *("__version__", "workflow", "common", "jit", "inputs", "counting", "coefficients"),
    *("distributions", "copulas", "tables", "nulls", "inference", "files", "building", "batch"),
    *("plots", "cli"),
)


def imported(source, package):
    """Every dotted name that is imported, or reached as an attribute of `ranknull` itself."""
    nodes, aliases = list(ast.walk(ast.parse(source))), {"ranknull"}
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
            aliases |= {alias.asname for alias in node.names if alias.name == "ranknull"}
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in aliases:
            yield f"ranknull.{node.attr}"


def layer_of(name):
    """A public name, such as `ranknull.pvalue`, belongs where it is defined."""
    top = name.split(".")[1]
    return layer_of(getattr(ranknull, top).__module__) if top in ranknull.__all__ else top


def upward_imports(source, package, layer):
    ours = [name for name in imported(source, package) if name.startswith("ranknull.")]
    return [name for name in ours if layer_of(name) not in LAYERS[: LAYERS.index(layer) + 1]]


def test_every_package_has_its_place():
    tops = {path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}
    assert {top.removesuffix(".py") for top in tops} == {"__init__", "__main__", *LAYERS[1:]}


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_no_import_runs_upward(layer):
    upward = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for path in (*PACKAGE.glob(f"{layer}/**/*.py"), *PACKAGE.glob(f"{layer}.py"))
        for package in [".".join(path.parent.relative_to(PACKAGE.parent).parts)]
        for name in upward_imports(path.read_bytes(), package, layer)
    ]
    assert not upward, "\n".join(upward)


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("import ranknull.plots", "ranknull.plots"),
        ("from ranknull import cli, common, TableError, __version__", "ranknull.cli"),
        ("import ranknull as rn\nrn.corr_test, rn.RobustGamma", "ranknull.corr_test"),
        ("def late():\n from ranknull.nulls.tied import x", "ranknull.nulls.tied.x"),
        ("from . import exact\nfrom ..files import reader", "ranknull.files.reader"),
    ],
)
def test_every_form_of_import_is_seen(source, name):
    assert upward_imports(source, "ranknull.tables", "tables") == [name]
