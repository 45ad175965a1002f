"""Write a network's folder."""

import json
from collections.abc import Iterable
from pathlib import Path

from .layers import vp_from_vs
from .network import Network, draw_network
from .truth import station_name, truth

Columns = dict[str, list[str]]


def make_network(seed: int, folder: str | Path) -> None:
    """Write the network of this seed into `folder`. It takes some seconds."""
    network, folder = draw_network(seed), Path(folder)
    vs, q = network.model.vs, network.q
    tables = {
        "kappa.csv": _measurements(network),
        "rows-true.csv": _true_rows(network),
        "model.csv": {
            "top_km": _text(vs.top_km),
            "vp_km_s": _text(vp_from_vs(vs.values), ".2f"),
            "vs_km_s": _text(vs.values),
        },
        "q-true.csv": {"top_km": _text(q.top_km), "q": _text(q.values)},
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, columns in tables.items():
        lines = [columns, *zip(*columns.values(), strict=True)]
        (folder / name).write_text("".join(",".join(line) + "\n" for line in lines), "utf-8")
    (folder / "truth.json").write_text(json.dumps(truth(network), indent=1) + "\n", "utf-8")


def _text(values: Iterable[float], form: str = "g") -> list[str]:
    return [format(value, form) for value in values]


def _paths(network: Network) -> Columns:
    geometry = network.geometry
    return {
        "event": [f"E{index:03d}" for index in geometry.event],
        "station": [station_name(index) for index in geometry.station],
        "distance_km": _text(geometry.distance_km),
    }


def _true_rows(network: Network) -> Columns:
    return _paths(network) | {
        "source_depth_km": _text(network.depths.true_km[network.geometry.event]),
        "kappa_s": _text(network.full_wave_kappa_s, ".5f"),
    }


def _measurements(network: Network) -> Columns:
    geometry, depths, measurement = network.geometry, network.depths, network.measurement
    columns = _paths(network) | {
        "source_depth_km": _text(depths.reported_km[geometry.event]),
        "kappa_s": _text(network.kappa_s, ".5f"),
    }
    if network.states_phase:
        columns["phase"] = [network.earth.phase] * len(geometry.event)
    if measurement.stated:
        for name, value in zip(("f1_hz", "f2_hz"), measurement.band_hz, strict=True):
            columns[name] = _text([value]) * len(geometry.event)
        columns["window_s"] = _text(network.window_s)
    for place, degrees in (
        ("event", geometry.events_deg[geometry.event]),
        ("station", geometry.stations_deg[geometry.station]),
    ):
        columns[f"{place}_latitude"] = _text(degrees[:, 0], ".4f")
        columns[f"{place}_longitude"] = _text(degrees[:, 1], ".4f")
    columns["magnitude"] = _text(geometry.magnitude[geometry.event], ".1f")
    if depths.stated_error_km is not None:
        columns["source_depth_error_km"] = _text(depths.stated_error_km[geometry.event], ".2f")
    if network.noise.stated_error_s is not None:
        columns["kappa_error_s"] = _text(network.noise.stated_error_s, ".5f")
    return columns
