"""Exceptions and warnings."""

import os
import sys
import warnings
from collections.abc import Iterable
from typing import Any


class Error(Exception):
    """Any fault: a bad file, a bad argument, no adapter or a device that failed."""

    __module__ = "pelure"


class BadValue(Error, ValueError):
    """An argument whose value cannot be used."""


class BadType(Error, TypeError):
    """An argument of the wrong type, or an unknown keyword."""


class Warning(UserWarning):
    """Something was missing, mended or left out, but the work went on."""

    __module__ = "pelure"


def warn(messages: Iterable[str]) -> None:
    """Warns, and blames the nearest caller outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "pelure":
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, Warning, stacklevel=level)


def kind_of(value: object) -> str:
    return type(value).__name__


def is_path(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def as_path(value: Any) -> str:
    if not is_path(value):
        raise BadType(f"expected a path, not {kind_of(value)}")
    return os.fsdecode(value)
