"""How an annual bee colony should divide its effort between workers and queens. Chapter 5."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, minimize
from scipy.special import exprel, hyp1f1

from lib import _checks
from lib._checks import Floats

__all__ = ["Colony", "Hedge"]

_RAREST = 1e-6  # `hedge` leaves out this share of seasons at each end of their distribution


@dataclass(frozen=True, eq=False)
class Hedge:
    """The best schedule for a season of uncertain length.

    Attributes
    ----------
    times
        The days on which the schedule can change.
    effort
        The share of production that goes to workers is ``effort[i]`` from ``times[i]`` on.
    mean_queens
        The mean, over seasons, of the queens at the season's end.
    mean_log_queens
        The mean of their logarithm.
    """

    times: Floats
    effort: Floats
    mean_queens: float
    mean_log_queens: float


@dataclass(frozen=True)
class Colony:
    r"""A colony that puts a share :math:`u` of its production into workers, the rest into queens.

    .. math:: \frac{dW}{dt} = b u W - \mu W, \qquad \frac{dQ}{dt} = b (1 - u) W - \nu Q.

    It starts with :math:`W = 1` and :math:`Q = 0`.

    Parameters
    ----------
    production
        New biomass per unit of worker biomass per day, :math:`b`.
    worker_mortality, queen_mortality
        Death rates per day, :math:`\mu` and :math:`\nu`.

    Examples
    --------
    >>> bees = Colony(0.05, 0.023)
    >>> switch = bees.optimal_switch(120)
    >>> round(switch, 2), round(bees.queens(switch, 120), 3)
    (93.21, 12.387)
    """

    production: float
    worker_mortality: float
    queen_mortality: float = 0.0

    def __post_init__(self) -> None:
        rate = _checks.non_negative
        _checks.fields(self, production=rate, worker_mortality=rate, queen_mortality=rate)

    def queens(self, switch: ArrayLike, season: ArrayLike) -> float | Floats:
        r"""Return :math:`Q(T)` for a colony that makes workers until `switch`, then queens.

        .. math::

            Q(T) = b\, e^{(b - \mu) t_s}\,
            \frac{e^{-\nu (T - t_s)} - e^{-\mu (T - t_s)}}{\mu - \nu}

        A season that ends before the switch yields no queens.
        """
        end = _checks.non_negative("season", season)
        start = np.minimum(_checks.non_negative("switch", switch), end)
        workers = np.exp((self.production - self.worker_mortality) * start)
        return _checks.plain(workers * self._reared(0.0, end - start))

    def optimal_switch(self, season: ArrayLike) -> float | Floats:
        r"""Return the switch that maximises `queens`.

        .. math:: t^* = T - \frac{1}{\mu - \nu} \ln \frac{b}{b - \mu + \nu}

        It is 0 if the season is too short, or if a worker never repays its cost.
        """
        end = _checks.non_negative("season", season)
        b, gap = self.production, self.worker_mortality - self.queen_mortality
        if b == 0 or b <= gap:
            return _checks.plain(np.zeros_like(end))
        lead = -math.log1p(-gap / b) / gap if gap else 1 / b
        return _checks.plain(np.maximum(end - lead, 0.0))

    def grow(self, times: ArrayLike, effort: ArrayLike) -> tuple[Floats, Floats]:
        """Return workers and queens at `times`, exactly, for a schedule that changes in steps.

        The share that goes to workers is ``effort[i]`` from ``times[i]`` to ``times[i + 1]``. A
        value for the last time may be given, and is not used.
        """
        spans = np.diff(_checks.increasing("times", times))
        u = _checks.probability("effort", effort)
        if u.shape not in [(spans.size,), (spans.size + 1,)]:
            raise ValueError(f"effort needs one value for each step ({spans.size}); got {u.size}")
        u = u[: spans.size]
        workers = np.exp(np.r_[0, np.cumsum((self.production * u - self.worker_mortality) * spans)])
        queens = [0.0]
        kept = np.exp(-self.queen_mortality * spans)
        for survival, new in zip(kept, workers[:-1] * self._reared(u, spans), strict=True):
            queens.append(survival * queens[-1] + new)
        return workers, np.array(queens)

    def hedge(
        self,
        season: Any,
        *,
        maximize: Literal["mean_log_queens", "mean_queens"] = "mean_log_queens",
        steps: int = 240,
    ) -> Hedge:
        """Find the best schedule when the season may end at any time, without warning.

        Parameters
        ----------
        season
            The distribution of the season's length: a frozen one from ``scipy.stats``. Its
            shortest and longest millionth are left out.
        maximize
            The mean logarithm is fitness when all colonies share one season. The plain mean is
            fitness when each colony draws its own.
        steps
            The number of equal steps in the schedule.

        Examples
        --------
        >>> from scipy.stats import uniform
        >>> round(Colony(0.05, 0.023).hedge(uniform(60, 120)).mean_log_queens, 2)
        1.89
        """
        if maximize not in ("mean_log_queens", "mean_queens"):
            raise ValueError(f"maximize is 'mean_log_queens' or 'mean_queens'; got {maximize!r}")
        if self.production == 0:
            raise ValueError("production must be greater than 0, or no schedule yields queens")
        problem = _RandomSeason(self, season, _checks.count("steps", steps, least=2))
        effort = problem.best_effort(logarithm=maximize == "mean_log_queens")
        workers, queens = self.grow(problem.times, effort)
        at_end = queens[:-1, None] * np.exp(-self.queen_mortality * problem.offsets)
        at_end += workers[:-1, None] * self._reared(effort[:, None], problem.offsets)
        possible = problem.weights > 0
        weights, at_end = problem.weights[possible], at_end[possible]
        with np.errstate(divide="ignore"):
            means = float(weights @ at_end), float(weights @ np.log(at_end))
        return Hedge(problem.times, np.r_[effort, effort[-1]], *means)

    def _reared(self, effort: Floats | float, span: Floats) -> Floats:
        """Return the new queens alive after `span`, per unit of workers at its start."""
        growth = self.production * effort - self.worker_mortality
        decay = -self.queen_mortality
        # (e^(growth span) - e^(decay span)) / (growth - decay), safe when the two rates are equal.
        larger = np.exp(np.maximum(growth, decay) * span)
        return (
            self.production * (1 - effort) * span * larger * exprel(-np.abs(growth - decay) * span)
        )


class _RandomSeason:
    """The mean over seasons for a schedule in equal steps, with its exact gradient."""

    def __init__(self, colony: Colony, season: Any, steps: int):
        try:
            shortest, longest = season.ppf([_RAREST, 1 - _RAREST])
        except (AttributeError, TypeError, ValueError):
            raise ValueError(
                "season must be a frozen scipy.stats distribution, such as uniform(60, 120); "
                "for a season of known length, use optimal_switch"
            ) from None
        if not 0 < shortest <= longest < math.inf:
            raise ValueError(
                f"season must have positive lengths only; got {shortest:g} to {longest:g}. Check "
                "its parameters, or use a distribution such as truncnorm or gamma"
            )
        net = colony.queen_mortality - colony.worker_mortality
        if (colony.production + net) * longest > 600:
            raise ValueError(f"season can last {longest:g} days, and the colony would overflow")
        self.colony, self.times = colony, np.linspace(0, longest, steps + 1)
        # Three Gauss points in each step, placed by probability so that any distribution works.
        points, weights = np.polynomial.legendre.leggauss(3)
        ended = np.clip(season.cdf(self.times), _RAREST, 1 - _RAREST)
        chance = np.diff(ended)[:, None]
        self.weights = chance * weights / (2 * chance.sum())
        lengths = season.ppf(ended[:-1, None] + chance * (points + 1) / 2)
        self.offsets = np.where(chance > 0, lengths - self.times[:-1, None], self.times[1])

    def best_effort(self, *, logarithm: bool) -> Floats:
        # Days that few seasons reach have tiny gradients, so the search magnifies them.
        chance = self.weights.sum(axis=1)
        scale = np.sqrt(chance + _sum_of_later(chance) + _RAREST)

        def scaled_loss(x: Floats) -> tuple[float, Floats]:
            value, gradient = self.loss(x / scale, logarithm)
            return value, gradient / scale

        # In terms of the biomass given to each caste the problem is concave, so the summit that
        # the search reaches is the highest.
        best = minimize(
            scaled_loss,
            np.zeros_like(scale),
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(0, scale * (1 - 1e-12)),  # a trace of queens keeps the logarithm finite
            options={"ftol": 1e-13, "gtol": 1e-9, "maxiter": 5000},
        )
        return (best.x / scale).round(9)

    def loss(self, effort: Floats, logarithm: bool) -> tuple[float, Floats]:
        b, nu, step = self.colony.production, self.colony.queen_mortality, self.times[1]
        # Counted in units that shrink as fast as queens die, the queens simply add up.
        rate = b * effort - self.colony.worker_mortality + nu
        workers = np.exp(np.r_[0, np.cumsum(rate[:-1] * step)])
        spans = np.c_[self.offsets, np.full(effort.size, step)]  # the last column is a whole step
        x, rest = rate[:, None] * spans, 1 - effort[:, None]
        supply, mean_growth = b * workers[:, None] * spans, exprel(x)
        made = supply * rest * mean_growth
        slope = supply * (rest * b * spans * hyp1f1(2, 3, x) / 2 - mean_growth)  # of `made`
        queens = np.r_[0, np.cumsum(made[:-1, -1])][:, None] + made[:, :-1]
        decay = -nu * (self.times[:-1, None] + self.offsets)
        if logarithm:
            value, worth = np.sum(self.weights * (np.log(queens) + decay)), self.weights / queens
        else:  # the logarithm of the mean has the same summit, and is better scaled
            worth = self.weights * np.exp(decay)
            mean = np.sum(worth * queens)
            value, worth = np.log(mean), worth / mean
        worth = np.c_[worth, _sum_of_later(worth.sum(axis=1))]
        gradient = (worth * slope).sum(axis=1) + b * step * _sum_of_later(
            (worth * made).sum(axis=1)
        )
        return -float(value), -gradient


def _sum_of_later(values: Floats) -> Floats:
    return np.r_[np.cumsum(values[:0:-1])[::-1], 0]
