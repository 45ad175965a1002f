"""Describe signatures, objects and commands, and find the changes that would break a caller."""

import inspect
import json
import numbers
from collections.abc import Mapping

import click
import numpy as np

import qinvert.cli

from .results import is_ours

PROTOCOLS = ("__len__", "__contains__", "__getitem__")
POSITIONAL = "POSITIONAL_OR_KEYWORD"
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")
MADE_ANEW = "<factory>"
"""How a dataclass shows a default that it makes for each instance."""


def describe_signature(function):
    """Each parameter's name, kind and default. A required one has no default."""
    described = []
    for parameter in inspect.signature(function).parameters.values():
        facts = {"name": parameter.name, "kind": parameter.kind.name}
        if parameter.default is not parameter.empty:
            is_factory = repr(parameter.default) == MADE_ANEW
            facts["default"] = MADE_ANEW if is_factory else as_json(parameter.default)
        described.append(facts)
    return described


def as_json(value):
    return json.loads(json.dumps(value, default=repr))


def signature_breaks(recorded, function):
    today = describe_signature(function)
    by_name = {parameter["name"]: parameter for parameter in today}
    for position, old in enumerate(recorded):
        name, new = old["name"], by_name.get(old["name"])
        if old["kind"] in VARIADIC:
            continue  # `calls.py` passes each keyword that went this way
        if new is None or new["kind"] not in (old["kind"], POSITIONAL):
            yield f"{name} is no longer accepted as it was"
        elif old["kind"] == POSITIONAL and today.index(new) != position:
            yield f"{name} has moved from position {position} to {today.index(new)}"
        elif "default" in old and "default" not in new:
            yield f"{name} is now required"
        elif "default" in old and old["default"] not in (new["default"], MADE_ANEW):
            yield f"the default of {name} was {old['default']!r}, and is {new['default']!r}"
    known = {parameter["name"] for parameter in recorded}
    for new in today:
        if new["name"] not in known and "default" not in new and new["kind"] not in VARIADIC:
            yield f"{new['name']} is new and required"


def kind_of(value):
    """What a caller may do with a value, without the name of its class."""
    kinds = {
        "array": np.ndarray,
        "mapping": Mapping,
        "text": str,
        "tuple": tuple,
        "list": list,
        "flag": bool | np.bool_,
        "number": numbers.Number,
        "none": type(None),
    }
    for kind, types in kinds.items():
        if isinstance(value, types):
            return kind
    assert is_ours(value), f"{value!r} is of an unknown kind"
    return "object"


def describe_members(instance):
    """The signature of each public method, and the kind of each public attribute."""
    members = {name: "protocol" for name in PROTOCOLS if hasattr(type(instance), name)}
    for name in dir(instance):
        if not name.startswith("_") and not is_built_in(instance, name):
            member = getattr(instance, name)
            members[name] = describe_signature(member) if callable(member) else kind_of(member)
    return members


def is_built_in(instance, name):
    """Whether a member comes from str or dict, as most of a note's and a table's do."""
    return any(isinstance(instance, base) and hasattr(base, name) for base in (str, dict))


def member_breaks(recorded, instance):
    for name, old in recorded.items():
        if not hasattr(instance, name):
            yield f"{name} is gone"
        elif isinstance(old, list):
            yield from (f"{name}: {why}" for why in signature_breaks(old, getattr(instance, name)))
        elif old != "protocol" and kind_of(getattr(instance, name)) != old:
            yield f"{name} was of the kind {old}, and is {getattr(instance, name)!r}"


def all_commands(command, path="qinvert"):
    """Every command and group, by the words that call it."""
    found = {path: command}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= all_commands(command.get_command(context, name), f"{path} {name}")
    return found


def describe_command(command):
    """Arguments by position, and options by each of their flags."""
    # Parsing an empty line gives each default as the command receives it, however it is declared.
    # The parent hands down -h, and click keeps the help option from a command's first use.
    parent = qinvert.cli.qinvert.make_context("qinvert", [], resilient_parsing=True)
    context = command.make_context(command.name, [], parent=parent, resilient_parsing=True)
    arguments, options = [], {}
    for parameter in command.get_params(context):
        default = as_json(context.params.get(parameter.name))
        facts = {
            "required": parameter.required,
            "default": None if default == [] else default,
            "values": 0 if getattr(parameter, "is_flag", False) else parameter.nargs,
            "repeatable": parameter.multiple,
        }
        if isinstance(parameter.type, click.Choice):
            facts["choices"] = list(parameter.type.choices)
        if isinstance(parameter, click.Argument):
            arguments.append({"name": parameter.human_readable_name.strip("[]")} | facts)
        else:
            options |= dict.fromkeys([*parameter.opts, *parameter.secondary_opts], facts)
    return {"arguments": arguments, "options": options}


def command_breaks(recorded, command):
    today = describe_command(command)
    old_parameters, new_parameters = (
        {f"argument {position}": facts for position, facts in enumerate(described["arguments"], 1)}
        | described["options"]
        for described in (recorded, today)
    )
    for name, old in old_parameters.items():
        if name not in new_parameters:
            yield f"{name} is gone"
            continue
        new = new_parameters[name]
        for fact in ("name", "default", "values"):
            if old.get(fact) != new.get(fact):
                yield f"{name}: {fact} was {old[fact]!r}, and is {new[fact]!r}"
        if new["required"] and not old["required"]:
            yield f"{name} is now required"
        if old["repeatable"] and not new["repeatable"]:
            yield f"{name} can no longer be repeated"
        for choice in old.get("choices", ()):
            if choice not in new.get("choices", [choice]):
                yield f"{name} no longer takes {choice}"
    for name, new in new_parameters.items():
        if name not in old_parameters and new["required"]:
            yield f"{name} is new and required"
