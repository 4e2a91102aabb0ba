"""Data runs one way: from files through readers and plain data to models, studies and reports."""

import ast
import re

import pytest
from support import ROOT

LAYERS = ["_cli", "_report", "_studies", "_engine", "_io", "_models", "_multiaxial", "_methods", "_counting", "_data"]
LAYERS += ["_resistance", "_environment", "_spectra"]
PACKAGE = ROOT / "fatjax"


def nodes(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path.relative_to(PACKAGE), node


def test_every_package_has_its_layer():
    assert {path.parent.name for path in PACKAGE.glob("_*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    above = tuple(f"fatjax.{name}" for name in LAYERS[: LAYERS.index(layer)])
    imported = [(path, node.module) for path, node in nodes(layer) if isinstance(node, ast.ImportFrom)]
    assert imported and not [(path, module) for path, module in imported if module.startswith(above)]


def test_no_module_reaches_into_anothers_private_members():
    for path in PACKAGE.rglob("*.py"):
        tree = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        own = {node.name for node in tree if isinstance(node, ast.FunctionDef)} | {"_replace", "_asdict", "_fields"}
        own |= {node.id for node in tree if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        members = [node for node in tree if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr)]
        own |= {node.attr for node in members if getattr(node.value, "id", None) == "self"}
        assert not {node.attr for node in members} - own, path
