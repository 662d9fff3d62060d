"""Pools, threads and signals."""

import multiprocessing
import os
import signal
import subprocess
import sys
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


def test_a_child_answers_that_was_forked_during_a_call(small):
    cost, stop, busy = rdm_mc.Chi2(small, threads=1), threading.Event(), threading.Event()
    expected = cost(cost.start)

    def scan():
        point = cost.start
        while not stop.is_set():
            point = point * 0.9999
            busy.set()
            cost(point)

    thread = threading.Thread(target=scan)
    thread.start()
    busy.wait()
    context = multiprocessing.get_context("fork")
    children = [context.Process(target=lambda: sys.exit(cost(cost.start) != expected), daemon=True) for _ in range(3)]
    for child in children:
        child.start()
    stop.set()
    for worker in thread, *children:
        worker.join(120)
    assert [child.exitcode for child in children] == [0] * 3


def script(text):
    return subprocess.run([sys.executable, "-c", text], capture_output=True, encoding="utf-8", check=False, timeout=300)


SIGNALLED = """
import os, shutil, signal, warnings, rdm_mc

warnings.showwarning = lambda text, *_: "checkpoint is saved" in str(text) and signal.raise_signal(signal.SIGTERM)
signals = [signal.{first}]

def send(fraction):
    if fraction > 0 and signals:
        shutil.copy("out/checkpoint.bin", "start.bin")
        os.kill(os.getpid(), signals.pop())

rdm_mc.simulate(rdm_mc.Config("pbpb5020", {{"run.particles": 1e11}}), out="out", progress=send, checkpoint_every=1e9)
"""


@pytest.mark.parametrize("first", ["SIGTERM", "SIGUSR1"])
def test_a_signal_leaves_a_checkpoint_with_the_work(first):
    done = script(SIGNALLED.format(first=first))
    assert done.returncode == -signal.SIGTERM, done.stderr
    assert Path("out/checkpoint.bin").read_bytes() != Path("start.bin").read_bytes()


def test_a_run_leaves_the_handlers_as_they_were(small):
    handlers = [signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGUSR1)]
    rdm_mc.simulate(small, out="out", figures=False)
    assert [signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGUSR1)] == handlers


EMBEDDED = """
import runpy, signal, sys

signal.signal(signal.SIGINT, signal.default_int_handler)
for arguments in "simulate pbpb5020 --particles 1e4 --no-figures -q --out out", "no-such-command":
    sys.argv = ["rdm-mc", *arguments.split()]
    try:
        runpy.run_module("rdm_mc", run_name="__main__", alter_sys=True)
    except SystemExit as end:
        print(end.code, flush=True)
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    print("interrupted", flush=True)
signal.raise_signal(signal.SIGTERM)
"""


def test_the_command_leaves_a_program_that_runs_it_as_it_was():
    done = script(EMBEDDED)
    assert (done.stdout.split(), done.returncode) == (["0", "2", "interrupted"], -signal.SIGTERM), done.stderr


CAPPED = """
import resource, rdm_mc

with open("/proc/self/statm") as sizes:
    cap = int(sizes.read().split()[0]) * resource.getpagesize() + 10**9
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
    rdm_mc.events(rdm_mc.Config("pbpb2760", {"events.count": 1500}), threads=2)
except MemoryError as error:
    print(error)
print(len(rdm_mc.events(rdm_mc.Config("pbpb2760", {"events.count": 1}), threads=2)["pt"]) > 0)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it caps the memory as Linux does")
def test_too_many_hadrons_for_the_memory_raise_an_error():
    done = script(CAPPED)
    assert "not enough memory" in done.stdout and done.stdout.endswith("True\n"), done.stderr
