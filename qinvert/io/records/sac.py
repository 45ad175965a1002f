"""Binary SAC, read directly. ObsPy takes ten times as long, and 0.3 s to load in a worker."""

from __future__ import annotations

import struct
from typing import Any

import numpy as np

from .traces import Trace, from_sac

HEADER_BYTES = 632
UNSET = -12345
NUMBERS = {
    "delta": 0, "b": 5, "o": 7, "a": 8, **{f"t{i}": 10 + i for i in range(10)},
    "stla": 31, "stlo": 32, "stel": 33, "stdp": 34, "evla": 35, "evlo": 36, "evdp": 38, "mag": 39,
    "dist": 50, "baz": 52, "cmpaz": 57, "cmpinc": 58,
    "nzyear": 70, "nzjday": 71, "nzhour": 72, "nzmin": 73, "nzsec": 74, "nzmsec": 75,
    "npts": 79, "iftype": 85, "idep": 86, "leven": 105,
}  # fmt: skip
"""Positions among the header's 110 words."""
TEXTS = {
    "kstnm": 0, "kevnm": 1, "khole": 3, "ka": 5, **{f"kt{i}": 6 + i for i in range(10)},
    "kcmpnm": 20, "knetwk": 21,
}  # fmt: skip
"""Positions among the eight-character fields that follow. ``kevnm`` takes two."""


def read_sac(content: bytes, with_samples: bool) -> Trace | None:
    """None if the content is not SAC."""
    orders = {struct.pack(f"{order}i", version): order for order in "<>" for version in (6, 7)}
    mini_seed = content[:6].isdigit()
    if mini_seed or len(content) < HEADER_BYTES or not (order := orders.get(content[304:308])):
        return None
    words = struct.unpack_from(f"{order}70f40i", content)
    if words[NUMBERS["leven"]] not in (0, 1, UNSET) or words[NUMBERS["iftype"]] not in (
        *range(1, 5),
        51,
        UNSET,
    ):
        return None  # another format's samples may hold a 6 where SAC has its version
    head: dict[str, Any] = {key: words[i] for key, i in NUMBERS.items() if words[i] != UNSET}
    text = content[440:HEADER_BYTES].decode("latin-1").replace(str(UNSET), " " * 6)
    for key, i in TEXTS.items():
        if word := text[8 * i : 8 * (i + 1 + (key == "kevnm"))].split("\x00")[0].strip():
            head[key] = word
    if head.get("iftype", 1) != 1 or head.get("leven", 1) != 1:
        raise ValueError("it is not an evenly sampled time series")
    count, held = head.get("npts", 0), (len(content) - HEADER_BYTES) // 4
    if not 0 < count <= held:
        raise ValueError(f"it holds {held} of its {count} samples")
    return from_sac(
        head, np.frombuffer(content, f"{order}f4", count, HEADER_BYTES) if with_samples else None
    )
