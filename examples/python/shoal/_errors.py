from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result


class Error(Exception):
    """The base of shoal's exceptions. `code` is one of those in the manual."""

    def __init__(self, message: str, code: str = "bad_input", remedy: str = "") -> None:
        super().__init__(message)
        self.code = code
        self.remedy = remedy


class InputError(Error, ValueError):
    """Data or settings cannot be used. `remedy` says what to do."""


class Untrustworthy(Error):
    """The fit must not be acted on. Its `result` has the reasons, and whatever was found."""

    result: Result


class ShoalWarning(UserWarning):
    """A doubt that leaves the result usable."""
