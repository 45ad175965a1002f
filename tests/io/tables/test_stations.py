import pytest
from numpy.testing import assert_allclose

from qinvert import InputError


def test_stations_from_station_xml(read, tmp_path):
    from obspy.core.inventory import Inventory, Network, Station

    Inventory([Network("XX", [Station("041", 0, 1, 850)])]).write(
        str(tmp_path / "s.xml"), "STATIONXML"
    )
    data = read("sta,evla,evlo,kappa\n041,0,0,0.03\n", stations=tmp_path / "s.xml")
    assert_allclose([data.distance_km[0], data["station_elevation_km"][0]], [111.319491, 0.85])


@pytest.mark.parametrize("phase", ["p", "s"])
def test_tonga_inverts_unedited(shared, cli, phase):
    found = cli(
        "invert",
        shared / f"tonga/{phase}_tstar.dat",
        "--names",
        "station,event_lat,event_lon,depth,t*,error",
        "--stations",
        shared / "tonga/station.lst",
        "--stations-names",
        "station,lon,lat,elevation_km",
        "--model",
        shared / "velocity-models/ak135.tvel",
        "--phase",
        phase,
        "--layer-thickness",
        20,
        "--out",
        "run",
        "--no-report",
        "--json",
    )
    assert found.json["count"] == {"p": 20862, "s": 1434}[phase]
    assert "Flat layers" in found.err


def test_a_station_table_without_longitudes_is_refused(read, tmp_path):
    (tmp_path / "s.csv").write_text("station,latitude,longitude\nA,1,\nB,2,\n")
    with pytest.raises(InputError, match="no longitude for any station"):
        read("sta,evla,evlo,kappa\nA,0,0,0.03\n", stations=tmp_path / "s.csv")
