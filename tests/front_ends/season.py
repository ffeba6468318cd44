"""Prints the result.json of the shipped season, by the package on the path."""

import tomllib
from pathlib import Path

import pandas as pd
import shoal

data = Path(__file__).parents[2] / "examples/data"
keys = tomllib.loads((data / "squid_season_simulated.toml").read_text())
season = pd.read_csv(data / keys.pop("file"), comment="#", parse_dates=["date"])
print(shoal.depletion(season, **keys).files["result.json"])
