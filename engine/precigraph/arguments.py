"""Checks on the numbers that a caller passes."""

import math
from numbers import Integral, Real
from typing import Any

from precigraph.errors import InputError


def whole_number(name: str, value: Any, least: int, most: float = math.inf) -> int:
    """`value` as an int from `least` to `most`."""
    if isinstance(value, bool) or not (isinstance(value, Integral) and least <= int(value) <= most):
        raise InputError(f"{name} is {value!r}. Give a whole number {_span(least, most)}.")
    return int(value)


def real_number(name: str, value: Any, least: float, most: float = math.inf) -> float:
    """`value` as a finite float from `least` to `most`."""
    if not (isinstance(value, Real) and math.isfinite(value) and least <= float(value) <= most):
        raise InputError(f"{name} is {value!r}. Give a number {_span(least, most)}.")
    return float(value)


def _span(least: float, most: float) -> str:
    return f"of at least {least:,}" if most == math.inf else f"from {least:,} to {most:,}"
