"""The function that minimisers and samplers call."""

import numpy as np
import pytest
import rdm_mc
from scipy.optimize import least_squares


@pytest.fixture(params=["grid", "mc"])
def config(request, small):
    small["fit.engine"] = request.param
    return small


def test_scipy_lands_on_the_fit(config):
    # `fit` takes its slopes from a grid. Those of few particles are noisy, and scipy would follow the noise.
    config["run.particles"] = "auto"
    cost, fit = rdm_mc.Chi2(config), rdm_mc.fit(config)
    assert cost.keys == list(fit.parameters) and cost.bounds[-1] == (0.1, 0.16)
    found = least_squares(cost.residuals, cost.start, bounds=np.transpose(cost.bounds), x_scale="jac", diff_step=1e-4)
    assert cost(found.x) == pytest.approx(fit.report["chi2_minimised"], abs=0.01)
    for value, parameter in zip(found.x, fit.parameters.values()):
        assert value == pytest.approx(parameter.value, abs=0.1 * (parameter.error or 1e-4))
    assert cost.config_at(found.x)[cost.keys[0]] == found.x[0]


def test_it_is_smooth_and_has_no_memory(config):
    cost = rdm_mc.Chi2(config)
    first = cost(cost.start)
    steps = np.linspace(0, 1, 12)
    values = [cost(cost.start * (1 + 0.01 * step)) for step in steps]
    # A second derivative from differences of 0.1 σ, which raise χ² by 0.01, must not feel the roughness.
    assert np.abs(np.polyval(np.polyfit(steps, values, 4), steps) - values).max() < 1e-3
    assert cost(cost.start) == first


def test_it_is_infinite_outside_its_bounds(config):
    config.free("species.proton.mass")
    cost = rdm_mc.Chi2(config)
    for index, value in [(0, -1), (4, 0.161), (1, np.nan), (2, np.inf)]:
        point = cost.start
        point[index] = value
        assert cost(point) == np.inf and len(cost.residuals(point)) == 61
    for wrong in [cost.start[1:], [cost.start], "text"]:
        with pytest.raises(rdm_mc.Error, match="one value each"):
            cost(wrong)


def test_it_says_when_it_is_far_from_its_start(small):
    small["fit.free"] = ["fragmentation.longitudinal_diffusivity"]
    with pytest.warns(rdm_mc.RunWarning, match="less accurate"):
        rdm_mc.Chi2(small)([20])
