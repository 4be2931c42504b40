"""The stationary equilibrium: Moschini and Raveendranathan (2025), appendix B.3.

Three fixed points are sought at once. Each iteration makes one backward pass with the last
iteration's value of children, and one forward pass with its parents; Anderson acceleration moves
the prices.
"""

from typing import Any

import attrs
import numpy as np

from abm.arrays import Floats
from abm.compiler.kernel import packed
from abm.errors import GridError, SolverError
from abm.model.parameters import leaves
from abm.solving.fixed_point import FixedPoint, Update, find_fixed_point
from scenarios.us_delayed_entry import families
from scenarios.us_delayed_entry.backward import solve_lives
from scenarios.us_delayed_entry.families import Assessments
from scenarios.us_delayed_entry.forward import follow_cohort
from scenarios.us_delayed_entry.markets import labour_market
from scenarios.us_delayed_entry.parameters import SKILLS, Parameters, Prices
from scenarios.us_delayed_entry.people import new_student
from scenarios.us_delayed_entry.population import FamilyLadder, ParentPool
from scenarios.us_delayed_entry.tables import Tables, empty_tables
from scenarios.us_delayed_entry.totals import Aggregates, Total
from scenarios.us_delayed_entry.wiring import World, world_of
from scenarios.us_delayed_entry.workspace import workspace_for

# The share of each gap that a plain step closes. Saving responds strongly to the interest rate,
# and enrolment to the premium, so those two move gently.
_DAMPING = np.array([0.35, 0.45, 0.8, 0.8, *[0.8] * (2 * SKILLS + 1)])
_WARM_UP = 1  # The first pass has parents who care nothing for their children.
_STRAY_MASS = 1e-5


@attrs.frozen(eq=False)
class Equilibrium:
    prices: Prices
    tables: Tables
    ladder: FamilyLadder
    parents: ParentPool
    child_value: Floats  # As the parents in `tables` took it to be.
    totals: Floats
    diagnostics: dict[str, Any]
    grids: tuple[float, ...]  # The settings that placed the nodes.


def solve(parameters: Parameters, held: Equilibrium | None) -> Equilibrium:
    """Find the equilibrium or, given one to hold, only people's response at its prices."""
    search = _Search(parameters, held)
    found = find_fixed_point(
        search.update,
        np.zeros(0) if held else _as_vector(parameters.prices, parameters),
        what="people's choices at fixed prices" if held else "the general equilibrium",
        tolerance=parameters.solver.tolerance,
        max_iterations=parameters.solver.max_iterations,
        warm_up=_WARM_UP,
    )
    return search.result(found)


class _Search:
    def __init__(self, parameters: Parameters, held: Equilibrium | None) -> None:
        self.parameters, self.held = parameters, held
        # A baseline's nodes are kept, unless the reform itself asks for other grids.
        self.nodes_from = held if held and held.grids == _grids(parameters) else None
        self._allocate(parameters.solver.aid_nodes)
        if held:
            ladder = self._assess(held.prices)[-1]
            self._allocate(ladder.aid.shape[1])
            if self.nodes_from:  # Start each family's children at the nearest held value.
                nearest = np.abs(ladder.aid[..., None] - held.ladder.aid[:, None]).argmin(axis=2)
                self.next_child_value = np.take_along_axis(held.child_value, nearest[..., None], 1)

    def _allocate(self, family_count: int) -> None:
        parameters, held = self.parameters, self.nodes_from
        self.tables = tables = empty_tables(parameters, family_count, held.tables if held else None)
        labour = labour_market(parameters, (1.0, 1.0))
        self.spaces = [workspace_for(parameters, tables, labour) for _ in range(SKILLS)]
        self.ladder = FamilyLadder(*(np.zeros((0,) * axes) for axes in (2, 3, 2, 3)))
        cells = (SKILLS, 2, tables.shocks, len(tables.grid.nodes))
        self.next_parents = np.zeros(cells)
        self.next_parents[:, 0, tables.shocks // 2, tables.zero_node] = 1.0 / SKILLS
        self.pool = ParentPool(
            self.next_parents.copy(),
            np.zeros(cells),
            np.zeros(cells),
            tables.grid.nodes,
            np.zeros((*cells, SKILLS)),
        )
        self.next_child_value = tables.child_value.copy()

    def _world(self, prices: Prices) -> World:
        return packed(world_of(self.parameters, prices, self.tables, self.ladder, self.pool))

    def _assess(self, prices: Prices) -> tuple[Assessments, Assessments, FamilyLadder]:
        """Return the aid of these people's children, that of the cohort itself, and the ladder."""
        world, student, held = self._world(prices), new_student(), self.nodes_from
        assessed = entering = families.assess(world, student, self.pool, incomes_known=False)
        if self.held:
            entering = families.assess(world, student, self.held.parents, incomes_known=True)
        count, years = self.parameters.solver.aid_nodes, self.tables.college_years
        both = (assessed, entering) if self.held else (assessed,)
        return (
            assessed,
            entering,
            families.ladder_for(both, count, years, held.ladder if held else None),
        )

    def update(self, guess: Floats) -> Update:
        parameters, held, pool = self.parameters, self.held, self.pool
        prices = held.prices if held else _as_prices(guess, parameters)
        assessed, entering, self.ladder = self._assess(prices)
        world, student = self._world(prices), new_student()
        self.child_value = self.next_child_value
        self.next_child_value = solve_lives(world, self.spaces, assessed, self.child_value)
        if not np.isfinite(self.next_child_value).all():
            raise SolverError("Some 18-year-olds face a future in which they can afford nothing.")
        errors = {"the value of children": _gap(self.child_value, self.next_child_value)}

        if held and errors["the value of children"] > parameters.solver.tolerance:
            return Update(np.zeros(0), errors)  # No price waits on the cohort's totals.

        pool.mass[:] = self.next_parents
        pool.gifts[:] = _chosen_gifts(self.tables)
        parents = held.parents if held else pool
        cohort = follow_cohort(world, student, self.spaces[0], parents, entering)
        self.next_parents = cohort.parents / cohort.parents.sum()
        self.aggregates = Aggregates(parameters, prices, cohort.totals)
        if held:
            return Update(np.zeros(0), errors)

        gaps = _as_vector(self._implied_prices(), parameters) - guess
        supplied = self.aggregates.capital / self.aggregates.labour
        errors |= {
            "the distribution of parents": _distance(pool.mass, self.next_parents),
            "the capital market": supplied / parameters.firm.capital_demand(prices.interest_rate)
            - 1,
            "the wage premium": gaps[1] * (1.0 - parameters.firm.substitution),
            "the government's budget": self.aggregates.government_surplus / self.aggregates.output,
            "bequests": gaps[3],
            "pensions": np.abs(gaps[4:]).max() * parameters.pension.replacement_rate,
            "the goods market": self.aggregates.unsold_goods / self.aggregates.output,
        }
        return Update(_DAMPING * gaps, {name: float(error) for name, error in errors.items()})

    def _implied_prices(self) -> Prices:
        totals, firm = self.aggregates, self.parameters.firm
        non_graduate, graduate = totals.labour_by_degree
        if not (graduate > 0 and totals.capital > 0):
            raise SolverError(
                "Nobody graduates, or nobody saves, so the economy has no equilibrium prices. "
                "Hold prices fixed (--fixed-prices) to study this case."
            )
        room = totals.government_surplus / totals.sum(Total.AFTER_TAX_INCOME)
        return Prices(
            interest_rate=firm.capital_share * totals.output / totals.capital - firm.depreciation,
            graduate_ratio=graduate / non_graduate,
            tax_level=totals.prices.tax_level * float(np.exp(room)),
            bequest=totals.bequest,
            late_earnings=tuple(totals.late_earnings),
        )

    def result(self, found: FixedPoint) -> Equilibrium:
        totals, prices, held = self.aggregates, self.aggregates.prices, self.held
        if totals.by_period(Total.AT_TOP_NODE).max() > _STRAY_MASS:
            raise GridError("People save up to the top of the grid. Raise solver.max_assets.")
        if totals.sum(Total.REPAYING_BOTTOM_NODE) > _STRAY_MASS:
            raise GridError("People repay the largest debt on the grid. Raise solver.max_debt.")
        entrants, people = totals.by_period(Total.ENTRANTS), totals.sum(Total.PEOPLE)
        wages = self.parameters.firm.wages(prices.interest_rate, prices.graduate_ratio)
        diagnostics = found.diagnostics | {
            "prices": {path: value for path, value, _ in leaves(prices)} | {"wages": wages},
            "output_per_adult": totals.output / people,
            "capital_output_ratio": totals.capital / totals.output,
            "immediate_enrolment": float(entrants[0]),
            "delayed_enrolment": float(entrants[1:].sum()),
        }
        pool = held.parents if held else self.pool
        return Equilibrium(
            prices,
            self.tables,
            self.ladder,
            pool,
            self.child_value,
            totals.totals,
            diagnostics,
            _grids(self.parameters),
        )


def _grids(parameters: Parameters) -> tuple[float, ...]:
    solver = parameters.solver
    debts = solver.loan_nodes, solver.arrears_nodes, solver.max_debt
    return (solver.aid_nodes, solver.asset_nodes, solver.max_assets, *debts)


def _chosen_gifts(tables: Tables) -> Floats:
    """Return each parent's gift to each kind of child, shaped like `ParentPool.gifts`."""
    sheets, debts = len(tables.gifts), tables.zero_node
    paying = tables.working.value[:sheets]
    gifts = np.take_along_axis(tables.gifts, paying.argmax(axis=2, keepdims=True), axis=2)[..., 0]
    skips = tables.skipping.value[:sheets, :debts].max(axis=2) > paying[:, :debts].max(axis=2)
    gifts[:, :debts][skips] = 0.0
    # The few who still owe at this age are taken to have graduated on time.
    by_clock = gifts.reshape(SKILLS, len(tables.clock_starts), 2, SKILLS, tables.shocks, -1)
    return np.asarray(by_clock[:, tables.clock_of[tables.college_years]].transpose(2, 1, 3, 4, 0))


def _as_vector(prices: Prices, parameters: Parameters) -> Floats:
    """Return the prices on scales where any value is valid and a unit means about the same."""
    rental = prices.interest_rate + parameters.firm.depreciation
    bequest = prices.bequest / parameters.preferences.money_unit
    logs = np.log([rental, prices.graduate_ratio, prices.tax_level])
    return np.concatenate([logs, [bequest], np.log(prices.late_earnings)])


def _as_prices(vector: Floats, parameters: Parameters) -> Prices:
    rental, graduate_ratio, tax_level = np.exp(vector[:3])
    return Prices(
        rental - parameters.firm.depreciation,
        graduate_ratio,
        tax_level,
        vector[3] * parameters.preferences.money_unit,
        tuple(np.exp(vector[4:])),
    )


def _gap(old: Floats, new: Floats) -> float:
    return float(np.abs(new - old).max() / np.abs(new).max())


def _distance(old: Floats, new: Floats) -> float:
    """Return the largest gap between cumulative distributions of wealth within a group."""
    return float(np.abs(np.cumsum(new - old, axis=-1)).max())
