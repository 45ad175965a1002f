"""Record the fixtures from the release. `README.md` has the command.

Records are written afresh. A folder that is already in ``tests/format-1`` is never touched.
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

from .calls import CALLS
from .commands import COMMANDS, STORED_FOLDERS
from .interface import all_commands, describe_command, describe_members, describe_signature
from .results import branch_keys, follow, is_ours, reduce
from .workspace import FORMAT_1, RECORDED, Workspace, read_folder

RELEASED_COMMIT = "4e00c5cd1bf4ff57841b899859cff0a474bfe147"


def require_the_release():
    """Numbers from any other code would only show that it agrees with itself."""
    checkout = Path(qinvert.__file__).parents[1]

    def git(*arguments):
        command = ["git", "-C", str(checkout), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()

    is_checkout = (checkout / ".git").exists()
    changes = git("status", "--porcelain", "--", "qinvert", "velocity_models")
    if not is_checkout or git("rev-parse", "HEAD") != RELEASED_COMMIT or changes:
        sys.exit(
            f"qinvert is imported from {checkout}, which is not a clean checkout of "
            f"{RELEASED_COMMIT[:7]}. Nothing was recorded. See tests/released/README.md."
        )


def refuse_local_paths(text, workspace):
    for path in (workspace.folder.parent, FORMAT_1.parent, Path(qinvert.__file__).parent):
        assert str(path) not in text, f"A fixture would name {path}"


def store_folders(workspace):
    for name, lines in STORED_FOLDERS.items():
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
        # An exception has no signature, and the constructor of Rays takes private objects.
        parameters = None if name in ("InputError", "Rays") else describe_signature(value)
        described[name] = {"is_class": inspect.isclass(value), "parameters": parameters}
    return described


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


def command_record(workspace, name):
    """Leave out the files that the command found in its folder, and name those that repeat."""
    found = reduce(workspace.results(name))
    untouched = reduce(workspace.results_before(name))
    record = {}
    for file, tree in found.items():
        if file == "result.json" and same(tree, found["printed"]):
            record[file] = "as printed"
        elif file == "result.json" and file in untouched:
            record[file] = {"appraisal": tree["appraisal"], "files": tree["files"]}
        elif not same(tree, untouched.get(file)):
            record[file] = tree
    return record


def same(first, second):
    return json.dumps(first) == json.dumps(second)  # as text, so that NaN equals NaN


def write(name, records, workspace):
    """One line for each part of each record, so that a difference between versions is legible."""

    def compact(value):
        return json.dumps(value, separators=(",", ":"), ensure_ascii=False)

    blocks = []
    for case, record in records.items():
        lines = ",\n".join(f"  {compact(key)}:{compact(part)}" for key, part in record.items())
        blocks.append(f"{compact(case)}:{{\n{lines}\n}}")
    text = "{\n" + ",\n".join(blocks) + "\n}\n"
    refuse_local_paths(text, workspace)
    (RECORDED / f"{name}.json").write_text(text, encoding="utf-8")


def main():
    require_the_release()
    RECORDED.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder) / "inputs")
        store_folders(workspace)
        commands = all_commands(qinvert.cli.qinvert)
        fixtures = {
            "names": public_names(),
            "objects": returned_objects(workspace),
            "options": {path: describe_command(command) for path, command in commands.items()},
            "commands": {name: command_record(workspace, name) for name in COMMANDS},
            "calls": {name: reduce({"returned": workspace.returned(name)}) for name in CALLS},
        }
        for name, records in fixtures.items():
            write(name, records, workspace)


if __name__ == "__main__":
    main()
