"""Argument checks. Each takes the argument's name and value, and returns the value as floats."""

from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Check = Callable[[str, ArrayLike], Floats]
Seed = int | np.random.Generator | None

MOST_BYTES = 2e9


def numbers(name: str, value: ArrayLike) -> Floats:
    """Return a copy of `value` as an array of floats, which may be infinite or NaN."""
    try:
        if np.asarray(value).dtype.kind in "biufO":
            return np.array(value, dtype=float)
    except (TypeError, ValueError):
        pass
    entries = np.array(value, dtype=object)
    good = np.reshape([isinstance(entry, Real) for entry in entries.flat], entries.shape)
    return require(name, entries, good, "must be a number, or a regular array of numbers").astype(
        float
    )


def require(name: str, values: Floats, good: ArrayLike, rule: str) -> Floats:
    """Return `values`, or name the first entry for which `good` is false."""
    if np.asarray(good).all():
        return values
    index = np.unravel_index(np.argmin(good), values.shape)
    entry = f" at {name}[{', '.join(map(str, index))}]" if index else ""
    raise ValueError(f"{name} {rule}; got {values.item(*index)!r}{entry}")


def finite(name: str, value: ArrayLike) -> Floats:
    x = numbers(name, value)
    return require(name, x, np.isfinite(x), "must be a finite number")


def non_negative(name: str, value: ArrayLike) -> Floats:
    x = finite(name, value)
    return require(name, x, x >= 0, "cannot be negative")


def positive(name: str, value: ArrayLike) -> Floats:
    x = finite(name, value)
    return require(name, x, x > 0, "must be greater than 0")


def probability(name: str, value: ArrayLike) -> Floats:
    x = numbers(name, value)
    rule = "is a probability, so it must lie between 0 and 1"
    return require(name, x, (x >= 0) & (x <= 1), rule)


def duration(name: str, value: ArrayLike) -> Floats:
    """Check a time, which may be infinite."""
    x = numbers(name, value)
    return require(name, x, x >= 0, "is a time, so it must be 0 or more")


def whole(name: str, value: ArrayLike) -> Floats:
    x = non_negative(name, value)
    return require(name, x, x == np.floor(x), "must be a whole number")


def sequence(name: str, value: ArrayLike, check: Check, *, size: int | None = None) -> Floats:
    """Apply `check` to an argument that has to be a flat list, perhaps of a given size."""
    x = check(name, value)
    if x.ndim != 1 or not x.size:
        raise ValueError(f"{name} must be a list of one or more numbers; got shape {x.shape}")
    if size not in (None, x.size):
        raise ValueError(f"{name} needs {size} values; got {x.size}")
    return x


def in_order(name: str, value: ArrayLike, check: Check) -> Floats:
    x = sequence(name, value, check)
    return require(name, x, x >= np.maximum.accumulate(x), "must be in increasing order")


def square(name: str, value: Any, *, size: int | None = None) -> Floats:
    """Check a square matrix with no negative or missing entry."""
    if isinstance(value, list | tuple):
        for i, row in enumerate(value):
            if np.size(row) != len(value):
                raise ValueError(
                    f"{name} must be square, but it has {len(value)} rows and {name}[{i}] has "
                    f"{np.size(row)} entries"
                )
    x = non_negative(name, value)
    if x.ndim != 2 or not x.size or x.shape != (size or len(x),) * 2:
        wanted = f"{size} by {size}" if size else "square"
        raise ValueError(f"{name} must be a {wanted} matrix; got shape {x.shape}")
    return x


def squares(name: str, value: Any) -> Floats:
    """Check a list of square matrices of one size."""
    listed = list(value) if isinstance(value, Iterable) else []
    if not listed or all(map(np.isscalar, np.array(listed[0], dtype=object, ndmin=1))):
        raise ValueError(f"{name} must be a list of square matrices: for just one, write [A]")
    size = len(square(f"{name}[0]", listed[0]))
    return np.array([square(f"{name}[{i}]", m, size=size) for i, m in enumerate(listed)])


def distribution(name: str, value: ArrayLike | None, size: int) -> Floats:
    """Check `size` probabilities that sum to 1. None stands for equal ones."""
    if value is None:
        return np.full(size, 1 / size)
    x = sequence(name, value, probability, size=size)
    if abs(x.sum() - 1) > 1e-8:
        raise ValueError(f"{name} must sum to 1; got a sum of {x.sum():.10g}")
    return x / x.sum()


def increasing(name: str, value: ArrayLike) -> Floats:
    """Check a grid: a list of two or more numbers, each above the one before."""
    x = finite(name, value)
    if x.ndim != 1 or x.size < 2:
        raise ValueError(f"{name} must be a list of two or more numbers; got shape {x.shape}")
    return require(name, x, np.diff(x, prepend=-np.inf) > 0, "must increase at every step")


def single(name: str, value: ArrayLike, check: Check) -> float:
    """Apply `check` to an argument that has to be one number."""
    x = check(name, value)
    if x.ndim:
        raise ValueError(f"{name} must be a single number; got an array of shape {x.shape}")
    return float(x)


def count(name: str, value: ArrayLike, *, least: int = 0) -> int:
    if type(value) is int and least <= value < 2**53:  # the usual case, without NumPy's delay
        return value
    x = single(name, value, finite)
    if x < least or not x.is_integer():
        raise ValueError(f"{name} must be a whole number, {least} or more; got {value!r}")
    return int(x)


def fields(model: Any, **checks: Check) -> None:
    """Check the named fields of a frozen dataclass, and store each as a float."""
    for name, check in checks.items():
        store(model, **{name: single(name, getattr(model, name), check)})


def store(model: Any, **values: Any) -> None:
    """Set checked fields of a frozen dataclass, and make its arrays read-only."""
    for name, value in values.items():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
        object.__setattr__(model, name, value)


def room(names: str, cells: float) -> None:
    """Refuse an array of `cells` numbers, before it is made, if it could exhaust memory."""
    if 8 * cells > MOST_BYTES:
        raise ValueError(
            f"this needs {8 * cells / 1e9:.3g} GB of memory, and the limit is "
            f"{MOST_BYTES / 1e9:g} GB: reduce {names}"
        )


def plain(result: ArrayLike) -> float | Floats:
    """Return a Python float for a single number, and an array otherwise."""
    x = np.asarray(result, dtype=float)
    return x if x.ndim else float(x)
