"""Log densities: those of the catalog for your sampler, and yours for shoal's kernels."""

from __future__ import annotations

import ctypes
import json
import math
import os
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError
from ._library import HAS_GRADIENT, DensityCallback, Doubles, c

Vector = NDArray[np.float64]


def _pointer(x: Vector) -> Any:
    return x.ctypes.data_as(Doubles)


def targets() -> pd.DataFrame:
    """The catalog of posteriors with known answers."""
    return pd.DataFrame(json.loads(c.shoal_targets())).set_index("name")


class _Handle:
    def __init__(self, handle: int) -> None:
        self._handle = handle
        #: What a function of the user's has raised during a run.
        self._raised: BaseException | None = None
        weakref.finalize(self, c.shoal_target_free, handle)
        if error := c.shoal_target_error(handle):
            raise InputError(error.decode())


class Target(_Handle):
    """A posterior of the catalog, as a log density of reals without bounds.

    `reference` is the folder that holds data/, which only the real seasons need.
    """

    def __init__(self, name: str, reference: str | os.PathLike[str] = "") -> None:
        super().__init__(c.shoal_target_open(name.encode(), os.fsencode(reference)))
        self.name = name
        size = c.shoal_target_dimension(self._handle)
        self.parameters: list[str] = [c.shoal_target_parameter(self._handle, i).decode() for i in range(size)]
        self.start: Vector = np.empty(size)
        c.shoal_target_start(self._handle, _pointer(self.start))

    @property
    def quantiles(self) -> pd.DataFrame:
        """The known answers, on the scale of `natural`."""
        return pd.DataFrame(targets()["quantiles"][self.name])

    def __call__(self, x: ArrayLike) -> float:
        """The log density, which is minus infinity where x is ruled out."""
        return self._evaluate(x, None)

    def with_gradient(self, x: ArrayLike) -> tuple[float, Vector]:
        gradient = np.empty_like(self.start)
        return self._evaluate(x, _pointer(gradient)), gradient

    def natural(self, x: ArrayLike) -> Vector:
        """The parameters at x."""
        values = np.empty_like(self.start)
        if c.shoal_target_natural(self._handle, _pointer(self._point(x)), _pointer(values)):
            raise InputError(f"{self.name} has no parameters at this point", remedy="give finite numbers")
        return values

    def _point(self, x: ArrayLike) -> Vector:
        point = np.ascontiguousarray(x, dtype=np.float64)
        if point.shape != self.start.shape:
            remedy = f"give {self.start.size} numbers"
            raise InputError(f"the point has the shape {point.shape}; {remedy}", remedy=remedy)
        return point

    def _evaluate(self, x: ArrayLike, gradient: Any) -> float:
        value = ctypes.c_double()
        if c.shoal_target_evaluate(self._handle, _pointer(self._point(x)), ctypes.byref(value), gradient):
            raise InputError(f"{self.name} has no gradient, or fails at this point", remedy="call it without")
        return value.value


class Density(_Handle):
    """Your own log density, for `sample` and `benchmark`. Anything but a finite number rules a point out.

    With `gradient`, the function returns the log density and its gradient.
    """

    def __init__(
        self,
        function: Callable[[Vector], float] | Callable[[Vector], tuple[float, ArrayLike]],
        start: ArrayLike,
        gradient: bool = False,
    ) -> None:
        first = np.array(start, dtype=np.float64).ravel()

        def call(x: Any, slopes: Any, _context: None) -> float:
            try:
                if self._raised:
                    return math.nan
                found: Any = function(np.array(x[: first.size]))
                if slopes:
                    np.ctypeslib.as_array(slopes, first.shape)[:] = np.reshape(found[1], first.shape)
                return float(found[0] if gradient else found)
            except BaseException as error:  # noqa: BLE001, since none may cross the library
                self._raised = error
                return math.nan

        self._callback = DensityCallback(call)
        flags = HAS_GRADIENT if gradient else 0
        super().__init__(c.shoal_target_new(self._callback, None, first.size, _pointer(first), flags))
