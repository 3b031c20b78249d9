"""Breeding once (semelparity) against breeding repeatedly (iteroparity). Chapters 2 and 3."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from lib import _checks
from lib._checks import Floats

__all__ = ["ByType", "Competition", "break_even_ratio", "growth_factor"]

_YEARS_AVERAGED = 50_000  # for a resident that never settles


def growth_factor(
    brood: ArrayLike, juvenile_survival: ArrayLike, adult_survival: ArrayLike = 0.0
) -> float | Floats:
    r"""Return the yearly factor of a lineage without crowding, :math:`\lambda = P_0 b + P_1`.

    Parameters
    ----------
    brood
        Offspring per adult per year, :math:`b`.
    juvenile_survival
        The chance that an offspring lives to breed a year later, :math:`P_0`.
    adult_survival
        The chance that an adult lives to breed again, :math:`P_1`: 0 for a semelparous type.

    Examples
    --------
    >>> growth_factor(100, 0.02), growth_factor(80, 0.02, 0.5)
    (2.0, 2.1)
    """
    b = _checks.non_negative("brood", brood)
    p0 = _checks.probability("juvenile_survival", juvenile_survival)
    p1 = _checks.probability("adult_survival", adult_survival)
    return _checks.plain(p0 * b + p1)


def break_even_ratio(adult_survival: ArrayLike, interval: ArrayLike = 1.0) -> float | Floats:
    r"""Return how many times larger a single, fatal brood must be to match repeated broods.

    In a stationary population this is the expected number of broods, :math:`1/(1 - P^T)`.
    It is infinite if adults never die.

    Parameters
    ----------
    adult_survival
        The yearly survival of an iteroparous adult, :math:`P`.
    interval
        Years between its broods, :math:`T`.

    Examples
    --------
    >>> round(break_even_ratio(0.988, 8), 3)
    10.862
    """
    p = _checks.probability("adult_survival", adult_survival)
    years = _checks.positive("interval", interval)
    with np.errstate(divide="ignore"):
        return _checks.plain(1 / (1 - p**years))


class ByType(NamedTuple):
    """One number for each of the two competing types."""

    semelparous: float
    iteroparous: float


@dataclass(frozen=True)
class Competition:
    r"""Bulmer's model of a semelparous and an iteroparous type that crowd each other.

    .. math::

        n_S(t+1) &= P_0 b\, n_S, \\
        n_I(t+1) &= (P_0 b^* + P_1)\, n_I, \\
        P_0 &= p_0 e^{-\alpha (b n_S + b^* n_I)}, \\
        P_1 &= p_1 e^{-\beta (n_S + n_I)}.

    Parameters
    ----------
    semelparous_brood, iteroparous_brood
        Offspring per adult per year, :math:`b` and :math:`b^*`.
    juvenile_survival, adult_survival
        Survival without crowding, :math:`p_0` and :math:`p_1`.
    juvenile_crowding
        How fast juvenile survival falls with the density of offspring, :math:`\alpha > 0`.
    adult_crowding
        How fast adult survival falls with the density of adults, :math:`\beta`.

    Examples
    --------
    >>> model = Competition(100, 77, 0.02, 0.5, 0.01, 1.0)
    >>> round(model.invasion_rates().iteroparous, 4)
    1.02
    >>> [round(edge, 2) for edge in model.coexistence_window()]
    [75.0, 79.17]
    """

    semelparous_brood: float
    iteroparous_brood: float
    juvenile_survival: float
    adult_survival: float
    juvenile_crowding: float
    adult_crowding: float = 0.0

    def __post_init__(self) -> None:
        _checks.fields(
            self,
            semelparous_brood=_checks.non_negative,
            iteroparous_brood=_checks.non_negative,
            juvenile_survival=_checks.probability,
            adult_survival=_checks.probability,
            juvenile_crowding=_checks.positive,
            adult_crowding=_checks.non_negative,
        )

    def project(self, initial: ArrayLike, years: int) -> Floats:
        """Return densities in years 0 to `years`, as rows of (semelparous, iteroparous)."""
        start = _checks.non_negative("initial", initial)
        if start.shape != (2,):
            raise ValueError(f"initial must be (semelparous, iteroparous); got {initial!r}")
        broods = np.array([self.semelparous_brood, self.iteroparous_brood])
        path = [start]
        for _ in range(_checks.count("years", years)):
            n = path[-1]
            juveniles = self.juvenile_survival * np.exp(-self.juvenile_crowding * (broods @ n))
            adults = self.adult_survival * np.exp(-self.adult_crowding * n.sum())
            path.append((juveniles * broods + [0, adults]) * n)
        return np.array(path)

    def resident_equilibria(self) -> ByType:
        """Return the density at which each type, alone, just replaces itself.

        It is 0 for a type that cannot persist, and infinite if adults never die. A resident
        with large broods cycles around its equilibrium instead of settling on it.
        """
        return ByType(*(resident.equilibrium() for resident in self._types()))

    def invasion_rates(self) -> ByType:
        """Return each type's long-run yearly factor while it is rare and the other is resident.

        Where the resident has no stable equilibrium, this is the geometric mean over its
        fluctuations: good to about three digits if they are chaotic, and to many more if they
        repeat. Where the resident cannot persist, the invader has the habitat to itself.
        """
        once, repeatedly = self._types()
        return ByType(
            once.invasion_factor(repeatedly.habitat()), repeatedly.invasion_factor(once.habitat())
        )

    def coexistence_window(self) -> tuple[float, float] | None:
        """Return the range of `iteroparous_brood` in which each type can invade, or None."""
        once, repeatedly = self._types()
        if once.equilibrium() == 0 or self.adult_survival == 0:
            return None
        habitat = once.habitat()

        def iteroparous_gain(brood: float) -> float:
            return replace(repeatedly, brood=brood).invasion_factor(habitat) - 1

        def semelparous_gain(brood: float) -> float:
            return once.invasion_factor(replace(repeatedly, brood=brood).habitat()) - 1

        # With a brood above the semelparous one, the iteroparous type is better in every way.
        ceiling = 2 * self.semelparous_brood
        if iteroparous_gain(0) >= 0:
            return None  # adults never die, so any brood at all excludes the other type
        low = brentq(iteroparous_gain, 0, ceiling)
        if semelparous_gain(low) < 1e-9:
            return None
        return low, brentq(semelparous_gain, low, ceiling, rtol=1e-10)

    def _types(self) -> tuple["_Type", "_Type"]:
        return (
            _Type(self, self.semelparous_brood, 0.0),
            _Type(self, self.iteroparous_brood, self.adult_survival),
        )


class _Habitat(NamedTuple):
    """What a resident leaves for a rare invader, year by year in the long run."""

    offspring: Floats
    adults: Floats
    weights: Floats
    # The resident's weighted mean log factor. It is 0 over endless time, so taking it from the
    # invader's cancels the error that the two share.
    drift: float = 0.0


@dataclass(frozen=True)
class _Type:
    model: Competition
    brood: float
    adult_survival: float

    def log_factor(self, offspring: Floats | float, adults: Floats | float) -> Floats:
        m = self.model
        with np.errstate(divide="ignore"):
            young, old = np.log([m.juvenile_survival * self.brood, self.adult_survival])
        return np.logaddexp(
            young - m.juvenile_crowding * offspring, old - m.adult_crowding * adults
        )

    def own_log_factor(self, density: float) -> float:
        return float(self.log_factor(self.brood * density, density))

    def equilibrium(self) -> float:
        if self.own_log_factor(0) <= 0:
            return 0.0
        if self.adult_survival == 1 and self.model.adult_crowding == 0:
            return math.inf
        high = 1 / (self.model.juvenile_crowding * self.brood)
        while self.own_log_factor(high) > 0:
            high *= 2
        return brentq(self.own_log_factor, 0, high, xtol=1e-15 * high)

    def habitat(self) -> _Habitat:
        m, n = self.model, self.equilibrium()
        if n == math.inf:
            return _Habitat(np.array([n]), np.zeros(1), np.ones(1))
        recruits, survivors = m.juvenile_survival * self.brood, self.adult_survival
        squeeze, beta = m.juvenile_crowding * self.brood, m.adult_crowding
        adults = survivors * math.exp(-beta * n)
        # The yearly map has slope 1 - pull at the equilibrium, which is stable down to -1.
        pull = n * (squeeze * (1 - adults) + beta * adults)
        if pull <= 2:
            return _Habitat(np.array([self.brood * n]), np.array([n]), np.ones(1))
        # Work in logarithms: a boom can be followed by a density too small for a float.
        young, old = math.log(recruits), math.log(survivors) if survivors else -math.inf
        log_n, densities = math.log(0.99 * n), np.empty(_YEARS_AVERAGED)
        for year in range(_YEARS_AVERAGED):
            densities[year] = n = math.exp(log_n)
            log_n += np.logaddexp(young - squeeze * n, old - beta * n)
        # Weights that fade smoothly at both ends forget the start, and average a cycle of any
        # length without having to find its period.
        weights = np.hanning(_YEARS_AVERAGED) ** 2
        weights /= weights.sum()
        drift = float(weights @ self.log_factor(self.brood * densities, densities))
        return _Habitat(self.brood * densities, densities, weights, drift)

    def invasion_factor(self, habitat: _Habitat) -> float:
        logs = self.log_factor(habitat.offspring, habitat.adults)
        if np.isneginf(logs).any():
            return 0.0
        return math.exp(habitat.weights @ logs - habitat.drift)
