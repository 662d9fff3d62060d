"""Events that conserve, and events with a trigger."""

import numpy as np
import pytest
import rdm_mc

pytestmark = pytest.mark.filterwarnings("ignore::rdm_mc.RunWarning")


def test_events_balance_with_their_remnants():
    table = rdm_mc.events(rdm_mc.Config("pbpb2760", {"central.multiplicity": 100, "events.conserve": True}))
    assert (table["source"] == "remnant").sum() == 20
    assert np.bincount(table["event"], table["charge"]).tolist() == [164] * 10
    assert np.bincount(table["event"], table["energy"]) == pytest.approx(208 * 2760, rel=1e-12)


def test_a_trigger_gives_weights():
    result = rdm_mc.events(rdm_mc.Config("pbpb2760", {"central.multiplicity": 100, "events.trigger_pt": (9, 10)}))
    inside = (result["pt"] >= 9) & (result["pt"] < 10)
    assert set(result["event"][inside]) == set(range(10))
    assert result["weight"][inside].sum() == pytest.approx(10 * result.summary["trigger_mean"])
