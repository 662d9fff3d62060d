"""Pools, threads and Ctrl-C."""

import multiprocessing
import os
import signal
import threading
from pathlib import Path

import numpy as np
import pytest
import rdm_mc


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_works_after_a_run(method, small):
    small["events.count"] = 1
    cost, spectra, hadrons = rdm_mc.Chi2(small), rdm_mc.simulate(small), rdm_mc.events(small)
    points = [cost.start * factor for factor in (1.0, 1.01, 1.02)]
    expected = [cost(point) for point in points]
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(cost, points).get(120) == expected
        assert pool.apply_async(rdm_mc.simulate, [small]).get(120).chi2 == spectra.chi2
        np.testing.assert_array_equal(pool.apply_async(rdm_mc.events, [small]).get(120)["pt"], hadrons["pt"])


ENDLESS = {
    "simulate": {"run.particles": 1e13},
    "validate": {"run.particles": 1e13},
    "trajectories": {"run.particles": 1e13, "trajectories.paths": 0},
    "events": {"events.count": 1e9, "events.pt": (1000, np.inf)},
    "fit": {"run.particles": 1e11},
    "solve": {"central.transverse_diffusivity": 1, "grid.resolution": 6},
}


def interrupt_soon():
    """Only if the call releases the GIL can this thread send its signal."""
    # A process that a shell starts in the background has SIGINT ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()


@pytest.mark.parametrize("name", ENDLESS)
def test_ctrl_c_stops_a_long_call(name, small):
    interrupt_soon()
    with pytest.raises(KeyboardInterrupt):
        getattr(rdm_mc, name)(rdm_mc.Config(small, ENDLESS[name]))
    assert rdm_mc.solve(small).points == 61


def test_ctrl_c_stops_chi2(small):
    interrupt_soon()
    with pytest.raises(KeyboardInterrupt):
        rdm_mc.Chi2(rdm_mc.Config(small, ENDLESS["fit"]))


def test_a_stopped_run_is_resumed_to_the_same_numbers(small):
    def stop(fraction):
        if fraction > 0:
            raise KeyboardInterrupt

    small["run.particles"] = 1e7
    with pytest.raises(KeyboardInterrupt):
        rdm_mc.simulate(small, out="out", progress=stop, threads=1)
    assert Path("out/checkpoint.bin").exists()
    assert rdm_mc.simulate(small, out="out", resume=True, figures=False).chi2 == rdm_mc.simulate(small).chi2
