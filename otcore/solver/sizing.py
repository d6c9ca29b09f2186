"""The cheapest feasible conductivities for fixed flows: half of each step of the fast method."""

import math

import numpy as np

from otcore.arrays import Bools, Floats
from otcore.solver.problem import Problem

# Newton's error is the square of its last step, and the cost's error the square of that.
_LAST_STEP = 2e-3
_MAX_STEPS = 200


class Sizing:
    """Minimise the cost over μ, in x = log μ, remembering the budget's price between calls.

    With no budget, μ = min(c, |F|^(2/(3−β))). With one, μ solves
    ``μ^(3−β) + (2λδa/ℓ) μ^(1+δ) = |F|²`` before it is clipped to c, where a is the road's factor
    in the budget and the price λ ≥ 0 makes the budget hold.
    """

    def __init__(self, problem: Problem):
        self._power = 3 - problem.beta
        self.ceiling = np.log(problem.capacity)
        self._budget = problem.budgets[0] if problem.budgets else None
        self._binds = False
        if self._budget:
            self._factor = self._budget.prices(problem.length)
            self._log_charge = np.log(2 * self._budget.delta * self._factor / problem.length)
            self._log_price = math.nan
            self._shrink = np.zeros(len(problem.length))

    @property
    def price(self) -> float:
        """The budget's shadow price λ at the last call."""
        return math.exp(self._log_price) if self._binds else 0.0

    def __call__(self, squared_flow: Floats, alive: Bools) -> Floats:
        free = np.log(squared_flow) / self._power
        size = np.minimum(free, self.ceiling)
        if self._budget is None:
            return size
        factor = self._factor * alive
        with np.errstate(over="ignore"):
            spent = (factor * np.exp(self._budget.delta * size)).sum()
        self._binds = spent > self._budget.limit
        return self._within_budget(free, factor) if self._binds else size

    def _within_budget(self, free: Floats, factor: Floats) -> Floats:
        """Find log λ by Newton's method, kept inside a bracket."""
        assert self._budget is not None
        delta, limit = self._budget.delta, self._budget.limit
        tilt = self._log_charge + (1 + delta - self._power) * free
        if math.isnan(self._log_price):
            self._log_price = -float(np.average(tilt, weights=factor))
        low, high = -math.inf, math.inf
        for _ in range(_MAX_STEPS):
            response = self._settle(tilt + self._log_price, delta)
            size = np.minimum(free - self._shrink, self.ceiling)
            spending = factor * np.exp(np.minimum(delta * size, 600))
            flexible = spending * (size < self.ceiling)
            spent = max(float(spending.sum()), 1e-300)
            excess = math.log(spent / limit)
            slope = delta * float((flexible * response).sum()) / spent
            if excess > 0:
                low = self._log_price
            else:
                high = self._log_price
            step = min(max(excess / max(slope, 1e-300), -10.0), 10.0)
            if not low <= self._log_price + step <= high:
                step = (low + high) / 2 - self._log_price
            self._log_price += step
            self._shrink += step * response
            if abs(step) < _LAST_STEP or abs(excess) < 1e-13:
                break
        size = np.minimum(free - self._shrink, self.ceiling)
        # Spend the budget exactly, so that no step's cost profits from a rounding error in λ.
        spending = factor * np.exp(delta * size)
        adjustable = size < self.ceiling
        flexible_sum = float((spending * adjustable).sum())
        room = limit - float(spending.sum()) + flexible_sum
        if min(room, flexible_sum) <= 1e-9 * limit:
            return size + min(math.log(limit / spending.sum()), 0.0) / delta
        return np.minimum(size + adjustable * (math.log(room / flexible_sum) / delta), self.ceiling)

    def _settle(self, tilt: Floats, delta: float) -> Floats:
        """Solve for s, by how much the price shrinks log μ, and return ds/d(log λ).

        The equation is (3−β) s = log(1 + exp(tilt − (δ+β−2) s)). It is convex and its slope lies
        between 3−β and 1+δ, so Newton's method converges from any start.
        """
        bend = 1 + delta - self._power
        for _ in range(_MAX_STEPS):
            ratio = np.exp(np.minimum(tilt - bend * self._shrink, 700))
            total = 1 + ratio
            share = ratio / total
            slope = self._power + bend * share
            step = (np.log(total) - self._power * self._shrink) / slope
            self._shrink += step
            if np.abs(step).max() < _LAST_STEP:
                break
        return share / slope
