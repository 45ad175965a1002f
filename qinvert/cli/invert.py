from __future__ import annotations

from typing import Any

import click

from . import options as o
from . import output


@click.command(
    epilog=o.example("invert examples/san-fernando.csv --model northridge --out runs/sf")
)
@click.argument("data")
@o.model
@o.output
@click.option("--appraise", is_flag=True, help="Also run every appraisal, with its defaults.")
@click.option(
    "--weight",
    type=o.word_or_number("auto", "lcurve", "gcv", "discrepancy"),
    default="auto",
    metavar="RULE|NUMBER",
    help="auto, lcurve, gcv, discrepancy, or a number: larger is rougher. [default: auto]",
)
@o.number("--layer-thickness", "layer_thickness_km", "KM", "The thickness of the cells.", 1.0)
@o.number("--max-depth", "max_depth_km", "KM", "Where the cells end. [default: the deepest ray]")
@o.choice(
    "--penalty",
    "mean difference blocky",
    "Toward the mean, toward neighbours, or toward few steps.",
)
@o.choice("--misfit", "squares huber", "Huber limits the pull of outliers.")
@o.ignore_errors
@click.option("--station-terms", is_flag=True, help="Solve for a κ offset at each station too.")
@click.option("--each-station", is_flag=True, help="Also invert each station alone.")
@o.number(
    "--smooth", "smooth_km", "KM", "Fit the running mean of κ over ± this distance (the paper: 10)."
)
@click.option(
    "--shallow",
    metavar="PROFILE",
    help="Hold this site profile's velocity and Q, and solve below it.",
)
@o.rays
@o.geometry
@o.observations
@o.seed
@o.as_json
def invert(
    data: str,
    model: str,
    out: str,
    overwrite: bool,
    no_report: bool,
    appraise: bool,
    each_station: bool,
    seed: int,
    as_json: bool,
    **options: Any,
) -> None:
    """Invert a table of κ or t* for Q(z), and write a run folder."""

    from ..inversion.result import range_table
    from ..io.folders.staging import check_target, read_manifest
    from ..report.run import findings, headline, save_run
    from ..workflows import invert as workflow

    check_target(out, "run", overwrite)
    velocity = o.load_model(model, options)
    rows = o.load_observations(data, options)
    result = workflow.invert(rows, velocity, **options)
    stations, appraisals = {}, []
    if each_station:
        with output.progress("stations") as progress:
            stations = workflow.invert_each_station(rows, velocity, progress=progress, **options)
        result = workflow.noting_stations_left_out(result, stations)
    if appraise:
        from ..appraisal import suite

        with output.progress("appraising") as progress:
            appraisals = suite.appraise(result, seed=seed, progress=progress)
    save_run(
        result,
        out,
        appraisals=appraisals,
        stations=stations,
        report=not no_report,
        overwrite=overwrite,
    )

    manifest, sentences = read_manifest(out, "run"), findings(result)
    if not as_json:
        output.say(headline(result))
        table = range_table(result)
        output.print_aligned({key: table[key] for key in ("top_km", "bottom_km", "q")})
    sentences += [f"[{found.name}] {found.summary}" for found in appraisals]
    output.finish(manifest, sentences, out, no_report, as_json)
