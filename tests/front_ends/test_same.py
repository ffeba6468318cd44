"""One season by every front end, after the test.sh of each has installed it in build/."""

import json
import math
import os
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent
PROJECT = HERE.parents[1]


def result_of(folder, *command, **environment):
    printed = subprocess.check_output(command, cwd=folder, env=os.environ | environment)
    return json.loads(printed)


@pytest.fixture(scope="module")
def program():
    settings = "examples/data/squid_season_simulated.toml"
    return result_of(PROJECT, "build/test/bin/shoal", "depletion", "--config", settings, "--json")


def assert_same(result, program):
    assert result["trustworthy"]
    for name in ("data", "total", "closing", "warnings"):
        assert result[name] == program[name]


@pytest.mark.parametrize("source", ["tarball", "git"])
def test_r_gives_the_same_numbers(source, program, tmp_path):
    assert_same(result_of(tmp_path, "Rscript", HERE / "season.R", PROJECT / "build/r" / source), program)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_python_gives_the_same_numbers(source, program, tmp_path):
    installed = str(PROJECT / "build/python" / source)
    assert_same(result_of(tmp_path, "python", HERE / "season.py", PYTHONPATH=installed), program)


def test_the_page_differs_by_monte_carlo_error(program):
    page = result_of(PROJECT, "node", "examples/web/test/season.js")
    assert page["trustworthy"]
    assert page["data"] == program["data"]
    for ours, theirs in zip(page["areas"], program["areas"], strict=True):
        assert ours["survey_prior"] == pytest.approx(theirs["survey_prior"], rel=1e-9)
        a, b = (area["posterior"]["escapement_t"] for area in (ours, theirs))
        # The standard error of a median is 1.25 sd over the root of the effective draws.
        sd = math.log(b["q975"] / b["q025"]) / 3.92
        error = 1.25 * sd * math.sqrt(1 / a["ess_bulk"] + 1 / b["ess_bulk"])
        assert abs(math.log(a["median"] / b["median"])) < 4 * error
