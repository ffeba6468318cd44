"""A document of the library, as frames."""

from __future__ import annotations

import html
import io
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    import xarray


def _columns(value: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, list[Any]]]:
    """The lists of plain values in an object, and in the objects within it."""
    for name, item in value.items():
        if isinstance(item, dict):
            yield from _columns(item, f"{prefix}{name}.")
        elif isinstance(item, list) and item and not isinstance(item[0], dict | list):
            yield prefix + name, item


def _frames(value: Any, path: str = "") -> Iterator[tuple[str, pd.DataFrame]]:
    """Each list of objects is a frame, and so are the lists of one length beside a list of times."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        frame = pd.json_normalize(value)
        yield path, frame.loc[:, [not any(isinstance(x, list) for x in frame[name]) for name in frame]]
        for i, item in enumerate(value):
            yield from _frames(item, f"{path}.{item.get('name', i)}")
    elif isinstance(value, dict):
        times = value.get("time", value.get("year"))
        if isinstance(times, list):
            yield path, pd.DataFrame({name: x for name, x in _columns(value) if len(x) == len(times)})
        for name, item in value.items():
            yield from _frames(item, f"{path}.{name}" if path else name)


def _with_dates(frame: pd.DataFrame) -> pd.DataFrame:
    if "time" in frame and frame["time"].astype(str).str.fullmatch(r"\d{4}-\d\d(-\d\d)?").all():
        return frame.assign(time=pd.to_datetime(frame["time"]))
    return frame


@dataclass(frozen=True, repr=False)
class Result:
    """What a command gave. It prints as the program's summary, and shows in a notebook as the report."""

    summary: str
    #: The program's files, by name.
    files: dict[str, str]
    _estimates: str

    @cached_property
    def json(self) -> dict[str, Any]:
        """All of result.json. Indexing the result indexes this."""
        return dict(json.loads(self.files["result.json"]))

    def __getitem__(self, name: str) -> Any:
        return self.json[name]

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The optimum, quantiles and convergence of each quantity of an assessment."""
        rows = json.loads(self._estimates)
        return pd.DataFrame(rows).set_index("quantity") if rows else pd.DataFrame()

    @cached_property
    def frames(self) -> dict[str, pd.DataFrame]:
        """Each table in result.json by its path, such as "closing.closings" or "areas.north.series"."""
        return {path: _with_dates(frame) for path, frame in _frames(self.json)}

    @cached_property
    def draws(self) -> pd.DataFrame:
        """A column for each quantity, indexed by chain and draw from 0."""
        if not self.files.get("draws.csv"):
            raise ValueError("this result has no draws; only a run that samples has")
        table = pd.read_csv(io.StringIO(self.files["draws.csv"]), float_precision="round_trip")
        table.index = pd.MultiIndex.from_arrays(
            [table[".chain"] - 1, table[".iteration"] - 1], names=["chain", "draw"]
        )
        return table.loc[:, ~table.columns.str.startswith(".")]

    def to_xarray(self) -> xarray.Dataset:
        """The draws, as ArviZ takes them: `arviz.summary(result.to_xarray())`."""
        return self.draws.to_xarray()

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes its files into a folder that is new or empty."""
        path = Path(folder)
        path.mkdir(parents=True, exist_ok=True)
        if any(path.iterdir()):
            raise FileExistsError(f"{path} is not empty; choose another folder, so that nothing is lost")
        for name, text in self.files.items():
            (path / name).write_bytes(text.encode())

    def __repr__(self) -> str:
        return self.summary

    def _repr_html_(self) -> str | None:
        if "report.html" not in self.files:
            return None
        page = html.escape(self.files["report.html"])
        return f'<iframe sandbox srcdoc="{page}" style="width:100%;height:40em;border:0"></iframe>'
