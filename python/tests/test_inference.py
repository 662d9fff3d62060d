import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import rdm_mc

YIELD = "central.multiplicity"
# One bin of this width in y holds every hadron.
WIDTH = 21.8


def counted(hadrons):
    """One source, whose yield is measured to 40."""
    settings = {"fragmentation.multiplicity": 0, YIELD: 900, "fit.engine": "grid", "fit.free": [YIELD], "data": []}
    # The data state no energy, so the default one would be warned of.
    settings["collision.sqrt_s_nn"] = 2800
    config = rdm_mc.Config("pbpb2760", {**settings, "posterior.bounds": [], "binning.pt": [0, 1], "binning.joint_eta": [0, 1]})
    config.add_data({"y_low": -WIDTH / 2, "y_high": WIDTH / 2, "value": hadrons / WIDTH, "total": 40 / WIDTH})
    return config


def test_a_joint_chi2_gives_its_model_and_gradient_to_threads():
    cost = rdm_mc.Chi2(counted(1000), counted(1100), share=[YIELD], threads=1)
    assert cost.model([950]) == pytest.approx([950 / WIDTH] * 2, rel=1e-4)
    assert cost.gradient([950]) == pytest.approx([-2 * (50 + 150) / 1600], rel=1e-3)
    points = [[value] for value in range(900, 920)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(cost, points)) == list(map(pickle.loads(pickle.dumps(cost)), points))
    assert [config[YIELD] for config in cost.configs_at([950]).values()] == [950, 950]


def test_a_posterior_needs_a_prior_and_gives_a_table():
    config = counted(1000)
    with pytest.raises(rdm_mc.Error, match=r'config.prior\("central.multiplicity", MEAN, SIGMA\)'):
        rdm_mc.posterior(config)
    config.prior(YIELD, 1100, 30)
    result = rdm_mc.posterior(config, effective=400)
    mean = np.average(result.samples[YIELD], weights=result.samples["weight"])
    assert result.converged and mean == pytest.approx(result.parameters[YIELD].mean)
    assert abs(mean - 1064) < 4 * 24 / np.sqrt(result.effective_samples)
    assert "band" in result.dndeta and next(iter(result.figures)) == "corner"


def test_validate_takes_plain_arrays():
    start = {"central.initial": "h * exp(-h^2 / 2 - y^2 / 2)", "run.time": 0, "run.particles": 1e5}
    config = rdm_mc.Config(counted(1000), start)
    h, y = np.linspace(0, 5, 41), np.linspace(-5, 5, 61)
    f = np.outer(h * np.exp(-(h**2) / 2), np.exp(-(y**2) / 2)) / np.sqrt(2 * np.pi)
    grid_h, grid_y = np.meshgrid(h, y)
    for table in [(h, y, f), (grid_h, grid_y, f.T), {"delta": [0], "h": h, "y": y, "model": [900 * f], "source": "gg"}]:
        assert rdm_mc.validate(config, table).passed
    assert rdm_mc.validate(config, (h, y + 0.1, f)).first_failure == 0
    with pytest.raises(rdm_mc.Error, match="the axes are h, y"):
        rdm_mc.validate(config, (h, y, f.T))
