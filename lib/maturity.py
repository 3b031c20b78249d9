"""Roff's model of the age at which a fish should stop growing and start to breed. Chapter 4."""

import numpy as np
from numpy.typing import ArrayLike

from lib import _checks
from lib._checks import Floats

__all__ = ["lifetime_reproduction", "optimal_age"]


def lifetime_reproduction(
    age: ArrayLike, growth_rate: ArrayLike, mortality: ArrayLike, *, exponent: ArrayLike = 3
) -> float | Floats:
    r"""Return the expected eggs of a fish that matures at `age` and then spawns yearly.

    .. math:: \frac{(1 - e^{-ka})^3 \, e^{-\mu a}}{1 - e^{-\mu}}

    The unit is one spawning of a full-sized fish, and the egg's own survival is left out.

    Parameters
    ----------
    age
        The age at maturity in years, :math:`a`.
    growth_rate
        The von Bertalanffy growth coefficient per year, :math:`k`.
    mortality
        The death rate per year, :math:`\mu`. Without deaths the result is infinite.
    exponent
        Eggs rise as this power of length.

    Examples
    --------
    >>> round(lifetime_reproduction(5, 0.16, 0.33), 4)
    0.1141
    """
    a = _checks.non_negative("age", age)
    k, mu, power = _check_fish(growth_rate, mortality, exponent)
    first_brood = (-np.expm1(-k * a)) ** power * np.exp(-mu * a)
    with np.errstate(divide="ignore", invalid="ignore"):
        return _checks.plain(np.where(first_brood > 0, first_brood / -np.expm1(-mu), 0.0))


def optimal_age(
    growth_rate: ArrayLike, mortality: ArrayLike, *, exponent: ArrayLike = 3
) -> float | Floats:
    r"""Return the age at maturity that maximises `lifetime_reproduction`.

    .. math:: a^* = \frac{1}{k} \ln\left(1 + \frac{3k}{\mu}\right)

    At :math:`k = 0` it returns the limit :math:`3/\mu`. Without deaths, waiting always pays and
    the result is infinite.

    Examples
    --------
    >>> round(optimal_age(0.16, 0.33), 2)
    5.61
    """
    k, mu, power = _check_fish(growth_rate, mortality, exponent)
    with np.errstate(divide="ignore", invalid="ignore"):
        return _checks.plain(np.where(k > 0, np.log1p(power * k / mu) / k, power / mu))


def _check_fish(
    growth_rate: ArrayLike, mortality: ArrayLike, exponent: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    return (
        _checks.non_negative("growth_rate", growth_rate),
        _checks.non_negative("mortality", mortality),
        _checks.positive("exponent", exponent),
    )
