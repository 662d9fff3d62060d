"""Every command gives what the command line gives."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdm_mc


def files(folder):
    found = {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}
    assert Path("summary.json") in found
    return found


def assert_is_file(table, path):
    stored = pd.read_csv(path, comment="#")
    stored = stored.astype({name: bool for name, column in table.items() if column.dtype == bool})
    pd.testing.assert_frame_equal(pd.DataFrame(table), stored, check_dtype=False, check_exact=True)


@pytest.mark.parametrize("name", ["simulate", "solve", "validate", "fit", "events", "trajectories"])
def test_a_result_writes_the_folder_of_its_command(name, small, command):
    small.update({"events.count": 2, "trajectories.paths": 20, "grid.density_times": [1], "fit.engine": "grid"})
    small["fit.free"] = ["central.multiplicity", "equilibrium.surface_velocity"]
    printed = command(name, small, "--out", "cli")
    result = getattr(rdm_mc, name)(small)
    assert sorted(path.name for path in Path().iterdir()) == ["cli", "given.toml"]
    result.write("later")
    getattr(rdm_mc, name)(small, out="direct").write("copy")
    assert files("cli") == files("later") == files("direct") == files("copy")
    assert printed == f"{result}\nResults are in cli\n" + "".join(f"warning: {text}\n" for text in result.warnings)


def test_tables_hold_the_numbers_of_the_files(small):
    spectra = rdm_mc.simulate(small, out="out", figures=False)
    assert_is_file(spectra.dndeta, "out/dndeta.csv")
    assert_is_file(spectra.pt_eta, "out/pt_eta.csv")
    assert_is_file(spectra.compare["alice_pbpb5020_pt"], "out/compare/alice_pbpb5020_pt.csv")
    pulls = np.concatenate([table["pull"][table["used"]] for table in spectra.compare.values()])
    assert (spectra.chi2, spectra.points) == (pytest.approx(pulls @ pulls), len(pulls))
    assert not Path("out/figures").exists()


@pytest.mark.parametrize("name", ["events", "trajectories"])
def test_particles_need_no_file(name, small, command):
    small.update({"events.count": 2, "events.format": "csv", "trajectories.paths": 50, "trajectories.duration": 8})
    command(name, small, "--out", "cli", "--no-figures")
    assert_is_file(getattr(rdm_mc, name)(small), f"cli/{name}.csv")
    with pytest.raises(KeyError, match="not in memory"):
        getattr(rdm_mc, name)(small, out="direct", figures=False)["pt"]


def test_too_many_events_for_memory_are_refused(small):
    small["events.count"] = 1e9
    with pytest.raises(rdm_mc.Error, match="name a folder"):
        rdm_mc.events(small)


def test_a_fit_goes_on_into_a_prediction(small, command):
    small["fit.engine"] = "grid"
    small["fit.free"] = ["central.multiplicity"]
    small.profile("fragmentation.multiplicity")
    fit = rdm_mc.fit(small)
    parameter = fit.parameters["fragmentation.multiplicity"]
    assert fit.converged and fit.ndf == 59 and fit.config["fragmentation.multiplicity"] == parameter.value
    assert fit.covariance[1, 1] == pytest.approx(parameter.error**2)
    assert fit.profiles["fragmentation.multiplicity"]["high"] == pytest.approx(parameter.value + parameter.error, 1e-3)
    command("predict", fit.config, "--sqrt-s-nn", "2760", "--data", "alice_pbpb2760_dndeta", "--out", "cli")
    prediction = rdm_mc.predict(fit, np.float32(2760), "alice_pbpb2760_dndeta")
    prediction.write("ours")
    assert files("cli") == files("ours") and np.all(prediction.dndeta["band"] > 0)


def test_a_table_of_arrays_is_validated(small):
    table = rdm_mc.solve(small).dndeta
    assert rdm_mc.validate(small, table).passed
    assert not rdm_mc.validate(small, {**table, "model": 1.1 * table["model"]}).passed


def test_shards_merge_and_a_folder_is_drawn(small):
    rdm_mc.simulate(small, shard="0/2", out="parts/0")
    rdm_mc.simulate(small, shard="1/2").write("parts/1")
    merged = rdm_mc.merge("parts", out="merged", figures=False)
    np.testing.assert_allclose(merged.dndeta["model"], rdm_mc.simulate(small).dndeta["model"], rtol=2e-9)
    assert Path("merged/figures/dndeta.svg") in rdm_mc.plot("merged")
    with pytest.warns(rdm_mc.RunWarning, match="missing: 1"):
        rdm_mc.merge(["parts/0"], allow_missing=True)


def test_a_published_table_is_imported(small):
    table = rdm_mc.solve(small, out="out", figures=False).dndeta
    assert "pt_eta" in rdm_mc.list_tables("out/spectra.yoda")
    imported = rdm_mc.import_table("out/hepdata/dndeta.yaml", scale=2)
    np.testing.assert_allclose(imported["value"], 2 * table["model"])


def test_a_result_shows_its_figure(small):
    spectra = rdm_mc.solve(small)
    spectra.write("out")
    assert spectra._repr_png_() == Path("out/figures/dndeta.png").read_bytes()
    spectra.figures["pt_log"].save("mine.svg")
    assert Path("mine.svg").read_bytes() == Path("out/figures/pt_log.svg").read_bytes()
    assert rdm_mc.events(rdm_mc.Config(small, {"events.count": 1}))._repr_png_() is None


def test_a_folder_with_results_is_kept_unless_forced(small):
    spectra = rdm_mc.solve(small, out="out", figures=False)
    with pytest.raises(rdm_mc.Error, match="already holds a result"):
        rdm_mc.simulate(small).write("out")
    rdm_mc.simulate(small).write("out", force=True, figures=False)
    assert rdm_mc.Config("out") == small and spectra.summary["command"] == "solve"


def test_warnings_and_errors_are_those_of_the_command(small, command):
    small["run.steps"] = 4
    with pytest.warns(rdm_mc.RunWarning) as caught:
        rdm_mc.simulate(small)
    assert {warning.filename for warning in caught} == {__file__} and "too coarse" in str(caught[0].message)
    said = "".join(f"warning: {warning.message}\n" for warning in caught)
    assert said == command("simulate", small, "--quiet", "--no-figures")
    small["run.particles"] = 3
    with pytest.raises(rdm_mc.Error) as refusal:
        rdm_mc.simulate(small)
    said = command("simulate", small, status=2).replace("--particles 12", '`config["run.particles"] = 12`')
    assert f"error: {refusal.value}\n" == said
    with pytest.raises(TypeError, match="run.seed"):
        rdm_mc.simulate(small, seed=2)
