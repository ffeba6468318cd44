"""Fish stock assessment and catch advice.

Each command of the program is a function here, and takes a pandas frame and the keys of a configuration:

    result = shoal.depletion(season, mortality=0.0133, pulses="auto", q_prior=(1.3e-3, 0.8e-3))

A result that a manager could not act on is an exception.
"""

from ._errors import Error, InputError, ShoalWarning, Untrustworthy
from ._library import c as _c
from ._result import Result
from ._run import Command
from ._targets import Density, Target, targets

__version__: str = _c.shoal_version().decode()

depletion = Command("depletion")
production = Command("production")
tac = Command("tac")
standardize = Command("standardize")
age = Command("age")
mse = Command("mse")
sizes = Command("sizes")
survey = Command("survey")
footprint = Command("footprint")
bycatch = Command("bycatch")
vessel_units = Command("vessel-units")
growth = Command("growth")
maturity = Command("maturity")
benchmark = Command("benchmark")
sample = Command("sample")

__all__ = [
    "Command", "Density", "Error", "InputError", "Result", "ShoalWarning", "Target", "Untrustworthy", "age",
    "benchmark", "bycatch", "depletion", "footprint", "growth", "maturity", "mse", "production", "sample",
    "sizes", "standardize", "survey", "tac", "targets", "vessel_units",
]  # fmt: skip
