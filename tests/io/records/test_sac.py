import obspy
import pytest
from numpy.testing import assert_allclose

from qinvert.io.records.waveforms import read_traces
from tests.synthetic import record


@pytest.mark.parametrize("order", "<>")
def test_sac_is_read_as_obspy_reads_it(tmp_path, order):
    record(0, 0.03, kevnm="A long event name"[:16])[0].write(
        str(tmp_path / "a"), format="SAC", byteorder=order
    )
    (ours,), (theirs,) = read_traces(str(tmp_path / "a"), True), obspy.read(tmp_path / "a")
    assert_allclose(ours.samples, theirs.data)
    assert (ours.start, ours.s_pick - ours.start) == (theirs.stats.starttime.timestamp, 15)
    assert ours.event.name == theirs.stats.sac.kevnm
