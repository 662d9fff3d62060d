"""Joint fits and correlated errors."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import rdm_mc

pytestmark = pytest.mark.filterwarnings("ignore::rdm_mc.RunWarning")


def pions(energy):
    settings = {
        "species": [{"name": "pion", "mass": 0.13957, "fraction": 1}],
        "data": f"alice_pbpb{energy}_dndeta",
        "grid.resolution": 0.5,
        "fit.engine": "grid",
        "fit.free": ["central.multiplicity", "fragmentation.multiplicity"],
    }
    return rdm_mc.Config(f"pbpb{energy}", settings)


def test_a_joint_fit_is_the_commands(command):
    shared = "fragmentation.flow_rapidity"
    fit = pickle.loads(pickle.dumps(rdm_mc.fit(pions(2760), pions(5020), share=shared)))
    assert list(fit.parts) == ["pbpb2760", "pbpb5020"] and fit.ndf == 42 + 34 - 5
    assert fit.parts["pbpb5020"].parameters["central.multiplicity"] == fit.parameters["pbpb5020/central.multiplicity"]
    assert rdm_mc.predict(fit.parts["pbpb5020"], 5360).dndeta["band"].max() > 5
    with pytest.raises(rdm_mc.Error, match="parts"):
        rdm_mc.predict(fit, 5360)

    Path("other.toml").write_text(pions(5020).to_toml(), encoding="utf-8")
    command("fit", pions(2760), "other.toml", "--share", shared, "--out", "theirs")
    rdm_mc.fit({"given": pions(2760), "other": "other.toml"}, share=[shared]).write("ours")
    for name in ["fit.json", "other/config.toml", "given/figures/dndeta.svg"]:
        assert Path("ours", name).read_bytes() == Path("theirs", name).read_bytes()
    assert json.loads(Path("theirs/fit.json").read_text(encoding="utf-8"))["chi2"] == fit.chi2


def test_a_covariance_may_be_an_array():
    config = pions(5020)
    table = rdm_mc.solve(config).compare["alice_pbpb5020_dndeta"]
    covariance = np.outer(table["error"], table["error"]) * (0.3 * np.eye(34) + 0.7)
    config["data.alice_pbpb5020_dndeta.covariance"] = covariance
    deviations = table["value"] - table["model"]
    expected = deviations @ np.linalg.solve(covariance, deviations)
    cost = rdm_mc.Chi2(config)
    assert rdm_mc.solve(config).chi2 == pytest.approx(expected, rel=1e-6)
    assert cost(cost.start) == pytest.approx(expected, rel=1e-6)
    with pytest.raises(rdm_mc.Error, match="33 by 33"):
        config["data.alice_pbpb5020_dndeta.covariance"] = covariance[1:, 1:]
