"""Configurations from Python's and numpy's values."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdm_mc

ROWS = {"eta_low": np.array([0.0, 1.0]), "eta_high": [1, 2], "value": np.array([1900, 2000]), "total": 50.5}


@pytest.mark.parametrize(
    ("key", "given", "kept"),
    [
        ("equilibrium.temperature", np.float32(0.125), 0.125),
        ("equilibrium.temperature", np.array(0.1 + 0.02), 0.1 + 0.02),
        ("equilibrium.tail_exponent", -np.inf, -np.inf),
        ("run.particles", np.float64(1e6), 1_000_000),
        ("run.seed", np.uint64(2**63 - 1), 2**63 - 1),
        ("events.gzip", np.True_, True),
        ("events.pt", (0.2, np.inf), [0.2, np.inf]),
        ("binning.eta", np.linspace(0, 1, 3), [0, 0.5, 1]),
        ("binning.pt", {"low": 0, "high": 2, "count": np.int8(4)}, {"low": 0, "high": 2, "count": 4}),
        ("central.flow_rapidity", "beam", "beam"),
        ("species.kaon.fraction", 0.2, 0.2),
        ("data.alice_pbpb2760_pt.normalisation_error", 0.03, 0.03),
    ],
)
def test_a_value_comes_back(key, given, kept):
    assert rdm_mc.Config("pbpb2760", {key: given})[key] == kept


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("equilibrium.temprature", 1, "did you mean `equilibrium.temperature`"),
        ("equilibrium.temperature", np.nan, "nan is not allowed"),
        ("equilibrium.temperature", None, "cannot be a value"),
        ("equilibrium.temperature", np.ones(2), "is not allowed"),
        ("data", "nowhere.csv", "cannot read nowhere.csv"),
        ("data", {**ROWS, "value": np.ones(3)}, "shapes"),
        ("data", [np.ones((2, 4))], "not a table"),
        ("data", {**ROWS, "total": -1}, "line 2"),
    ],
)
def test_a_bad_assignment_raises_and_changes_nothing(key, value, message):
    config = rdm_mc.Config()
    with pytest.raises(ValueError, match=message) as refusal:
        config.update({"run.seed": 2, key: value})
    assert isinstance(pickle.loads(pickle.dumps(refusal.value)), rdm_mc.Error) and config == rdm_mc.Config()


def test_copies_are_whole_and_independent(small):
    small.add_data(ROWS, name="mine", label='"η"')
    small.free("saturation.exponent", 0.1, np.float32(0.5))
    for other in [pickle.loads(pickle.dumps(small)), copy.copy(small), rdm_mc.Config("pbpb2760", dict(small))]:
        assert other == small
        other["run.seed"] = 8
        assert small["run.seed"] == 7


def test_arrays_are_read_as_their_file_is(small):
    frame = pd.DataFrame(ROWS).assign(pt_low=[np.nan, 0.5], pt_high=[np.nan, 1], species=[None, "pion"])
    frame.to_csv("mine.csv", index=False)
    small["data"] = [Path("mine.csv"), frame, frame.to_records(index=False)]
    small.add_data(dict(frame), name="doubled", scale=2)
    with pytest.warns(rdm_mc.RunWarning, match="repeats 2 rows|χ²/ndf|hadrons carry"):
        tables = rdm_mc.solve(small).compare
    assert list(tables) == ["mine", "data", "data-2", "doubled"]
    for name in ["data", "data-2"]:
        pd.testing.assert_frame_equal(pd.DataFrame(tables[name]), pd.DataFrame(tables["mine"]))
    assert list(tables["doubled"]["value"]) == [3800, 4000] and list(tables["mine"]["species"]) == ["", "pion"]
