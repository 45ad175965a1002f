"""The signatures and docstrings that users read agree with each option's one declaration."""

import ast
import inspect
from dataclasses import asdict
from typing import get_args

import pytest
from numpydoc.docscrape import NumpyDocString

import qinvert
from qinvert._appraisals import APPRAISALS, RESAMPLED_BY
from qinvert._options import (
    BOREHOLE_OPTIONS,
    DATUM,
    DECAY_OPTIONS,
    GEOMETRY_OPTIONS,
    INVERSION_OPTIONS,
    MEASURE_OPTIONS,
    MISFIT,
    PENALTY,
    RAY_OPTIONS,
    SOURCE_OPTIONS,
    WEIGHT,
)
from qinvert.appraisal.bootstrap import ResampledUnit
from qinvert.inversion.settings import Datum, MisfitName, PenaltyName, WeightRule
from qinvert.workflows.invert import InversionOptions

OPTIONS = {kind.load_function(): kind.options for kind in APPRAISALS.values()}
OPTIONS[qinvert.invert] = INVERSION_OPTIONS
OPTIONS[qinvert.Decay] = DECAY_OPTIONS
OPTIONS[qinvert.Source] = SOURCE_OPTIONS
OPTIONS[qinvert.measure] = MEASURE_OPTIONS
OPTIONS[qinvert.analyse_borehole] = BOREHOLE_OPTIONS
OPTIONS[qinvert.forward] = (*GEOMETRY_OPTIONS, *RAY_OPTIONS)


@pytest.mark.parametrize("function", OPTIONS, ids=lambda function: function.__name__)
def test_a_function_has_the_declared_defaults_and_documents_them(function):
    assert getattr(qinvert, function.__name__) is function
    parameters = inspect.signature(function).parameters
    types = {each.name: each.type for each in NumpyDocString(function.__doc__)["Parameters"]}
    for option in OPTIONS[function]:
        default = parameters[option.name].default
        assert option.default == (None if default is inspect.Parameter.empty else default)
        if option.default is not None:
            assert ast.literal_eval(types[option.name].partition(", default ")[2]) == default


@pytest.mark.parametrize("kind", APPRAISALS.values(), ids=APPRAISALS)
def test_a_record_has_every_argument_of_its_function(kind):
    _, *names = inspect.signature(kind.load_function()).parameters
    assert set(names) - {"executor", "progress"} == {option.name for option in kind.options}
    assert kind.has_workers == ("executor" in names)


def test_the_settings_of_a_run_are_the_options_of_an_inversion():
    defaults = {option.name: option.default for option in INVERSION_OPTIONS}
    assert asdict(qinvert.Settings()) == defaults
    assert InversionOptions.__annotations__.keys() == defaults.keys()


@pytest.mark.parametrize(
    ("option", "annotation"),
    [
        (DATUM, Datum),
        (WEIGHT, WeightRule),
        (PENALTY, PenaltyName),
        (MISFIT, MisfitName),
        (RESAMPLED_BY, ResampledUnit),
    ],
)
def test_the_choices_are_those_of_the_annotation(option, annotation):
    assert option.choices == get_args(annotation)
