"""Each program's own rules. The expected values are from its manual or its reader."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from qinvert import InputError, read_velocity_model
from qinvert._notes import with_code
from tests.io.models.test_formats import MODEL96

ISOLA = """\
Crustal model                Test
number of layers
   3
Parameters of the layers
depth of layer top(km)   Vp(km/s)    Vs(km/s)    Rho(g/cm**3)    Qp     Qs
      0.0                 4.80       2.750        2.500         300    150
      6.0                 6.10       3.500        2.800         300    150
     30.0                 7.90       4.500        3.300        1000    500
*************************************************************************
"""
UCVM = """\
version=Test profile
num_z=3
interpolation=none
# thickness, Vp, Vs, density, Qp, Qs
--MODEL--
0.5 3.0 1.6 2.3 160 80
9.5 6.0 3.5 2.7 400 200
999 7.9 4.5 3.3 900 450
"""
CRUST1 = """\
ilat,ilon,crustal type:   51  71
 topography:    1.20000005
  layers: vp,vs,rho,bottom
   1.50   0.00   1.02   1.20
   3.81   1.94   0.92   1.20
   2.40   1.00   2.10   0.70
   0.00   0.00   0.00   0.70
   0.00   0.00   0.00   0.70
   6.00   3.50   2.72 -12.00
   6.40   3.70   2.80 -25.00
   6.90   3.90   2.95 -37.00
 pn,sn,rho-mantle:    8.00   4.45   3.30
"""
MTINV = "3.0 4.4 200 2.5 100 2.4\n25.0 6.2 600 3.6 300 2.8\n500 8.0 900 4.5 450 3.3\n"
HYPODD = (
    "* a made-up crust\n* layers and Vp/Vs\n3 1.74\n* tops\n0.0 5.0 28.0\n* speeds\n4.7 6.1 7.9\n"
)
SEISAN = "RESET TEST(02)=500.0\n\n  AAA 6023.50N  519.60E  14\n\n{}\n\n15.0 1100.2200. 1.74\nBER\n"
VELEST = (
    "Valley model\n  2  vel,depth\n 4.80  -2.00  1.000  P-VELOCITY MODEL\n 6.10   6.00  1.000\n"
)
MODEL96_LAYERS = "9.0 6.0 3.5 2.7 600 300 0 0 1 1\n0 8.0 4.5 3.3 900 500 0 0 1 1\n"
NODES = "0 5.4 3.1 {0}\n12 5.4 3.1 {0}\n12 6.5 3.7 {0}\n30 6.5 3.7 {0}\n"

FILES = {
    "fk, a short row": (
        "1.0 2.2 4.0 2.3 80 160\n9.0 3.4 5.9 2.7 400 800\n0 4.5 7.9\n",
        {
            "density_g_cm3": [2.3, 2.7, 0.77 + 0.32 * 7.9],
            "qs": [80, 400, 500],
            "qp": [160, 800, 1000],
        },
    ),
    "fk, Qs or density": (
        "0.2 0.6 1.9 15\n5.0 3.0 5.3 200\n0 4.5 7.9 500\n",
        {"top_km": [0, 0.2, 5.2], "vp_km_s": [1.9, 5.3, 7.9], "qs": [500, 200, 500]},
    ),
    "fk, water": (
        "2.0 0.0 1.5 1.03 0 10000\n5.0 3.0 5.3 2.6 200 400\n0 4.5 7.9 3.3 500 1000\n",
        {"vs_km_s": [0, 3, 4.5], "qs": [np.inf, 200, 500]},
    ),
    "fk, a half-space above": (
        "0 1 2\n5 3 5.3\n0 4.5 7.9\n",
        {"top_km": [0, 5], "vs_km_s": [3, 4.5]},
    ),
    "NonLinLoc, kg/m³": (
        "LAYER 0.0 4.6 0.0 2.65 0.0 2400 0.0\nLAYER 5.0 6.0 0.0 3.45 0.0 2700 0.0\n",
        {"vs_km_s": [2.65, 3.45], "density_g_cm3": [2.4, 2.7]},
    ),
    "NonLinLoc, no density": ("LAYER 0 4.6 0 2.65 0\n", {"vs_km_s": [2.65], "density_g_cm3": None}),
    "nd, a C comment": (
        "/* two crustal layers */\n" + NODES.format(2.6),
        {"top_km": [0, 12, 30], "vp_km_s": [5.4, 6.5, 6.5]},
    ),
    "tvel, no density": (
        "my P\nmy S\n" + NODES.format("NaN"),
        {"vs_km_s": [3.1, 3.7, 3.7], "density_g_cm3": None},
    ),
    "ISOLA": (ISOLA, {"top_km": [0, 6, 30], "vs_km_s": [2.75, 3.5, 4.5], "qs": [150, 150, 500]}),
    "ISOLA, without a title": (ISOLA.partition("\n")[2], {"top_km": [0, 6, 30]}),
    "MTINV": (MTINV, {"top_km": [0, 3, 28], "vs_km_s": [2.5, 3.6, 4.5], "qp": [200, 600, 900]}),
    "MTINV, labelled": (
        "# Th  Vp  Qa  Vs  Qb  Rho\n" + MTINV,
        {"top_km": [0, 3, 28], "vs_km_s": [2.5, 3.6, 4.5], "qs": [100, 300, 450]},
    ),
    "UCVM": (UCVM, {"top_km": [0, 0.5, 10], "vp_km_s": [3, 6, 7.9], "vp_gradient_1_s": None}),
    "UCVM, linear": (
        UCVM.replace("none", "linear"),
        {"top_km": [0, 0.5, 10], "vp_km_s": [3, 3, 7.9], "vp_gradient_1_s": [0, 3 / 9.5, 0]},
    ),
    "UCVM, of Vp": (
        "version=x\nnum_z=2\ndepth_vals=1.0,5.0\nvp_vals=5.0,6.0\n",
        {
            "top_km": [0, 1, 5],
            "vs_km_s": np.divide([5, 5, 6], 3**0.5),
            "vp_gradient_1_s": [0, 0.25, 0],
        },
    ),
    "HypoDD": (HYPODD, {"top_km": [0, 5, 28], "vs_km_s": np.divide([4.7, 6.1, 7.9], 1.74)}),
    "HYPOINVERSE, implied decimals": (
        "VAL P model\n  480    0\n  610  600\n  790 3000\n",
        {"top_km": [0, 6, 30], "vp_km_s": [4.8, 6.1, 7.9]},
    ),
    "HYPOINVERSE, whole km": (
        "VAL P model\n 4.80    0\n 6.10    6\n 7.90   30\n",
        {"top_km": [0, 6, 30]},
    ),
    "HYPOINVERSE, remarks": (
        "VAL P model\n 4.80 0.00  sediments\n 6.1010.00  upper crust\n 7.9030.00  mantle\n",
        {"top_km": [0, 10, 30], "vp_km_s": [4.8, 6.1, 7.9]},
    ),
    "VELEST, a remark": (
        VELEST + "\nNotes: from run 4\n",
        {"vp_km_s": [4.8, 6.1], "vs_km_s": None},
    ),
    "model96, a remark": (
        MODEL96 + MODEL96_LAYERS + "made from run 12\n",
        {"top_km": [0, 9], "vs_km_s": [3.5, 4.5]},
    ),
    "CRUST1.0": (CRUST1, {"top_km": [-1.2, -0.7, 12, 25, 37], "vs_km_s": [1, 3.5, 3.7, 3.9, 4.45]}),
    "SEISAN": (
        SEISAN.format("  6.2       0.0\n  7.1      23.0      B\n  8.050100.000       N"),
        {"top_km": [0, 23, 100], "vs_km_s": np.divide([6.2, 7.1, 8.05], 1.74)},
    ),
    "SEISAN, with Vs": (
        SEISAN.format("  6.200  0.000  3.300\n! mantle\n  8.050 31.000  4.400N   3.3"),
        {"vs_km_s": [3.3, 4.4]},
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_means_what_its_own_program_reads(read, name):
    text, expected = FILES[name]
    model = read(text)
    for column, values in expected.items():
        if values is None:
            assert getattr(model, column) is None
        else:
            assert_allclose(getattr(model, column), values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ISOLA.replace("   3\n", "   4\n"), "4 layers, but has 3"),
        (UCVM.replace("num_z=3", "num_z=4"), "4 layers, but has 3"),
        (UCVM.replace("none", "cubic"), "interpolation=none or"),
        (CRUST1 * 2, "no other place"),
        (CRUST1.replace("   6.40   3.70   2.80 -25.00\n", ""), "7 layers"),
        ("hypoDD_2\n9\nmodel.vel\n35 -120 0\n2 9 2\n", "IMOD = 9"),
        (VELEST + "  2\n 2.80  -2.00  1.000\n", "line 5: this should count"),
        (VELEST + " 7.90  30.00  1.000\n", "line 5: this should count"),
        (MODEL96 + MODEL96_LAYERS.replace("\n0 8.0", "\nO 8.0"), "line 14: 'O'"),
        (MODEL96 + MODEL96_LAYERS.replace("\n0", "\nthe mantle\n0"), "line 14: 'the'"),
        (MODEL96 + MODEL96_LAYERS + "5.0\n", "line 15: it needs 3"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_broken_file_is_told_its_own_fault(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("column", "left_out"),
    [
        ({"rho": [2.6, 0]}, "density_g_cm3"),
        ({"rho": [2.6, None]}, "density_g_cm3"),
        ({"rho": ["2.6", "n.d."]}, "density_g_cm3"),
        ({"qs": [100, -1]}, "qs"),
        ({"damping": [1, 1]}, "qs"),
    ],
)
def test_density_and_q_stop_only_a_site_profile(column, left_out):
    table = {"top_km": [0, 5], "vs": [3, 3.5]} | column
    model = read_velocity_model(table)
    assert getattr(model, left_out) is None
    assert [note.values["column"] for note in model.notes] == [left_out]
    with pytest.raises(InputError):
        read_velocity_model(table, site=True)


def test_a_q_that_fk_takes_for_a_density_is_pointed_out(read):
    (note,) = with_code(read(FILES["fk, Qs or density"][0]).notes, "fk_q_as_density")
    assert note.values == {"line": 1, "value": 15}
