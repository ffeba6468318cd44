import os
import signal
import threading
from pathlib import Path

import arviz
import numpy as np
import pandas as pd
import pytest

import shoal
from shoal._run import REGISTRY

DATA = Path(__file__).parents[2] / "data"
pytestmark = pytest.mark.filterwarnings("ignore::shoal.ShoalWarning")


def shipped(name, **options):
    return pd.read_csv(DATA / name, comment="#", **options)


@pytest.fixture
def north():
    return shipped("squid_season_simulated.csv", parse_dates=["date"]).query("area == 'north'")


def test_a_season_gives_frames_draws_and_a_report(north, tmp_path):
    fit = shoal.depletion(north, mortality=0.0133, pulses="auto", q_prior={"sd": 0.8e-3, "mean": 1.3e-3})
    assert fit["run"]["settings"]["q_prior"] == "0.0013,0.0008"
    assert fit["areas"][0]["posterior"]["risk"] == (fit.draws["escapement_t"] < 10_000).mean()
    assert list(fit.frames["areas.north.series"]["time"]) == list(north["date"])
    assert fit.frames["closing.closings"]["risk"].is_monotonic_increasing
    theirs = arviz.ess(fit.to_xarray(), var_names=["escapement_t"])["escapement_t"]
    assert float(theirs) == pytest.approx(fit.estimates.loc["escapement_t", "ess_bulk"], rel=0.01)
    assert "&lt;svg" in fit._repr_html_()
    fit.save(tmp_path)
    assert (tmp_path / "report.html").stat().st_size > 10_000
    with pytest.raises(FileExistsError):
        fit.save(tmp_path)


def test_the_omp_gives_its_worked_figures():
    series = pd.DataFrame({"year": range(2020, 2025), "cpue": 0.8, "recaptures": 42}).set_index("year")
    assert shoal.tac(series, year=2026, tac=500)["tac"] == pytest.approx(533.5)


def test_an_assessment_leads_to_a_tac():
    fit = shoal.production(DATA / "skates.csv", initial="free", peels=0)
    advice = shoal.tac(rule="msy", year=2015, assessment=fit)
    assert advice["tac"] == pytest.approx(fit.draws["msy"].median(), rel=1e-5)


def test_every_command_is_a_function_with_help():
    for name, about in REGISTRY.items():
        assert about["keys"][0]["key"] in getattr(shoal, name.replace("-", "_")).__doc__
    assert shoal.age.keys.loc["steepness", "default"] == "0.75"


def test_faults_are_exceptions_with_their_remedies(north):
    with pytest.raises(shoal.InputError) as caught:
        shoal.depletion(north, mortalty=0.0133)
    assert caught.value.remedy == "give `mortality`; did you mean that by 'mortalty'?"
    with pytest.raises(shoal.InputError) as caught:
        shoal.depletion(north, mortality=0.0133, limt=5000)
    assert "did you mean `limit`" in caught.value.remedy
    with pytest.raises(shoal.InputError, match="row 3, column 'effort'"):
        shoal.depletion(north.assign(effort=[5, 5, -1] + [5] * 45), mortality=0.0133)
    with pytest.raises(shoal.InputError, match="name them mean and sd"):
        shoal.depletion(north, q_prior={"mean": 1e-3, "cv": 0.5})
    with pytest.raises(shoal.Untrustworthy) as refused:
        shoal.production(shipped("skates.csv"), initial="free", draws=20)
    assert refused.value.code == "not_converged"
    with pytest.raises(shoal.InputError, match="not a trustworthy result"):
        shoal.tac(rule="msy", year=2015, assessment=refused.value.result)
    with pytest.warns(shoal.ShoalWarning, match="remark"):
        assert "48 rows" in shoal.depletion.check(north.assign(remark="calm")).summary


def test_ctrl_c_stops_a_run_that_other_threads_live_through():
    def press(stage, _done):
        if stage == "sampling" and not pressed:
            pressed.append(threading.Thread(target=os.kill, args=(os.getpid(), signal.SIGINT)))
            pressed[0].start()

    # A job in the background starts with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    pressed = []
    with pytest.raises(KeyboardInterrupt):
        shoal.production(shipped("skates.csv"), initial="free", draws=10**6, thinning=1000, progress=press)
    assert shoal.tac(rule="constant", catch=5, year=2000)["tac"] == 5


def test_a_target_of_the_catalog_has_the_gradient_of_its_density():
    target = shoal.Target("eight-schools")
    assert len(target.parameters) == shoal.targets().loc["eight-schools", "dimension"]
    steps = 1e-6 * np.eye(target.start.size)
    slopes = [(target(target.start + step) - target(target.start - step)) / 2e-6 for step in steps]
    assert target.with_gradient(target.start)[1] == pytest.approx(slopes, abs=1e-5)
    assert set(target.quantiles["parameter"]) <= set(target.parameters)
    with pytest.raises(shoal.InputError, match="numbers"):
        target([0.0])
    with pytest.raises(shoal.InputError, match="no target"):
        shoal.Target("nine-schools")


@pytest.mark.parametrize("gradient", [False, True])
def test_the_kernels_sample_a_python_function(gradient):
    def normal(x):
        z = (x - [1, -2]) / [1, 3]
        return (-z @ z / 2, -z / [1, 3]) if gradient else -z @ z / 2

    draws = shoal.sample(shoal.Density(normal, [0, 0], gradient)).draws
    assert list(draws.mean()) == pytest.approx([1, -2], abs=0.3)
    assert list(draws.std()) == pytest.approx([1, 3], rel=0.1)


def test_an_exception_in_that_function_comes_out():
    with pytest.raises(ZeroDivisionError):
        shoal.sample(shoal.Density(lambda x: 1 // int(x[0] < 1) - x @ x / 2, [0.0]))
