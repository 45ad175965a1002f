"""Record the last release. `README.md` has the command.

Only what is not yet recorded is added. No entry and no stored folder is ever written twice.
"""

import inspect
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import qinvert
import qinvert.cli

from .calls import CALLS, SAMPLED
from .commands import STORED_FOLDERS
from .inputs import FORMAT_1
from .interface import all_commands, describe_command, describe_members, describe_signature
from .releases import LAST, RECORDED, as_lines, digest_of
from .results import branch_keys, follow, is_ours, reduce
from .workspace import AS_PRINTED, CASES, PYTHON, Workspace, read_folder


def require_the_release():
    """Numbers from any other code would only show that it agrees with itself."""
    checkout = Path(qinvert.__file__).parents[1]

    def git(*arguments):
        command = ["git", "-C", str(checkout), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()

    is_checkout = (checkout / ".git").exists()
    changes = git("status", "--porcelain", "--", "qinvert", "velocity_models")
    if not is_checkout or not git("rev-parse", "HEAD").startswith(LAST) or changes:
        sys.exit(
            f"qinvert is imported from {checkout}, which is not a clean checkout of {LAST}. "
            "Nothing was recorded. See tests/released/README.md."
        )


def refuse_local_paths(text, workspace):
    for path in (workspace.folder.parent, FORMAT_1.parent, Path(qinvert.__file__).parent):
        assert str(path) not in text, f"A fixture would name {path}"


def store_folders(workspace):
    for name, lines in STORED_FOLDERS[LAST].items():
        if (FORMAT_1 / name).exists():
            continue
        out = workspace.new_path()
        for line in lines:
            workspace.run(line, out=out)
        refuse_local_paths(json.dumps(read_folder(out)), workspace)
        shutil.copytree(out, FORMAT_1 / name)


def public_names():
    described = {}
    for name in qinvert.__all__:
        value = getattr(qinvert, name)
        described[name] = {"is_class": inspect.isclass(value), "parameters": parameters_of(value)}
    return described


def parameters_of(function):
    """None for a class that is made like a built-in one, or from private objects."""
    try:
        parameters = describe_signature(function)
    except ValueError:
        return None
    return None if any(each["name"].startswith("_") for each in parameters) else parameters


def objects_within(value, keys=()):
    if is_ours(value):
        yield value, keys
    for key in branch_keys(value) or ():
        yield from objects_within(follow(value, key), (*keys, key))


def returned_objects(workspace):
    """One object of each class, with the way to get it: a class that is private may be renamed."""
    described = {}
    for call in CALLS:
        for instance, keys in objects_within(workspace.returned(call)):
            classes = [cls.__name__ for cls in type(instance).__mro__]
            facts = {
                "call": call,
                "keys": keys,
                "instance_of": [name for name in classes if name in qinvert.__all__],
                "members": describe_members(instance),
            }
            described.setdefault(classes[0], facts)
    return described


def results_record(workspace, case):
    found = reduce(workspace.results(case))
    if case == f"{PYTHON}posterior":
        return {"returned": {f".{name}": found["returned"][f".{name}"] for name in SAMPLED}}
    return without_repeats(found, untouched=reduce(workspace.results_before(case)))


def without_repeats(found, *, untouched):
    """Leave out what a command found in its folder, and name what it also printed."""
    record = {}
    for file, tree in found.items():
        if file == "result.json" and same(tree, found["printed"]):
            record[file] = AS_PRINTED
        elif file == "result.json" and file in untouched:
            earlier, entries = untouched[file]["appraisal"], tree["appraisal"].items()
            added = {name: entry for name, entry in entries if not same(entry, earlier.get(name))}
            record[file] = {"appraisal": added, "files": tree["files"]}
        elif not same(tree, untouched.get(file)):
            record[file] = tree
    return record


def same(first, second):
    return json.dumps(first) == json.dumps(second)  # as text, so that NaN equals NaN


def add(name, entries, workspace):
    file = RECORDED / LAST / f"{name}.json"
    earlier = json.loads(file.read_bytes()) if file.exists() else {}
    text = as_lines(entries | earlier, levels=2) + "\n"
    refuse_local_paths(text, workspace)
    file.write_text(text, encoding="utf-8")


def main():
    require_the_release()
    (RECORDED / LAST).mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder) / "inputs")
        store_folders(workspace)
        commands = all_commands(qinvert.cli.qinvert)
        records = {
            "names": public_names(),
            "objects": returned_objects(workspace),
            "options": {path: describe_command(command) for path, command in commands.items()},
            "results": {case: results_record(workspace, case) for case in CASES},
        }
        for name, entries in records.items():
            add(name, entries, workspace)
    print(f"The digest of {LAST}, for releases.py, is {digest_of(LAST)}.")


if __name__ == "__main__":
    main()
