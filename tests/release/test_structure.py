import ast
import subprocess
import sys

from support import ROOT

LAYERS = [
    "_cli",
    "_report",
    "_io",
    "_studies",
    "_engine",
    "_models",
    "_methods",
    "_counting",
    "_resistance",
    "_spectra",
]


def imports(path):
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_point_one_way():
    for at, layer in enumerate(LAYERS):
        banned = tuple(f"fatjax.{above}" for above in LAYERS[:at]) + ("hydra", "pandas", "matplotlib", "xarray") * (
            at > 2
        )
        paths = list((ROOT / "fatjax" / layer).rglob("*.py"))
        assert paths and not [(path, name) for path in paths for name in imports(path) if name.startswith(banned)]


def test_importing_changes_no_jax_setting():
    code = (
        "import jax; before = dict(jax.config.values); import fatjax\n"
        "for name in fatjax.__all__: getattr(fatjax, name)\n"
        "assert all(jax.config.values[key] == value for key, value in before.items())"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
