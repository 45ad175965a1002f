"""Velocity models in the formats of location and waveform programs."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..._base import Columns, Floats, InputError, reciprocal
from ...earth.velocity import layer_of, layer_tops
from ..tables.numbers import is_number, to_number
from .tables import MODEL, from_nodes, quality, tops_from_thickness

_DISCONTINUITY = re.compile(r"(mantle|moho|outer-core|cmb|inner-core|icocb|iocb|crust)", re.I)
_ORDER = ("vp_km_s", "vs_km_s", "density_g_cm3", "qp", "qs")


@dataclass(eq=False)
class ModelText:
    """A file's lines, and as ``rows`` the line numbers and words of those with content."""

    name: str
    lines: list[str]
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        split = (re.split(r"#|//", line)[0].split() for line in self.lines)
        self.rows = [(number, words) for number, words in enumerate(split, 1) if words]

    def numbers(self, rows: list[tuple[int, list[str]]], least: int, most: int) -> Floats:
        """The leading numbers of each row, as many as every row has, one array a column."""
        if not rows:
            raise InputError(f"{self.name} has no layers")
        width = max(least, min(most, *(len(words) for _, words in rows)))
        for number, words in rows:
            bad = next((word for word in words[:width] if not is_number(word)), None)
            if bad is not None or len(words) < width:
                why = f"it needs {least} numbers" if bad is None else f"{bad!r} is not a number"
                raise InputError(f"{self.name}, line {number}: {why}")
        values = np.array([[to_number(word) for word in words[:width]] for _, words in rows], float)
        if (wild := ~(np.abs(values) < 1e30).all(axis=1)).any():
            raise InputError(f"{self.name}, line {rows[wild.argmax()][0]}: a number is not finite")
        return values.T


def _numeric(words: list[str]) -> bool:
    return all(map(is_number, words))


def detect(text: ModelText) -> str | None:
    """The format, by content. None means a table with a header."""
    rows = [words for _, words in text.rows]
    if not rows:
        return None
    if rows[0][0].upper().startswith("MODEL.0"):
        return "model96"
    if any(words[0] == "LAYER" and len(words) > 6 and _numeric(words[1:2]) for words in rows):
        return "nonlinloc"
    suffix = Path(text.name).suffix.lower()
    if any(len(words) == 1 and _DISCONTINUITY.fullmatch(words[0]) for words in rows):
        return "nd"
    if _is_velest(text):
        return "velest"
    heads = [line for line in text.lines if not _numeric(line.split())]
    if any(_is_header(line) for line in heads[:50]) and suffix not in (".nd", ".tvel", ".crh"):
        return None
    body = [words for words in rows if _numeric(words)]
    if suffix == ".crh" or (len(rows) > 1 and not _numeric(rows[0]) and _is_crh(text)):
        return "crh"
    if not body:
        return None
    if len(rows[0]) == 1 and rows[0][0].isdigit() and len(rows) > 1 and len(rows[1]) == 6:
        return "bbp"
    titles = len(rows) - len(body)
    if suffix == ".tvel" or (titles == 2 and not _numeric(rows[1]) and len(body[0]) == 4):
        return "tvel"
    if titles == 0 and len(body[0]) >= 3:
        first = np.array([to_number(words[0]) for words in body], float)
        steps = np.diff(first)
        nodes = first[0] == 0 and (steps >= 0).all() and (steps == 0).any() and len(body[0]) > 3
        if suffix == ".nd" or nodes:
            return "nd"
        if first[0] > 0 and len(body[0]) <= 6:
            return "fk?"
    return None


def _is_header(line: str) -> bool:
    """Whether a line names both a depth and a velocity column."""
    roles = {match[0] for cell in re.split(r"[\s,;|]+", line)[:50] if (match := MODEL.match(cell))}
    roles |= {match[0] for cell in re.split(r"[\t,;|]", line)[:50] if (match := MODEL.match(cell))}
    return bool(roles & {"vp_km_s", "vs_km_s"}) and any(
        r.endswith("_km") or r == "z" for r in roles
    )


def _is_velest(text: ModelText) -> bool:
    rows = [words for number, words in text.rows if number > 1]
    if len(rows) < 2 or not rows[0][0].isdigit() or _numeric(rows[0][1:2] or ["x"]):
        return False
    layers = rows[1 : 1 + int(rows[0][0][:6])]
    return bool(layers) and all(
        len(w) >= 3 and _numeric(w[:3]) and not _numeric(w[3:4] or ["x"]) for w in layers
    )


def _crh_rows(text: ModelText) -> list[tuple[int, list[str]]]:
    """Two fields of five characters, which touch at depths of 100 km and more."""
    rows = [(number, words) for number, words in text.rows if number > 1]
    return [
        (n, w if len(w) > 1 else [text.lines[n - 1][:5], text.lines[n - 1][5:10]]) for n, w in rows
    ]


def _is_crh(text: ModelText) -> bool:
    rows = [words for _, words in _crh_rows(text)]
    fits = bool(rows) and all(len(words) == 2 and _numeric(words) for words in rows)
    return fits and to_number(rows[0][1]) == 0


def _taup(text: ModelText, rows: list[tuple[int, list[str]]], most: int) -> Columns:
    depth, *values = text.numbers(rows, 3, most)
    named = dict(zip(_ORDER, values, strict=False))
    named |= {key: quality(named[key]) for key in ("qp", "qs") if key in named}
    text.notes.append("Velocity is linear between the nodes, and the Earth is taken as flat.")
    return from_nodes(text.name, depth, named)


def _nd(text: ModelText) -> Columns:
    return _taup(text, [(n, w) for n, w in text.rows if len(w) > 1 or _numeric(w)], 6)


def _tvel(text: ModelText) -> Columns:
    if len(text.lines) > 1 and any(
        line.split() and _numeric(line.split()) for line in text.lines[:2]
    ):
        raise InputError(f"{text.name}: a .tvel file starts with two lines of titles")
    return _taup(text, [(n, words) for n, words in text.rows if n > 2], 4)


def _nonlinloc(text: ModelText) -> Columns:
    rows = [(n, words[1:]) for n, words in text.rows if words[0] == "LAYER"]
    top, vp, vp_gradient, vs, vs_gradient, density, _ = text.numbers(rows, 7, 7)
    columns = {"top_km": top, "vp_km_s": vp}
    if vs.any():
        columns["vs_km_s"] = vs
    if vp_gradient.any() or vs_gradient.any():
        columns |= {"vp_gradient_1_s": vp_gradient, "vs_gradient_1_s": vs_gradient}
    return columns | ({"density_g_cm3": density} if density.all() else {})


def _velest(text: ModelText) -> Columns:
    rows = [(n, words) for n, words in text.rows if n > 1]
    blocks: list[Floats] = []
    while rows and len(blocks) < 2:
        number, words = rows[0]
        if not (words[0].isascii() and words[0].isdigit() and int(words[0][:9]) < len(rows)):
            raise InputError(
                f"{text.name}, line {number}: this should count the layers that follow"
            )
        count = int(words[0][:9])
        blocks.append(text.numbers(rows[1 : count + 1], 2, 2))
        rows = rows[count + 1 :]
    if not blocks:
        raise InputError(f"{text.name} has no layers")
    tops = [layer_tops(text.name, depth) for _, depth in blocks]
    top = np.unique(np.concatenate(tops))
    speeds = (block[0][layer_of(own, top)] for block, own in zip(blocks, tops, strict=True))
    return {"top_km": top} | dict(zip(_ORDER, speeds, strict=False))


def _crh(text: ModelText, phase: str | None = None) -> Columns:
    speed, top = text.numbers(_crh_rows(text), 2, 2)
    if phase is None:
        said = set(
            re.findall(r"\b(?:V([PS])|([PS])[ -](?:WAVE|VEL\w*|MODEL))\b", text.lines[0].upper())
        )
        if len(named := {a or b for a, b in said}) != 1:
            raise InputError(
                f"{text.name} is a HYPOINVERSE model, of one phase. Is it P or S? "
                "Say so with --model-format crh-p or crh-s"
            )
        phase = named.pop()
        text.notes.append(f"Going by its title, {Path(text.name).name} holds V{phase.lower()}.")
    return {"top_km": top, f"v{phase.lower()}_km_s": speed}


def _model96(text: ModelText) -> Columns:
    head = [line.strip().upper() for line in text.lines[:12]] + [""] * 12
    for i, word in ((2, "ISOTROPIC"), (3, "KGS"), (5, "1-D"), (6, "CONSTANT VELOCITY")):
        if not head[i].startswith(word):
            raise InputError(
                f"{text.name}, line {i + 1}: only {word} models are read, not {head[i]!r}"
            )
    if head[4].startswith("SPHERICAL"):
        text.notes.append("The model is marked spherical, and is taken as flat.")
    thickness, *values = text.numbers([(n, w) for n, w in text.rows if n > 12], 4, 6)
    columns = dict(zip(_ORDER, values, strict=False))
    for key in {"qp", "qs"} & columns.keys():  # values below 1 are 1/Q
        columns[key] = np.where(columns[key] < 1, reciprocal(columns[key]), columns[key])
    # Negative thicknesses are those of layers above the reference depth.
    above = thickness[:-1][thickness[:-1] < 0].sum()
    return {"top_km": tops_from_thickness(text.name, np.abs(thickness), above)} | columns


def _fk(text: ModelText, ratio: bool | None) -> Columns:
    thickness, vs, third, *rest = text.numbers(text.rows, 3, 6)
    if ratio is None:
        # The flag that says which is on fk's command line, not in the file.
        can_be_vp = bool((third > 1.3 * vs).all())
        can_be_ratio = bool(((third > 1.3) & (third < 2.6)).all())
        can_be_vs = bool((vs > 1.3 * third).all() and np.ptp(third) > 0.1 * third.max())
        if can_be_vp == can_be_ratio or can_be_vs:
            raise InputError(
                f"{text.name} has no header, and its columns are not clear. Name them with "
                "--model-names, as in thickness_km,vp_km_s,vs_km_s, or give --model-format "
                "(fk for thickness, Vs, Vp; fk-ratio for thickness, Vs, Vp/Vs)"
            )
        ratio = can_be_ratio
        text.notes.append(f"Its columns are thickness, Vs and {'Vp/Vs' if ratio else 'Vp'}.")
    columns = {"vp_km_s": third * vs if ratio else third, "vs_km_s": vs}
    keys = ["density_g_cm3", "qs", "qp"][1 if rest and (rest[0] > 20).all() else 0 :]
    columns |= dict(zip(keys, rest, strict=False))
    return {"top_km": tops_from_thickness(text.name, thickness)} | columns


def _bbp(text: ModelText) -> Columns:
    thickness, *values = text.numbers(text.rows[1:], 6, 6)
    if to_number(text.rows[0][1][0]) != len(thickness):
        raise InputError(
            f"{text.name} says that it has {text.rows[0][1][0]} layers, but has {len(thickness)}"
        )
    return {"top_km": tops_from_thickness(text.name, thickness)} | dict(
        zip(_ORDER, values, strict=True)
    )


READERS: dict[str, tuple[str, Callable[[ModelText], Columns]]] = {
    "nd": ("TauP .nd", _nd),
    "tvel": ("TauP .tvel", _tvel),
    "nonlinloc": ("NonLinLoc", _nonlinloc),
    "velest": ("VELEST", _velest),
    "crh": ("HYPOINVERSE", _crh),
    "crh-p": ("HYPOINVERSE", lambda text: _crh(text, "P")),
    "crh-s": ("HYPOINVERSE", lambda text: _crh(text, "S")),
    "model96": ("model96", _model96),
    "fk?": ("fk", lambda text: _fk(text, None)),
    "fk": ("fk", lambda text: _fk(text, False)),
    "fk-ratio": ("fk", lambda text: _fk(text, True)),
    "bbp": ("SCEC Broadband", _bbp),
}
