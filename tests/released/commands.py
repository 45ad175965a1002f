"""The command lines whose results are recorded, by the name of their test.

Each runs among the files of `inputs.py`. ``OUT`` is a new folder. ``{name}`` is a copy of the
folder that the case of that name writes, or of a folder in ``tests/format-1``. Every line gets
``--json``, unless its name ends in ``-as-csv``, and ``--no-report`` if it writes to a folder.
"""

CELLS = "--model crust.csv --layer-thickness 3 --out OUT"
THICK_CELLS = "--model crust.csv --layer-thickness 6 --out OUT"
INVERT = f"invert kappa.csv {CELLS}"
FORWARD = "forward geometry.csv --model crust.csv --q q.csv"
SPECTRUM = "spectrum --points 8 --mw 6 --distance 40"
TRANSFER = "site transfer --points 13"
BOREHOLE = "site borehole borehole --unit cm --out OUT"
SEPARATE_SENSORS = "site borehole surface --downhole downhole --depth 0.06 --out OUT"
NETWORK = "measure network --out OUT"
JOINT = "measure amplitudes.csv --spectra --method joint --out OUT"

# The runs that are appraised have a given weight, so that a correction to a rule for the weight
# does not reach the cases of the appraisals.
RUN = "{invert-weight-number}"
WINDOW_RUN = "{invert-rays-window}"
HUBER_RUN = "{invert-misfit-huber-weight-number}"
TERMS_RUN = "{invert-station-terms-weight-number}"
SHALLOW_RUN = "{invert-shallow}"

COMMANDS = {
    # Inversion
    "invert-defaults": "invert kappa.csv --model crust.csv --out OUT",
    "invert-san-fernando": "invert san-fernando.csv --model northridge --out OUT",
    "invert-weight-number": f"{INVERT} --weight 2",
    "invert-weight-lcurve": f"{INVERT} --weight lcurve",
    "invert-weight-gcv": f"{INVERT} --weight gcv",
    "invert-weight-discrepancy": f"{INVERT} --weight discrepancy",
    "invert-rays-direct": f"{INVERT} --rays direct",
    "invert-rays-window": f"invert bands.csv {CELLS} --rays window --weight 2",
    "invert-rays-window-band": f"invert near.csv {CELLS} --rays window --band 4:18 --window 3",
    "invert-rays-eikonal": f"invert near.csv {CELLS} --rays eikonal --grid 0.5",
    "invert-penalty-difference": f"{INVERT} --penalty difference",
    "invert-misfit-huber": f"invert outliers.csv {CELLS} --misfit huber --weight auto",
    "invert-misfit-huber-weight-number": f"invert outliers.csv {CELLS} --misfit huber --weight 2",
    "invert-station-terms": f"{INVERT} --station-terms",
    "invert-station-terms-weight-number": f"{INVERT} --station-terms --weight 2",
    "invert-each-station": f"{INVERT} --each-station",
    "invert-smooth": f"invert no-depths.csv {CELLS} --smooth 10 --source-depth 8",
    "invert-shallow": f"{INVERT} --shallow soil.csv --weight 2",
    "invert-datum-sea-level": (
        "invert kappa.csv --model mountain.csv --layer-thickness 3 --out OUT --datum sea-level "
        "--stations station-heights.txt "
        "--stations-names station,latitude,longitude,station_elevation_km"
    ),
    "invert-datum-surface": (
        "invert kappa.csv --model mountain.csv --layer-thickness 3 --out OUT --datum surface"
    ),
    "invert-phase-p": f"invert kappa-p.csv {CELLS} --phase P --weight 2",
    "invert-max-depth": f"{INVERT} --max-depth 27 --ignore-errors",
    "invert-no-errors": f"invert no-errors.csv {CELLS} --weight 2",
    "invert-buried-sensors": f"invert buried.csv {CELLS} --station-terms",
    "invert-station-corrections": f"{INVERT} --stations station-corrections.csv",
    "invert-chosen-rows": (
        f"{INVERT} --station AAA --station BBB --distance-range 5:55 --depth-range 3:"
    ),
    "invert-appraise": f"invert kappa.csv {THICK_CELLS} --appraise --seed 3",
    # Rays and models
    "trace-first": "trace geometry.csv --model crust.csv",
    "trace-first-as-csv": "trace geometry.csv --model crust.csv",
    "trace-direct": "trace geometry.csv --model crust.csv --rays direct",
    "trace-gradients-p": "trace geometry.csv --model anza --phase P",
    "trace-low-velocity-zone": "trace geometry.csv --model mountain.csv --datum sea-level",
    "trace-far": "trace three-stations.csv --model hadley-kanamori --source-depth 9",
    "trace-all-arrivals": "trace geometry.csv --model crust.csv --all-arrivals",
    "trace-all-arrivals-window": "trace geometry.csv --model anza --all-arrivals --window 3",
    "forward-first": FORWARD,
    "forward-first-as-csv": FORWARD,
    "forward-direct-p": f"{FORWARD} --rays direct --phase P",
    "forward-window": f"{FORWARD} --rays window --band 5:20 --window 5",
    "forward-window-p": f"{FORWARD} --rays window --band 5:20 --window 2 --phase P",
    "forward-eikonal": f"{FORWARD} --rays eikonal --grid 0.5",
    "forward-q-of-a-run": f"forward geometry.csv --model crust.csv --q {RUN}",
    "models-anza": "models anza",
    "models-anza-as-csv": "models anza",
    "models-cus": "models cus",
    "models-gil7": "models gil7",
    "models-hadley-kanamori": "models hadley-kanamori",
    "models-mcgee-creek": "models mcgee-creek",
    "models-northridge": "models northridge",
    "models-format": "models crust.nd --model-format nd",
    "models-names-vp-vs": "models vp-only.txt --model-names top_km,vp_km_s --vp-vs 1.75",
    "models-column": "models odd-model.csv --model-column top_km=roof --model-column vs_km_s=speed",
    "models-isola": "models isola.dat",
    "models-mtinv": "models mtinv.mod --model-format mtinv",
    "models-ucvm": "models ucvm.conf",
    "models-hypodd": "models hypodd.inp",
    "models-seisan": "models STATION0.HYP",
    "models-velest-s": "models velest-s.mod --model-format velest-s",
    "models-crust1": "models crust1.txt",
    # Appraisals
    "bounds-defaults": f"bounds {RUN}",
    "bounds-options": f"bounds {RUN} --depths 0:3,2:10 --confidence 0.8 --estimate-sigma",
    "bounds-no-errors": "bounds {invert-no-errors}",
    "bounds-window": f"bounds {WINDOW_RUN} --depths 0:6",
    "bounds-huber": f"bounds {HUBER_RUN} --depths 0:6",
    "bounds-station-terms": f"bounds {TERMS_RUN} --depths 0:6",
    "bounds-shallow": f"bounds {SHALLOW_RUN} --depths 0:6",
    "resolution-defaults": f"resolution {RUN}",
    "resolution-options": f"resolution {TERMS_RUN} --checker 6 --seed 4",
    "resolution-window": f"resolution {WINDOW_RUN} --checker 9",
    "bootstrap-defaults": f"bootstrap {RUN} --members 8",
    "bootstrap-by-row": f"bootstrap {RUN} --members 8 --by row --seed 1",
    "bootstrap-by-station": f"bootstrap {RUN} --members 8 --by station --seed 2",
    "bootstrap-station-terms": f"bootstrap {TERMS_RUN} --members 4 --by event",
    "bootstrap-window": f"bootstrap {WINDOW_RUN} --members 3",
    "bootstrap-huber": f"bootstrap {HUBER_RUN} --members 3",
    "force-defaults": f"force {RUN}",
    "force-values": f"force {RUN} --depths 3:9 --values 100,500,inf",
    "force-window": f"force {WINDOW_RUN} --depths 0:3 --values 80,200",
    "force-shallow": f"force {SHALLOW_RUN} --depths 3:9 --values 200,800",
    "force-q-file": f"force {RUN} --q q.csv",
    "force-q-run": f"force {TERMS_RUN} --q {RUN}",
    "layers-defaults": f"layers {RUN}",
    "layers-most": f"layers {TERMS_RUN} --most 2",
    "layers-window": f"layers {WINDOW_RUN} --most 2",
    "perturb-defaults": f"perturb {RUN} --members 4",
    "perturb-options": (
        f"perturb {RUN} --members 4 --seed 2 --percent 1:3 --scale 8 --depth-error 1 "
        "--depths 0:3,3:12"
    ),
    "perturb-window": f"perturb {WINDOW_RUN} --members 2",
    "perturb-lateral-eikonal": f"perturb {RUN} --members 2 --lateral --grid 1",
    "seismicity-defaults": f"seismicity {RUN}",
    "seismicity-table": f"seismicity {RUN} --events catalogue.csv",
    "seismicity-quakeml": f"seismicity {RUN} --events events.xml",
    "ratio": f"ratio {RUN} {{invert-phase-p}} --members 8 --seed 1",
    "total-q-fitted": f"total-q {RUN}",
    "total-q-given": f"total-q {RUN} --c 0.019",
    "total-q-options": f"total-q {RUN} --velocity 3.2 --station-terms --same-source",
    # Measuring
    "measure-acceleration": "measure records --out OUT",
    "measure-displacement": "measure small-records --out OUT --method displacement",
    "measure-brune": "measure middling-records --out OUT --method brune",
    "measure-band-window": "measure records --out OUT --band 5:25 --window 6 --unit cm",
    "measure-limits": "measure records --out OUT --min-band 15 --min-snr 3000 --stress-drop 80",
    "measure-phase-p": "measure records --out OUT --phase P",
    "measure-fsa": "measure records --out OUT --fsa 1,3,10 --unit nm",
    "measure-stationxml-quakeml": f"{NETWORK} --stations stations.xml --events events.xml --fsa 2",
    "measure-tables-picks": (
        f"{NETWORK} --stations stations.csv --events events.csv --picks picks.csv "
        "--quantity acceleration"
    ),
    "measure-model-arrivals": (
        f"{NETWORK} --stations stations.xml --events events.csv --model hadley-kanamori"
    ),
    "measure-energy-arrivals": f"{NETWORK} --quantity velocity",
    "measure-metadata": f"{NETWORK} --metadata metadata.csv --quantity acceleration --unit nm",
    "measure-archive": "measure download.zip --out OUT --method displacement",
    "measure-vertical": "measure numbered --out OUT --method displacement --vertical 0",
    "measure-alpha": "measure middling-records --out OUT --method brune --alpha 0.3",
    "measure-site-curves": "measure middling-records --out OUT --amplification site-curves.csv",
    "measure-site-profile": "measure middling-records --out OUT --amplification soil.csv",
    "measure-joint": "measure middling-records --out OUT --method joint",
    "measure-joint-spectra": JOINT,
    "measure-brune-spectra": "measure amplitudes.csv --spectra --method brune --out OUT",
    "trend-defaults": "trend kappa.csv",
    "trend-defaults-as-csv": "trend kappa.csv",
    "trend-by-bin": "trend san-fernando.csv --by site_class --bin 10",
    "trend-hinge-number": "trend kappa.csv --hinge 30 --velocity 3.2",
    "trend-hinge-auto": "trend san-fernando.csv --hinge auto",
    "trend-common-slope": "trend kappa.csv --common slope --ignore-errors",
    "trend-common-curve": "trend three-stations.csv --common curve",
    "trend-phase-p": "trend kappa-p.csv --phase P",
    "trend-column": "trend odd-headers.csv --column distance_km=far --column kappa_ms=decay",
    "trend-names-encoding": (
        "trend no-header.csv --names station,distance_km,-,kappa_s --encoding utf-16"
    ),
    "trend-sheet": "trend kappa.xlsx --sheet rows",
    "trend-least-squares": "trend kappa.csv --least-squares",
    "trend-least-squares-hinge": "trend san-fernando.csv --hinge auto --least-squares",
    "trend-least-squares-slope": "trend kappa.csv --common slope --least-squares",
    # Sites
    "site-transfer-defaults": "site transfer mcgee-creek",
    "site-transfer-as-csv": f"{TRANSFER} soil.csv",
    "site-transfer-incidence": f"{TRANSFER} mcgee-creek --incidence 56 --band 1:13",
    "site-transfer-outcrop": f"{TRANSFER} soil.csv --outcrop --q-exponent 0.5",
    "site-transfer-depths": f"{TRANSFER} soil.csv --depth 0.08 --to-depth 0.02 --to-outcrop",
    "site-transfer-gradients": "site transfer anza --frequencies 0.1,1,4",
    "site-borehole-no-profile": BOREHOLE,
    "site-borehole-profile": (
        f"{BOREHOLE} --profile soil.csv --incidence 20 --smoothing boxcar --smooth-width 0.05 "
        "--low-pass 8 --window 5 --band 1:15 --station BORE"
    ),
    "site-borehole-fit": f"{BOREHOLE} --profile soil.csv --fit-q 1,2 --fit-vs 1 --fit-vs 2",
    "site-borehole-downhole": (
        f"{SEPARATE_SENSORS} --orientation 35 --back-azimuth 90 --smoothing none"
    ),
    "site-borehole-no-direction": f"{SEPARATE_SENSORS} --quantity acceleration",
    "site-borehole-upper-depth": f"{SEPARATE_SENSORS} --upper-depth 0.01 --profile soil.csv",
    # Spectra
    "spectrum-brune": "spectrum --mw 6 --distance 40",
    "spectrum-brune-as-csv": f"{SPECTRUM} --q 300",
    "spectrum-omega-cubed": f"{SPECTRUM} --source omega-cubed --corner 0.4 --motion velocity",
    "spectrum-f-max": f"{SPECTRUM} --source f-max --f-max 7 --stress-drop 10 --motion displacement",
    "spectrum-savage": (
        "spectrum --points 8 --moment 3.5e25 --moment-unit dyne-cm --distance 40 --q 200 "
        "--source savage --length 10 --forward-share 0.7 --rupture-velocity 3 --rise-time 0.4"
    ),
    "spectrum-path": f"{SPECTRUM} --q 180 --q-exponent 0.45 --c 0.01 --kappa0 0.035 --band 0.1:20",
    "spectrum-medium": f"{SPECTRUM} --source-depth 7 --velocity 3.2 --density 2.5 --radiation 0.6",
    "spectrum-tables": f"{SPECTRUM} --q-table q-of-frequency.csv --transfer amplification.csv",
    "spectrum-q-file-profile": f"{SPECTRUM} --q q.csv --model crust.csv --profile soil.csv",
    "spectrum-phase-p": f"{SPECTRUM} --q q.csv --model crust.csv --phase P",
    "spectrum-q-of-a-run": f"{SPECTRUM} --q {RUN}",
    "spectrum-fit-moment": (
        "spectrum --distance 40 --q 300 --observed-table observed.csv --fit-moment 0.4:3 "
        "--frequencies 0.5,1,5"
    ),
    "spectrum-observed-record": (
        "spectrum --observed records/1.AAA.HNE.sac --observed records/1.AAA.HNN.sac --unit nm "
        "--frequencies 0.5,1,5,20"
    ),
    "scaling-fit-kamchatka": "scaling fit kamchatka.csv --out OUT",
    "scaling-fit-terms": "scaling fit spectra.csv --out OUT --terms-for AAA",
    "scaling-fit-constants": (
        "scaling fit spectra.csv --out OUT --terms-for '' --reference 80 --hinge 6.2 --q 200 "
        "--q-exponent 0.7 --q-flat-below 2 --velocity 3.6 --density 2.8 --spreading 0.9 "
        "--coherence 2 --length-constant 1.9 --radius-share 0.5"
    ),
    "scaling-predict-fit": "scaling predict {scaling-fit-constants} --mw 6,8 --hypocentral 50,300",
    "scaling-predict-station": "scaling predict {scaling-fit-terms} --mw 6 --station AAA",
    "scaling-predict-table4": "scaling predict --mw 5,7 --station PET",
    "scaling-predict-table6": "scaling predict --mw 5.5,8 --published table6 --hypocentral 150",
    "scaling-predict-as-csv": "scaling predict --mw 6",
    "scaling-predict-source-spectrum": "scaling predict --mw 5,7 --source-spectrum --stress-drop 8",
    # Folders that a release wrote, as inputs
    "stored-window-run-force": "force {window-run} --depths 0:3 --values 80,200",
    "stored-window-run-bootstrap": "bootstrap {window-run} --members 2",
    "stored-appraised-run-layers": "layers {appraised-run} --most 2",
    "stored-appraised-run-perturb": "perturb {appraised-run} --members 2 --seed 9",
    "stored-appraised-run-one-station": "layers {appraised-run}/stations/AAA --most 2",
    "stored-appraised-run-spectrum": f"{SPECTRUM} --q {{appraised-run}}",
    "stored-measurement-invert": f"invert {{measurement}}/kappa.csv {CELLS} --weight 2",
    "stored-measurement-trend": "trend {measurement}/kappa.csv --by station",
    "stored-measurement-scaling-fit": "scaling fit {measurement}/spectra.csv --out OUT",
    "stored-borehole-invert": f"{INVERT} --shallow {{borehole}}/profile.csv --weight 2",
    "stored-borehole-transfer": f"{TRANSFER} {{borehole}}/profile.csv",
    "stored-scaling-predict": "scaling predict {scaling} --mw 5.5,7 --station AAA",
    "stored-posterior-run-bounds": "bounds {posterior-run} --depths 0:6",
    "stored-joint-measurement-invert": f"invert {{joint-measurement}}/kappa.csv {CELLS} --weight 2",
    "stored-joint-measurement-trend": "trend {joint-measurement}/kappa.csv",
    "stored-joint-measurement-residuals": (
        f"{JOINT} --amplification {{joint-measurement}}/station_residuals.csv"
    ),
    "stored-alpha-run-force": "force {alpha-run} --depths 0:6 --values 80,200",
    "stored-alpha-run-spectrum": f"{SPECTRUM} --q {{alpha-run}}",
    "stored-smoothed-run-layers": "layers {smoothed-run} --most 2",
    "stored-scaling-with-covariance-predict": (
        "scaling predict {scaling-with-covariance} --mw 5.5,7 --station AAA"
    ),
}

OTHER_APPRAISALS = [
    "bootstrap OUT --members 5",
    "force OUT --values 60,150,inf",
    "force OUT --q q.csv",
    "layers OUT --most 3",
    "perturb OUT --members 3",
    "seismicity OUT",
    "ratio OUT {invert-phase-p} --members 5",
    "total-q OUT",
]
FIRST_FOLDERS = {
    "window-run": [COMMANDS["invert-rays-window"]],
    "appraised-run": [
        f"{INVERT} --station-terms --each-station",
        "bounds OUT",
        "resolution OUT --checker 6",
        *OTHER_APPRAISALS,
    ],
    "measurement": [COMMANDS["measure-fsa"]],
    "borehole": [
        f"{SEPARATE_SENSORS} --back-azimuth 90 --unit cm --profile soil.csv "
        "--fit-q 1,2 --fit-vs 1,2"
    ],
    "scaling": [COMMANDS["scaling-fit-terms"]],
}
SECOND_FOLDERS = {
    "posterior-run": [
        f"invert kappa.csv {THICK_CELLS} --weight 2 --posterior",
        "bounds OUT",
        "resolution OUT",
        *OTHER_APPRAISALS,
    ],
    "joint-measurement": [f"{JOINT} --alpha 0.3"],
    "alpha-run": [f"invert {{joint-measurement}}/kappa.csv {THICK_CELLS} --rays window --window 4"],
    "smoothed-run": [COMMANDS["invert-smooth"]],
    "scaling-with-covariance": [COMMANDS["scaling-fit-terms"]],
}
STORED_FOLDERS = {"4e00c5c": FIRST_FOLDERS, "6df5b5a": SECOND_FOLDERS}
"""By release, the lines that wrote each folder of ``tests/format-1``."""
