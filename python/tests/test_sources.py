"""Own sources, derived numbers, and messages that speak Python."""

import re
from pathlib import Path

import numpy as np
import pytest
import rdm_mc

pytestmark = pytest.mark.filterwarnings("ignore::rdm_mc.RunWarning")

HOT = {"name": "hot", "multiplicity": "10 * size", "initial": "pt * exp(-2 * pt - (y - 3)^2)", "mirror": True}


def test_a_source_is_a_dict_and_has_its_columns():
    config = rdm_mc.Config("pbpb2760", {"parameters.size": 30, "source": [{**HOT, "species": {"kaon": 1}}]})
    config["source.hot.equilibrium"] = "thermal * exp(0.5 * y)"
    assert config["source.hot.multiplicity"] == "10 * size"
    assert rdm_mc.Config("pbpb2760", dict(config)) == config
    table = rdm_mc.solve(config).dndy
    assert table["hot_kaon"].sum() * 0.25 == pytest.approx(300, rel=1e-3)
    assert np.allclose(table["hot_kaon"], table["hot_mirror_kaon"][::-1])


def test_a_fit_reports_what_is_derived():
    config = rdm_mc.Config("stopping200", {"parameters.twice": "2 * source.stopped.longitudinal_diffusivity"})
    fit = rdm_mc.fit(config)
    free = fit.parameters["source.stopped.longitudinal_diffusivity"]
    assert fit.derived["parameters.twice"] == pytest.approx({"value": 2 * free.value, "error": 2 * free.error})


def test_names_that_differ_in_case_are_refused():
    settings = {"parameters.A": 2, "parameters.a": 0.1, "central.longitudinal_shape": "A * (1 + a * y^2)"}
    with pytest.raises(rdm_mc.Error, match="differ in more than case"):
        rdm_mc.solve(rdm_mc.Config("pbpb2760", settings))


def test_no_message_names_a_flag(tmp_path):
    with pytest.raises(rdm_mc.Error, match=r"give `config\[.run\.particles.\] = 12` or more"):
        rdm_mc.simulate(rdm_mc.Config("pbpb2760", {"run.particles": 3}))
    rdm_mc.solve(out=tmp_path / "a--force", figures=False)
    with pytest.raises(rdm_mc.Error, match=r"a--force .*with `force=True`, or choose another folder with `out`"):
        rdm_mc.solve(out=tmp_path / "a--force")
    with pytest.warns(rdm_mc.RunWarning, match=r"with `config\[.data.\]` or drop them with `config\[.data.\] = \[\]`"):
        result = rdm_mc.solve(rdm_mc.Config("pbpb2760", {"collision.sqrt_s_nn": 200}))
    assert not any("--" in warning for warning in result.warnings)


def test_a_refused_table_names_the_call_that_reads_it():
    Path("my table.yaml").write_text(
        "independent_variables:\n- header: {name: ETARAP}\n  values: [{low: 0, high: 1}]\n"
        "dependent_variables:\n- header: {name: Something}\n  values: [{value: 5, errors: [{symerror: 1}]}]\n"
    )
    with pytest.raises(rdm_mc.Error, match=r'`import_table\("my table.yaml", scale=2, as_="dndeta"\)`'):
        rdm_mc.import_table("my table.yaml", scale=2)
    assert rdm_mc.import_table("my table.yaml", scale=2, as_="dndeta")["value"].tolist() == [10]


def test_every_flag_of_the_library_has_its_words():
    root = Path(__file__).parents[2]
    known = {"list", *re.findall(r'\("([a-z-]+)",', (root / "python/src/wording.rs").read_text())}
    for file in (root / "src").rglob("*.rs"):
        if "cli" not in file.parts:
            code = re.sub(r"(?m)^\s*//.*", "", file.read_text())
            assert set(re.findall(r"(?<![\w-])--([a-z][a-z-]*)", code)) <= known, file
