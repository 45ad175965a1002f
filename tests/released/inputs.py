"""The inputs of the recorded cases. Changing one of them voids the recorded numbers.

Nothing here uses qinvert. The draws come from `RandomState`, whose streams NumPy has frozen, and
are rounded before they are written, so that every machine makes the same numbers.
"""

import shutil
from pathlib import Path

import numpy as np
import obspy
import openpyxl
from obspy.core import event as quakeml
from obspy.core import inventory as stationxml

EXAMPLES = Path(__file__).parents[2] / "examples"
FORMAT_1 = Path(__file__).parents[1] / "format-1"
START = obspy.UTCDateTime(2020, 1, 1)
ORIGIN_S = 2.0
"""The origin time, after the start of each record."""
SHEAR_KM_S, COMPRESSIONAL_KM_S = 3.5, 6.0
KM_PER_DEGREE = 111.0

TEXT_FILES = {
    "crust.csv": """top_km,vp_km_s,vs_km_s,density_g_cm3
0,4.5,2.6,2.3
3,5.8,3.35,2.6
9,6.3,3.65,2.75
18,7.6,4.4,3.2
""",
    "mountain.csv": """top_km,vp_km_s,vs_km_s,vp_gradient_1_s,vs_gradient_1_s
-1.5,4.6,2.6,0.15,0.09
4,6.0,3.5,0.02,0.01
10,5.8,3.3,0,0
16,7.0,4.0,0,0
""",
    "crust.nd": """0 4.5 2.6 2.3
3 5.2 3.0 2.5
3 5.8 3.35 2.6
18 6.5 3.75 2.8
mantle
18 7.6 4.4 3.2
40 7.8 4.5 3.3
""",
    "vp-only.txt": "0 4.5\n3 5.8\n9 6.3\n18 7.6\n",
    "odd-model.csv": "roof,speed\n0,2.6\n3,3.35\n9,3.65\n",
    "q.csv": "top_km,q\n0,120\n3,700\n9,400\n",
    "soil.csv": "top_km,vs_km_s,density_g_cm3,qs\n0,0.27,2,15\n0.03,0.33,2,15\n0.06,1.8,2,inf\n",
    "q-of-frequency.csv": "frequency_hz,q\n0.01,100\n1,180\n10,600\n50,1500\n",
    "amplification.csv": "frequency_hz,amplitude\n0.01,1\n1,1.4\n5,2.6\n50,1.8\n",
    "observed.csv": "frequency_hz,amplitude\n0.2,0.9\n0.5,3.1\n1,4.4\n2,4.1\n5,2.7\n10,1.2\n",
    "catalogue.csv": "depth_km\n1.5\n3.2\n4.4\n4.9\n6.1\n7.3\n7.7\n8.2\n10.6\n13.9\n",
    "station-corrections.csv": "station,station_correction_s\nAAA,0.004\nBBB,-0.001\nCCC,-0.003\n",
    "station-heights.txt": "AAA 34.2 -117 1.2\nBBB 34.4 -117 0.3\nCCC 34.3 -117.2 0.8\n",
    "site-curves.csv": (
        "station,frequency_hz,amplification\n"
        "AAA,0.5,1\nAAA,6,1.8\nAAA,50,1.2\nBBB,0.5,1\nBBB,50,1.4\n"
    ),
    "isola.dat": """Crustal model
number of layers
   3
Parameters
depth of layer top(km)   Vp(km/s)    Vs(km/s)    Rho(g/cm**3)    Qp     Qs
 0 4.5 2.6 2.3 300 150
 3 5.8 3.35 2.6 600 300
18 7.6 4.4 3.2 1000 500
""",
    "mtinv.mod": "3 4.5 300 2.6 150 2.3\n15 5.8 600 3.35 300 2.6\n700 7.6 1000 4.4 500 3.2\n",
    "ucvm.conf": """version=A profile
num_z=3
interpolation=linear
--MODEL--
3 4.5 2.6 2.3 300 150
15 5.8 3.35 2.6 600 300
999 7.6 4.4 3.2 1000 500
""",
    "hypodd.inp": "* NLAY RATIO\n3 1.73\n* TOP\n0 3 18\n* VEL\n4.5 5.8 7.6\n",
    "STATION0.HYP": """RESET TEST(02)=500.0

  AAA 3412.00N11700.00W 250

  4.500  0.000
  5.800  3.000
  7.600 18.000       N

15.0 1100.2200. 1.74
BER
""",
    "velest-s.mod": """Our model
  3        vel,depth,vdamp,phase
 2.60        0.00    1.000            S-VELOCITY MODEL
 3.35        3.00    1.000
 4.40       18.00    1.000
""",
    "crust1.txt": """ilat,ilon,crustal type:   41 281
 topography: 0.25
  layers: vp,vs,rho,bottom
   1.50   0.00   1.02   0.25
   3.81   1.94   0.92   0.25
   2.50   1.07   2.11  -0.50
   0.00   0.00   0.00  -0.50
   0.00   0.00   0.00  -0.50
   6.10   3.55   2.74 -12.00
   6.30   3.65   2.78 -24.00
   7.00   3.99   2.95 -35.00
 pn,sn,rho-mantle:    8.10   4.50   3.34
""",
}


def write_inputs(folder):
    """Fill a new folder with every input."""
    folder.mkdir(parents=True)
    for name, text in TEXT_FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    for name in ("san-fernando.csv", "kamchatka.csv", "three-stations.csv"):
        shutil.copy(EXAMPLES / name, folder)
    write_kappa_tables(folder)
    write_scaling_tables(folder)
    write_sac_records(folder)
    write_network_records(folder)
    write_borehole_records(folder)
    write_amplitude_table(folder)
    shutil.make_archive(folder / "download", "zip", folder / "small-records")


def write_table(path, rows, *, header=True, encoding="utf-8"):
    lines = [list(rows[0])] if header else []
    lines += [row.values() for row in rows]
    text = "".join(",".join(map(str, line)) + "\n" for line in lines)
    path.write_text(text, encoding=encoding)


def write_workbook(path, rows):
    """The rows are on the second sheet, so that it has to be asked for."""
    workbook = openpyxl.Workbook()
    workbook.active.append(["Nothing is on this sheet"])
    sheet = workbook.create_sheet("rows")
    sheet.append(list(rows[0]))
    for row in rows:
        sheet.append(list(row.values()))
    workbook.save(path)


def only(rows, *names):
    return [{name: row[name] for name in names} for row in rows]


def kappa_rows(*, seed, velocity_km_s, farthest_km=60):
    """Eight events at three stations, with κ roughly that of Q = 120 over Q = 600 at 3 km."""
    geometry, noise = np.random.RandomState(1), np.random.RandomState(seed)
    rows = []
    for event in range(1, 9):
        depth_km, level = geometry.uniform(2, 14), geometry.uniform(20, 200)
        for station, term_s in {"AAA": 0.003, "BBB": 0.0, "CCC": -0.003}.items():
            distance_km, error_s = geometry.uniform(2, farthest_km), geometry.uniform(0.002, 0.004)
            path_km = np.hypot(distance_km, depth_km)
            shallow_share = min(3 / depth_km, 1) * np.sqrt(depth_km / path_km)
            q_inverse = shallow_share / 120 + (1 - shallow_share) / 600
            kappa_s = path_km / velocity_km_s * q_inverse + term_s + noise.normal(0, error_s)
            a0 = level / path_km * np.exp(-0.01 * path_km + noise.normal(0, 0.05))
            rows.append(
                {
                    "event": f"E{event}",
                    "station": station,
                    "distance_km": round(distance_km, 1),
                    "source_depth_km": round(depth_km, 1),
                    "kappa_s": round(float(kappa_s), 5),
                    "kappa_error_s": round(error_s, 4),
                    "a0": round(float(a0), 4),
                }
            )
    return rows


def write_kappa_tables(folder):
    rows = kappa_rows(seed=2, velocity_km_s=3.2)
    write_table(folder / "kappa.csv", rows)
    write_table(folder / "kappa-p.csv", kappa_rows(seed=3, velocity_km_s=5.5))
    write_table(folder / "near.csv", kappa_rows(seed=4, velocity_km_s=3.2, farthest_km=15)[:12])
    write_table(folder / "no-depths.csv", only(rows, "distance_km", "kappa_s"))
    write_table(folder / "geometry.csv", only(rows[::4], "distance_km", "source_depth_km"))
    write_workbook(folder / "kappa.xlsx", rows)

    plain = only(rows, "station", "distance_km", "source_depth_km", "kappa_s")
    write_table(folder / "no-errors.csv", plain)
    write_table(folder / "no-header.csv", plain, header=False, encoding="utf-16")
    outliers = [dict(row) for row in rows]
    for index in (4, 17):
        outliers[index]["kappa_s"] = 0.12
    write_table(folder / "outliers.csv", outliers)
    bands = {"f1_hz": 5, "f2_hz": 20, "window_s": 4}
    write_table(folder / "bands.csv", [row | bands for row in rows[:15]])
    sensors = [row | {"receiver_depth_km": 0.2 * (index % 2)} for index, row in enumerate(rows)]
    write_table(folder / "buried.csv", sensors)
    renamed = [
        {"far": row["distance_km"], "decay": round(1000 * row["kappa_s"], 2)} for row in rows
    ]
    write_table(folder / "odd-headers.csv", renamed)


def write_scaling_tables(folder):
    random = np.random.RandomState(5)
    rows = []
    for event, mw in enumerate((5.0, 5.4, 5.9, 6.3, 6.7, 7.1, 7.6)):
        for station, gain in {"AAA": 1.6, "BBB": 1.0, "CCC": 0.9}.items():
            distance_km = round(random.uniform(40, 220), 1)
            row = {"event": f"E{event}", "station": station, "mw": mw}
            row["hypocentral_km"] = distance_km
            for frequency_hz in (1, 3, 10):
                loss = np.pi * frequency_hz**0.2 * distance_km / (200 * SHEAR_KM_S)
                level = gain * 10 ** (0.7 * (mw - 6)) * 100 / distance_km
                amplitude = level * np.exp(random.normal(0, 0.2) - loss)
                row[f"fsa_{frequency_hz}"] = round(float(amplitude), 5)
            rows.append(row)
    write_table(folder / "spectra.csv", rows)
    write_table(folder / "spectra-no-header.csv", rows, header=False, encoding="utf-16")
    write_workbook(folder / "spectra.xlsx", rows)
    renamed = [{"size" if name == "mw" else name: row[name] for name in row} for row in rows]
    write_table(folder / "spectra-odd-headers.csv", renamed)


def shaking(random, *, onset_s, kappa_s, corner_hz, count=3000, rate_hz=100.0, rise_s=1.2):
    """The spectrum of windowed white noise, shaped as Brune's acceleration times exp(−π κ f)."""
    time = np.maximum(np.arange(count) / rate_hz - onset_s, 0) / rise_s
    frequency_hz = np.fft.rfftfreq(count, 1 / rate_hz)
    spectrum = np.fft.rfft(random.standard_normal(count) * time * np.exp(1 - time))
    source = frequency_hz**2 / (frequency_hz**2 + corner_hz**2)
    return spectrum * source * np.exp(-np.pi * kappa_s * frequency_hz)


def digitised(random, spectrum, *, noise=3.0):
    """Whole counts, which hide the last bits of the transform."""
    motion = 1e6 * np.fft.irfft(spectrum)
    return np.round(motion + random.normal(0, noise, len(motion)))


def arrivals_s(distance_km, depth_km):
    """The times of P and S after the start of a record."""
    path_km = float(np.hypot(distance_km, depth_km))
    return [round(ORIGIN_S + path_km / speed, 2) for speed in (COMPRESSIONAL_KM_S, SHEAR_KM_S)]


def three_components(random, *, distance_km, depth_km, corner_hz, site_kappa_s):
    """Counts of acceleration: S on the horizontals, and P on the vertical."""
    p_s, s_s = arrivals_s(distance_km, depth_km)
    kappa_s = site_kappa_s + distance_km / (SHEAR_KM_S * 700)
    level = 20 / np.hypot(distance_km, depth_km) * np.exp(-0.01 * distance_km)
    waves = {"E": (s_s, kappa_s), "N": (s_s, kappa_s), "Z": (p_s, 0.6 * kappa_s)}
    return {
        code: digitised(
            random, level * shaking(random, onset_s=onset, kappa_s=decay, corner_hz=corner_hz)
        )
        for code, (onset, decay) in waves.items()
    }


def write_trace(folder, samples, *, station, channel, hour, rate_hz=100.0, sac=None):
    """Write SAC if its header is given, and otherwise miniSEED."""
    folder.mkdir(exist_ok=True)
    start = START + 3600 * hour
    stats = {"network": "XX", "station": station, "channel": channel}
    stats |= {"sampling_rate": rate_hz, "starttime": start}
    stem = f"{hour}.{station}.{channel}"
    if sac is None:
        obspy.Trace(samples.astype("i4"), stats).write(str(folder / f"{stem}.mseed"), "MSEED")
        return f"{stem}.mseed"
    reference = {"nzyear": start.year, "nzjday": start.julday, "nzhour": start.hour}
    stats["sac"] = sac | reference | {"nzmin": 0, "nzsec": 0, "nzmsec": 0}
    obspy.Trace(samples.astype("f4"), stats).write(str(folder / f"{stem}.sac"), "SAC")
    return f"{stem}.sac"


def write_sac_records(folder):
    """Records whose headers say everything: a set for each method of `measure`."""
    random = np.random.RandomState(6)
    large = [(5.5, 5.0, (18, 44)), (5.0, 9.0, (52, 27)), (6.0, 13.0, (33, 58))]
    sets = {
        "records": (0.6, large),
        "middling-records": (8.0, [(3.0, 8.0, (20, 35))]),
        "small-records": (80.0, [(1.0, 6.0, (17, 24))]),
    }
    for name, (corner_hz, events) in sets.items():
        for hour, (magnitude, depth_km, distances_km) in enumerate(events):
            for station, distance_km in zip(("AAA", "BBB"), distances_km, strict=True):
                p_s, s_s = arrivals_s(distance_km, depth_km)
                header = {"idep": 8, "o": ORIGIN_S, "a": p_s, "t0": s_s, "kevnm": f"E{hour}"}
                header |= {"mag": magnitude, "dist": distance_km, "evdp": depth_km}
                components = three_components(
                    random,
                    distance_km=distance_km,
                    depth_km=depth_km,
                    corner_hz=corner_hz,
                    site_kappa_s={"AAA": 0.03, "BBB": 0.015}[station],
                )
                for code, samples in components.items():
                    place = {"channel": f"HN{code}", "hour": hour, "sac": header}
                    write_trace(folder / name, samples, station=station, **place)
                    if name == "small-records":
                        numbered = place | {"channel": f"HN{'ZNE'.index(code)}"}
                        write_trace(folder / "numbered", samples, station=station, **numbered)
                    # One clipped record, so that something is rejected.
                    if (name, hour, station) == ("records", 0, "AAA"):
                        limit = 0.2 * np.abs(samples).max()
                        clipped = np.clip(samples, -limit, limit).round()
                        write_trace(folder / name, clipped, station="CCC", **place)


def write_network_records(folder):
    """Bare miniSEED, with its facts as StationXML and QuakeML, and again as tables."""
    random = np.random.RandomState(7)
    latitudes = {"AAA": 34.2, "BBB": 34.4}
    catalog, events, picks, metadata = quakeml.Catalog(), [], [], []
    for hour, (latitude, depth_km, magnitude) in enumerate([(34.0, 7, 5.2), (33.9, 11, 5.7)]):
        start, name = START + 3600 * hour, f"E{hour}"
        place = {"time": start + ORIGIN_S, "latitude": latitude, "longitude": -117.0}
        event = quakeml.Event(
            resource_id=f"smi:local/{name}",
            origins=[quakeml.Origin(depth=1000 * depth_km, **place)],
            magnitudes=[quakeml.Magnitude(mag=magnitude, magnitude_type="Mw")],
        )
        catalog.append(event)
        events.append({"event": name, "depth_km": depth_km, "magnitude": magnitude} | place)
        for station, station_latitude in latitudes.items():
            distance_km = round(KM_PER_DEGREE * (station_latitude - latitude), 1)
            p_s, s_s = arrivals_s(distance_km, depth_km)
            for phase, time in {"P": start + p_s, "S": start + s_s}.items():
                stream = quakeml.WaveformStreamID("XX", station)
                event.picks.append(quakeml.Pick(time=time, phase_hint=phase, waveform_id=stream))
                picks.append({"station": station, "phase": phase, "time": time})
            components = three_components(
                random, distance_km=distance_km, depth_km=depth_km, corner_hz=0.6, site_kappa_s=0.02
            )
            for code, samples in components.items():
                file = write_trace(
                    folder / "network", samples, station=station, channel=f"HH{code}", hour=hour
                )
                metadata.append(
                    {"file": file, "event": name, "distance_km": distance_km}
                    | {"source_depth_km": depth_km, "magnitude": magnitude}
                    | {"p_arrival_s": p_s, "s_arrival_s": s_s}
                )
    catalog.write(str(folder / "events.xml"), format="QUAKEML")
    write_table(folder / "events.csv", events)
    write_table(folder / "picks.csv", picks)
    write_table(folder / "metadata.csv", metadata)
    stations = [
        {"station": station, "latitude": latitude, "longitude": -117.0}
        for station, latitude in latitudes.items()
    ]
    write_table(folder / "stations.csv", stations)
    write_table(folder / "stations-no-header.csv", stations, header=False)
    write_stationxml(folder / "stations.xml", latitudes)


def write_amplitude_table(folder):
    """Spectra of four small events at three stations, from Brune's source and exp(−π κ f)."""
    random = np.random.RandomState(9)
    frequencies_hz = np.arange(1, 31)
    rows = []
    for event, (magnitude, corner_hz) in enumerate([(2.6, 12), (2.9, 7), (3.2, 6), (3.5, 3)]):
        depth_km = round(random.uniform(3, 14), 1)
        for station, site_kappa_s in {"AAA": 0.03, "BBB": 0.015, "CCC": 0.02}.items():
            distance_km = round(random.uniform(8, 60), 1)
            kappa_s = site_kappa_s + distance_km / (SHEAR_KM_S * 700)
            source = 10 ** (1.5 * magnitude - 6) / (frequencies_hz**-2.0 + corner_hz**-2.0)
            loss = np.pi * kappa_s * frequencies_hz + random.normal(0, 0.1, len(frequencies_hz))
            amplitudes = source / np.hypot(distance_km, depth_km) * np.exp(-loss)
            row = {"event": f"E{event}", "station": station, "magnitude": magnitude}
            row |= {"distance_km": distance_km, "source_depth_km": depth_km}
            for frequency_hz, amplitude in zip(frequencies_hz, amplitudes, strict=True):
                row[f"fsa_{frequency_hz}"] = f"{amplitude:.4g}"
            rows.append(row)
    write_table(folder / "amplitudes.csv", rows)


def write_stationxml(path, latitudes):
    """Each channel is a 1 Hz seismometer, which records velocity."""
    response = stationxml.Response.from_paz(
        zeros=[0j, 0j],
        poles=[-4.44 + 4.44j, -4.44 - 4.44j],
        stage_gain=1e8,
        stage_gain_frequency=10.0,
        normalization_frequency=10.0,
        input_units="M/S",
        output_units="COUNTS",
    )
    directions = {"HHE": (90, 0), "HHN": (0, 0), "HHZ": (0, -90)}
    stations = []
    for station, latitude in latitudes.items():
        place = {"latitude": latitude, "longitude": -117.0, "elevation": 250.0}
        channels = [
            stationxml.Channel(
                code, "", depth=0, azimuth=azimuth, dip=dip, response=response, **place
            )
            for code, (azimuth, dip) in directions.items()
        ]
        stations.append(stationxml.Station(station, channels=channels, **place))
    inventory = stationxml.Inventory([stationxml.Network("XX", stations=stations)])
    inventory.write(str(path), format="STATIONXML")


def write_borehole_records(folder):
    """Two events under 60 m of soil with Vs = 300 m/s and Q = 10, from the closed form.

    The source lies east, and the downhole sensor is turned by 35°. The first event is written
    again without depths or a direction in its headers, with a folder for each sensor.
    """
    random = np.random.RandomState(8)
    count, rate_hz = 800, 50.0
    stiffness = np.sqrt(1 + 0.1j)
    angle = 2 * np.pi * np.fft.rfftfreq(count, 1 / rate_hz) * 0.06 / (0.3 * stiffness)
    cosine, sine = np.cos(np.radians(35)), np.sin(np.radians(35))
    wave = {"onset_s": 7, "kappa_s": 0.01, "corner_hz": 0.3, "rise_s": 0.6}
    for hour in range(2):
        incident = [
            share * shaking(random, count=count, rate_hz=rate_hz, **wave) for share in (1, 0.5)
        ]
        surface = np.array(incident) / (np.cos(angle) + 1j * stiffness / 6 * np.sin(angle))
        downhole = np.array([[cosine, sine], [-sine, cosine]]) @ surface * np.cos(angle)
        header = {"idep": 8, "o": 1.0, "a": 4.5, "t0": 7.0, "mag": 4.0, "dist": 20.0, "evdp": 6.0}
        for sensor, depth_m, spectra, channels in (
            ("surface", 0, surface, ("HNN", "HNE")),
            ("downhole", 60, downhole, ("HN1", "HN2")),
        ):
            for channel, spectrum in zip(channels, spectra, strict=True):
                samples = digitised(random, spectrum, noise=3000) / 2**20
                place = {"station": "BORE", "channel": channel, "hour": hour, "rate_hz": rate_hz}
                whole = header | {"stdp": depth_m, "baz": 90}
                write_trace(folder / "borehole", samples, sac=whole, **place)
                if hour == 0:
                    write_trace(folder / sensor, samples, sac=header, **place)
