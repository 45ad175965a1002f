"""The public API is documented, typed, and fit for a notebook."""

import doctest
import importlib
import inspect
import re
from pathlib import Path

import numpy as np
import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import qinvert
from qinvert._display import Displayed

PACKAGE = Path(qinvert.__file__).parent
MODULES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
    for path in sorted(PACKAGE.rglob("[!_]*.py")) + sorted(PACKAGE.glob("_[!_]*.py"))
]
FUNCTIONS = [name for name in qinvert.__all__ if inspect.isfunction(getattr(qinvert, name))]
CLASSES = [name for name in qinvert.__all__ if name not in FUNCTIONS]
METHODS = [
    f"{name}.{member}"
    for name in CLASSES
    for member, value in vars(getattr(qinvert, name)).items()
    if not member.startswith("_") and (inspect.isfunction(value) or isinstance(value, classmethod))
]
NOT_REQUIRED = {
    "GL01",  # the summary starts on the line of the quotes, as everywhere in this project
    "ES01",  # a one-line summary may be enough
    "SA01",  # "See Also" is optional
}


def resolve(name):
    found = qinvert
    for part in name.split("."):
        found = getattr(found, part)
    return found


@pytest.mark.parametrize("name", FUNCTIONS + CLASSES + METHODS)
def test_the_api_is_documented(name):
    """Every parameter and result is described, in order and with its type, and has an example."""
    excused = NOT_REQUIRED | ({"EX01"} if name in METHODS else set())
    errors = validate(f"qinvert.{name}")["errors"]
    assert not [f"{code}: {message}" for code, message in errors if code not in excused]


@pytest.mark.parametrize("name", CLASSES)
def test_properties_are_documented(name):
    for member, value in vars(resolve(name)).items():
        if isinstance(value, property) and not member.startswith("_"):
            assert value.__doc__, member


@pytest.mark.parametrize("name", FUNCTIONS + CLASSES + METHODS)
def test_a_parameter_with_a_unit_in_its_name_gives_it_in_words(name):
    units = {"_km_s": "km/s", "_km": "km", "_hz": "Hz", "_mpa": "MPa", "_s": r"\bs\b|seconds"}
    for parameter in NumpyDocString(inspect.getdoc(resolve(name)))["Parameters"]:
        ending = next((ending for ending in units if parameter.name.endswith(ending)), None)
        if ending:
            assert re.search(units[ending], " ".join(parameter.desc)), parameter.name


@pytest.mark.parametrize("name", FUNCTIONS + METHODS)
def test_parameters_and_results_have_real_types(name):
    signature = inspect.signature(resolve(name))
    types = {key: value.annotation for key, value in signature.parameters.items() if key != "self"}
    for key, annotation in (types | {"return": signature.return_annotation}).items():
        assert annotation not in ("Any", "Any | None", inspect.Parameter.empty), key


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_types_that_functions_return_are_exported(name):
    function = resolve(name)
    for word in re.findall(r"\w+", inspect.signature(function).return_annotation):
        returned = function.__globals__.get(word)
        if inspect.isclass(returned) and returned.__module__.startswith("qinvert"):
            assert getattr(qinvert, word) is returned
            assert issubclass(returned, Displayed)
            assert returned.__repr__ is Displayed.__repr__


@pytest.mark.parametrize("module", MODULES)
def test_docstring_examples_run(module, tmp_path, monkeypatch, quick_posterior):
    import matplotlib.pyplot as plt

    monkeypatch.chdir(tmp_path)
    loaded = importlib.import_module(module)
    # Some public classes say that they belong to `qinvert`, which hides them from doctest.
    source = Path(loaded.__file__).read_text("utf-8")
    hidden = {
        name: resolve(name)
        for name in CLASSES
        if resolve(name).__module__ == "qinvert" and re.search(rf"^class {name}\b", source, re.M)
    }
    monkeypatch.setattr(loaded, "__test__", hidden, raising=False)
    result = doctest.testmod(loaded, globs={"qinvert": qinvert, "np": np})
    plt.close("all")
    assert not result.failed
    assert bool(result.attempted) == (">>>" in source)


def test_the_manual_lists_the_api():
    page = (PACKAGE.parent / "docs" / "reference" / "python.md").read_text("utf-8")
    assert not [name for name in qinvert.__all__ if f"`{name}`" not in page]
