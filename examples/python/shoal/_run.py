"""From arguments to a request, and from its document to a result or an exception."""

from __future__ import annotations

import datetime
import json
import os
import re
import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
import pandas as pd

from ._errors import Error, InputError, ShoalWarning, Untrustworthy
from ._library import ProgressCallback, c
from ._result import Result
from ._targets import Density, Target

Data = pd.DataFrame | str | os.PathLike[str] | Target | Density | None
#: Gets the stage, such as "sampling", and the share that is done.
Progress = Callable[[str, float], object]

REGISTRY: dict[str, Any] = {command["name"]: command for command in json.loads(c.shoal_commands())}


def _text(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, datetime.date | np.datetime64):
        return pd.Timestamp(value).date().isoformat()
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(_text, value))
    return repr(float(value)) if isinstance(value, float) else str(value)


def _in_order(key: str, value: Mapping[str, Any], parts: list[str]) -> list[Any]:
    if sorted(value) != sorted(parts):
        remedy = f"name them {' and '.join(parts)}"
        raise InputError(f"`{key}` has the names {', '.join(value)}; {remedy}", remedy=remedy)
    return [value[part] for part in parts]


def _set(request: int, about: dict[str, Any], key: str, value: Any) -> None:
    """A mapping is a table of keys, unless the key takes a few numbers with names, such as MEAN,SD."""
    word = next((each["value"] for each in about["keys"] if f".{key}".endswith(f".{each['key']}")), "")
    if isinstance(value, Mapping) and re.fullmatch(r"[A-Z_]+(,[A-Z_]+)+", word):
        value = _in_order(key, value, word.lower().split(","))
    if isinstance(value, Mapping):
        for name, item in value.items():
            _set(request, about, f"{key}.{name}", item)
    elif isinstance(value, pd.DataFrame):
        text = value.to_csv(index=any(name is not None for name in value.index.names), na_rep="NA").encode()
        c.shoal_set_frame(request, key.encode(), text, len(text))
    elif isinstance(value, Result):
        if not value.json.get("trustworthy"):
            raise InputError(f"`{key}` is not a trustworthy result", remedy="give one that is")
        names = [name for name in ("draws.csv", "result.json") if name in value.files]
        for suffix, name in zip(("", "_result"), names, strict=False):
            text = value.files[name].encode()
            c.shoal_set_table(request, (key + suffix).encode(), text, len(text))
    elif isinstance(value, Target | Density):
        c.shoal_set_target(request, value._handle)
    elif value is not None:
        c.shoal_set(request, key.encode(), _text(value).encode())


def _result_of(document: int) -> Result:
    def part(name: str) -> str:
        text: bytes | None = c.shoal_text(document, name.encode())
        if text is None:
            raise MemoryError("there is not enough memory for the result; ask for fewer draws")
        return text.decode(errors="replace")

    try:
        return Result(
            part("summary"), {name: part(name) for name in part("files").split()}, part("estimates")
        )
    finally:
        c.shoal_document_free(document)


def _watch(request: int, data: Data, progress: Progress | None) -> Result:
    """Another thread does the work, so that this one can take Ctrl-C."""
    own = data if isinstance(data, Density) else None
    state = (b"", 0.0)
    stopped = False

    def note(stage: bytes, done: float, _context: None) -> bool:
        nonlocal state
        state = (stage, done)
        return not stopped and not (own and own._raised)

    if own:
        own._raised = None
    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(lambda: _result_of(c.shoal_run(request, ProgressCallback(note), None)))
        try:
            while wait([work], 0.1).not_done:
                if progress:
                    progress(state[0].decode(), state[1])
        except BaseException as error:
            stopped = True
            if own:
                own._raised = error
            raise
    if own and own._raised:
        raise own._raised
    return work.result()


def _judged(result: Result) -> Result:
    reasons = result["reasons"]
    for warning in result["warnings"]:
        if warning not in reasons:
            warnings.warn(warning["message"], ShoalWarning, stacklevel=4)
    if not reasons:
        return result
    code, message = reasons[0]["code"], "\n".join(reason["message"] for reason in reasons)
    if code == "bad_input":
        raise InputError(message, code, result["error"].get("remedy", ""))
    if code in ("internal", "out_of_memory"):
        raise Error(message, code)
    refusal = Untrustworthy(message, code, reasons[0]["message"].partition("; ")[2])
    refusal.result = result
    raise refusal


class Command:
    """One of the program's commands, as a function. Its help lists its keys."""

    def __init__(self, name: str) -> None:
        self._about = REGISTRY[name]
        lines = [self._about["help"] + ".", "", self._about["input"], "", "Keys:"]
        for key in self._about["keys"]:
            usual = f" [{key['default']}]" if key["default"] else ""
            lines += [
                f"  {key['key']}{usual}",
                *textwrap.wrap(key["meaning"], 90, initial_indent=" " * 6, subsequent_indent=" " * 6),
            ]
        self.__doc__ = "\n".join(lines)

    @property
    def keys(self) -> pd.DataFrame:
        """Each key, with its meaning, unit and default."""
        return pd.DataFrame(self._about["keys"]).set_index("key")[["meaning", "unit", "default", "when"]]

    def __call__(self, data: Data = None, /, *, progress: Progress | None = None, **keys: object) -> Result:
        """Runs it on a frame, a path or a target. A table of keys is a dict, and a list is any sequence."""
        return self._with(data, keys, lambda request: _watch(request, data, progress))

    def check(self, data: Data = None, /, **keys: object) -> Result:
        """Only says how the data were understood."""
        return self._with(data, keys, lambda request: _result_of(c.shoal_check(request)))

    def _with(self, data: Data, keys: dict[str, object], action: Callable[[int], Result]) -> Result:
        request = c.shoal_request_new(self._about["name"].encode())
        try:
            main = "target" if "target" in self.keys.index else "file"
            for key, value in [(main, data), *keys.items()]:
                _set(request, self._about, key, value)
            return _judged(action(request))
        finally:
            c.shoal_request_free(request)
