import ast
import doctest
import importlib
from pathlib import Path

import numpy as np
import pytest

import qinvert

PACKAGE = Path(qinvert.__file__).parent
MODULES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))
SCIENCE = {
    "earth": set(),
    "spectra": {"earth"},
    "rays": {"earth"},
    "operators": {"earth", "rays"},
    "inversion": {"earth", "rays", "operators"},
    "appraisal": {"earth", "spectra", "rays", "operators", "inversion"},
    "site": {"earth", "spectra"},
    "scaling": {"earth", "spectra", "rays", "site"},
}
MAY_IMPORT = SCIENCE | {
    "io": set(SCIENCE),
    "workflows": {*SCIENCE, "io"},
    "report": {*SCIENCE, "io", "workflows"},
}
SHARED = {"_base", "_display", "_errors", "_notes", "_parallel", "_version"}


@pytest.mark.parametrize("module", [m for m in MODULES if m.parts[0] in MAY_IMPORT], ids=str)
def test_imports_flow_one_way(module):
    package, used, called = module.parts[0], set(), set()
    for node in ast.walk(ast.parse((PACKAGE / module).read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level == len(module.parts):
            assert node.module.split(".")[0] in MAY_IMPORT[package] | SHARED
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            used.add(node.module.split(".")[0])
        elif isinstance(node, ast.Import):
            used |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            called.add(node.func.id)
    assert not used & {"qinvert", "click"}
    assert not called & {"print", "exit"}
    if package in SCIENCE:
        assert not used & {"matplotlib", "pathlib", "os", "sys", "obspy"}
        assert "open" not in called


def test_docstring_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = (
        ".".join(["qinvert", *m.with_suffix("").parts])
        for m in MODULES
        if not m.name.startswith("__")
    )
    results = [
        doctest.testmod(importlib.import_module(name), extraglobs={"qinvert": qinvert, "np": np})
        for name in names
    ]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20


def test_the_api_is_documented():
    page = (Path(__file__).parents[1] / "docs" / "python.md").read_text("utf-8")
    for name in qinvert.__all__:
        assert getattr(qinvert, name).__doc__
        assert f"`{name}`" in page
