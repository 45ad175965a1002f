"""Run command lines among the inputs, and collect what they print and write."""

import contextlib
import csv
import io
import itertools
import json
import math
import re
import shlex
import shutil
from pathlib import Path

from qinvert.cli import main

from .calls import CALLS
from .commands import COMMANDS
from .inputs import FORMAT_1, write_inputs
from .releases import LAST, read_record

PYTHON = "python-"
CASES = [*COMMANDS, *(PYTHON + name for name in CALLS)]
AS_PRINTED = "as printed"
"""It stands in a record for a result.json that the command also printed."""
APPRAISALS = (
    "bootstrap",
    "bounds",
    "force",
    "layers",
    "perturb",
    "ratio",
    "resolution",
    "seismicity",
    "total-q",
)


class Workspace:
    """A folder with the inputs, in which each case runs at most once."""

    def __init__(self, folder):
        write_inputs(folder)
        self.folder = folder
        self._numbers = itertools.count()
        self._finished = {}
        self._returned = {}

    def new_path(self):
        return self.folder / f"output-{next(self._numbers)}"

    def copy_of(self, name):
        """A copy of a stored folder, or of the folder that a case writes."""
        original = self._run_case(name)[1] if name in COMMANDS else FORMAT_1 / name
        return Path(shutil.copytree(original, self.new_path() / name))

    def run(self, line, *, out=None, as_json=True, report=False):
        """Run a line of `commands.py`. Return its standard output, and the folder it wrote to."""
        out = out or self.new_path()
        words = [self._expand(word, out) for word in shlex.split(line)]
        written = None
        if words[0] in APPRAISALS:
            written = self.folder / words[1]
        elif "--out" in words:
            written = out
        if written and not report:
            words.append("--no-report")
        if as_json:
            words.append("--json")
        printed, messages = io.StringIO(), io.StringIO()
        with (
            contextlib.chdir(self.folder),
            contextlib.redirect_stdout(printed),
            contextlib.redirect_stderr(messages),
        ):
            status = main(words)
        assert status == 0, f"qinvert {line}\n{messages.getvalue()}"
        return printed.getvalue(), written

    def results(self, name):
        """What a call ``returned``, or what a command ``printed`` and each file of its folder."""
        if name.startswith(PYTHON):
            return {"returned": self.returned(name.removeprefix(PYTHON))}
        printed, written = self._run_case(name)
        parse = parse_csv if name.endswith("-as-csv") else json.loads
        return {"printed": parse(printed)} | (read_folder(written) if written else {})

    def results_before(self, name):
        """The files of the run that a case appraises, as they were before it."""
        command, *words = shlex.split(COMMANDS.get(name, name))
        if command not in APPRAISALS:
            return {}
        return read_folder(self.folder / self._expand(words[0], out=None))

    def returned(self, name):
        """What a call of `calls.py` returns."""
        if name not in self._returned:
            with contextlib.chdir(self.folder):
                self._returned[name] = CALLS[name]()
        return self._returned[name]

    def _run_case(self, name):
        if name not in self._finished:
            self._finished[name] = self.run(COMMANDS[name], as_json=not name.endswith("-as-csv"))
        return self._finished[name]

    def _expand(self, word, out):
        if word == "OUT":
            return str(out)
        # The path is relative, since a run stores its command.
        return re.sub(
            r"\{(.+)\}", lambda match: str(self.copy_of(match[1]).relative_to(self.folder)), word
        )


def released_results(case):
    """The record of a case."""
    record = read_record(LAST, "results")[case]
    if record.get("result.json") == AS_PRINTED:
        return record | {"result.json": record["printed"]}
    return record


def read_folder(folder):
    """The tables and JSON documents in a folder, by their relative paths."""
    parsers = {".csv": parse_csv, ".json": json.loads}
    return {
        path.relative_to(folder).as_posix(): parsers[path.suffix](path.read_text("utf-8-sig"))
        for path in sorted(folder.rglob("*"))
        if path.suffix in parsers
    }


def parse_csv(text):
    """A table as columns. A column is of numbers if all its cells are, with NaN for a blank."""
    lines = (line for line in text.splitlines() if not line.startswith("#"))
    header, *rows = csv.reader(lines)
    columns = {}
    for index, name in enumerate(header):
        cells = [row[index] for row in rows]
        try:
            # A station such as 041 is a label, which must keep its zero.
            columns[name] = cells if name == "station" else [parse_number(cell) for cell in cells]
        except ValueError:
            columns[name] = cells
    return columns


def parse_number(cell):
    return float(cell) if cell else math.nan
