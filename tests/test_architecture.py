"""The rules of docs/architecture.md, held against the source."""

import ast
import inspect
import re
from collections import Counter
from functools import cache
from pathlib import Path

import click
import pytest

import qinvert
from qinvert.cli import qinvert as top_command
from qinvert.report.sentences import catalogue

PACKAGE = Path(qinvert.__file__).parent
MODULES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))
SCIENCE = {
    "earth": set(),
    "spectra": {"earth", "inference"},
    "rays": {"earth"},
    "operators": {"earth", "rays"},
    "inversion": {"earth", "rays", "operators"},
    "inference": {"earth", "rays", "operators", "inversion"},
    "appraisal": {"earth", "spectra", "rays", "operators", "inversion", "inference"},
    "site": {"earth", "spectra"},
    "scaling": {"earth", "spectra", "rays", "site", "inference"},
}
MAY_IMPORT = SCIENCE | {
    "io": {*SCIENCE},
    "workflows": {*SCIENCE, "io"},
    "report": {*SCIENCE, "io", "workflows"},
}
SHARED = {"_base", "_display", "_errors", "_notes", "_parallel", "_version", "_wording"}
DECLARATIONS = {"_appraisals", "_options"}
WORDING = ("report/sentences", "report/appraisals")
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z0-9-]*")
MOST_POSITIONAL_ARGUMENTS = 7


def within(*packages):
    return [m for m in MODULES if m.as_posix().startswith(tuple(f"{p}/" for p in packages))]


def outside(*packages):
    return [module for module in MODULES if module not in within(*packages)]


def each(modules):
    return pytest.mark.parametrize("module", modules, ids=Path.as_posix)


@cache
def syntax(module):
    return list(ast.walk(ast.parse((PACKAGE / module).read_text("utf-8"))))


def nodes(module, kind):
    return [node for node in syntax(module) if isinstance(node, kind)]


def calls(module, name):
    return [call for call in nodes(module, ast.Call) if ast.unparse(call.func) == name]


def own_imports(module):
    """What a module imports from qinvert, as dotted names such as ``rays.first.Rays``."""
    return [
        ".".join([*module.parts[: -node.level], *filter(None, [node.module]), alias.name])
        for node in nodes(module, ast.ImportFrom)
        for alias in node.names
        if node.level
    ]


def libraries(module):
    names = [node.module for node in nodes(module, ast.ImportFrom) if not node.level]
    names += [alias.name for node in nodes(module, ast.Import) for alias in node.names]
    return {name.split(".")[0] for name in names}


def flags_named(module):
    texts = [node.value for node in nodes(module, ast.Constant) if isinstance(node.value, str)]
    return {flag for text in texts for flag in FLAG.findall(text)}


@each(within(*MAY_IMPORT))
def test_imports_flow_one_way(module):
    package = module.parts[0]
    imported = {name.split(".")[0] for name in own_imports(module)}
    assert imported <= MAY_IMPORT[package] | SHARED | DECLARATIONS | {package}
    assert not libraries(module) & {"qinvert", "click"}
    assert not calls(module, "print") + calls(module, "exit")


@each(within(*SCIENCE))
def test_the_science_opens_no_file_and_draws_nothing(module):
    assert not libraries(module) & {"matplotlib", "pathlib", "os", "sys"}
    assert not calls(module, "open")
    # ObsPy's signal processing is science, but its readers are not.
    from_obspy = [n.module for n in nodes(module, ast.ImportFrom) if "obspy" in (n.module or "")]
    assert all(name.startswith("obspy.signal") for name in from_obspy)
    assert not any("obspy" in ast.unparse(node) for node in nodes(module, ast.Import))


@each(within("io"))
def test_io_takes_only_types_and_constants_from_the_analyses(module):
    analyses = ("rays.", "operators.", "inference.", "appraisal.", "site.", "scaling.", "spectra.")
    taken = [name.split(".")[-1] for name in own_imports(module) if name.startswith(analyses)]
    assert all(name[0].isupper() for name in taken), taken


@each(within("report/sentences"))
def test_sentences_import_nothing_that_makes_notes(module):
    for name in own_imports(module):
        assert name.startswith("report.sentences") or name.split(".")[0] in SHARED | DECLARATIONS


@each(outside("cli", *WORDING))
def test_only_commands_and_sentences_know_flags(module):
    # The report's command that repeats a run is one for the command line, whoever reads it.
    assert not flags_named(module) or module.stem in {*DECLARATIONS, "run_repeat"}


@each(within(*WORDING))
def test_sentences_name_real_flags_and_only_on_the_command_line(module):
    def flags_of(command):
        inner = command.commands.values() if isinstance(command, click.Group) else ()
        own = {flag for p in command.params for flag in (*p.opts, *p.secondary_opts)}
        return own.union(*map(flags_of, inner))

    assert flags_named(module) <= flags_of(top_command)
    for_command_line = {id(n) for call in calls(module, "option") for n in ast.walk(call.args[1])}
    for node in nodes(module, ast.Constant):
        if module.stem != "__init__" and FLAG.search(str(node.value)):
            assert id(node) in for_command_line, node.value


@each(MODULES)
def test_every_note_has_a_sentence_that_takes_its_values(module):
    for call in calls(module, "Note"):
        assert isinstance(call.args[0], ast.Constant), "a code is written out, to be searchable"
        signature = inspect.signature(catalogue()[call.args[0].value])
        values = {keyword.arg: None for keyword in call.keywords}
        if None not in values:
            signature.bind(**values)


def test_every_sentence_is_used():
    used = {call.args[0].value for module in MODULES for call in calls(module, "Note")}
    assert used == catalogue().keys()


@each(MODULES)
def test_nothing_reaches_into_another_module(module):
    assert not [name for name in own_imports(module) if re.search(r"\._[a-z]", name)]
    defined = {node.name for node in nodes(module, ast.FunctionDef)}
    defined |= {node.id for node in nodes(module, ast.Name) if isinstance(node.ctx, ast.Store)}
    for node in nodes(module, ast.Attribute):
        assert node.attr != "__dict__"
        if re.match("_[a-z]", node.attr) and ast.unparse(node.value) not in ("self", "os"):
            assert node.attr in defined, ast.unparse(node)


@each(outside("operators"))
def test_only_the_operators_tell_kinds_of_ray_apart(module):
    for node in nodes(module, ast.Compare):
        assert not re.search(r"\brays\b.*'(window|eikonal)'|settings\.rays", ast.unparse(node))


@each(MODULES)
def test_long_calls_use_keywords(module):
    for call in nodes(module, ast.Call):
        if not ast.unparse(call.func).endswith(("together", "on_run")):  # lists of decorators
            assert len(call.args) <= MOST_POSITIONAL_ARGUMENTS, f"line {call.lineno}"


def test_a_class_name_has_one_meaning():
    names = Counter(node.name for module in MODULES for node in nodes(module, ast.ClassDef))
    assert not [name for name, count in names.items() if count > 1 and not name.startswith("_")]


@pytest.mark.parametrize("name", ["Source", "Spectrum", "Options", "MAX_CELLS"])
def test_a_common_name_is_defined_once(name):
    sources = [(PACKAGE / module).read_text("utf-8") for module in MODULES]
    assert sum(bool(re.search(rf"^(class {name}\b|{name} =)", text, re.M)) for text in sources) == 1


def test_no_package_shares_a_name_with_the_api():
    assert not {Path(module.parts[0]).stem for module in MODULES} & set(qinvert.__all__)
