"""DECOMP: the decomposition principle of Dantzig and Wolfe (1960).

The master program prices the linking rows. Each block answers with its best vertex at those prices, or with
a ray if it has none. The master mixes all the proposals so far, and so on until none would improve it.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from solvers.core.arrays import Vector, sparse
from solvers.core.options import NoOptions
from solvers.core.problem import Problem
from solvers.core.progress import Ending, Iterate, Search, Start
from solvers.core.verdict import Status
from solvers.methods.linear import revised_simplex
from solvers.methods.linear.blocks import Blocks, find_blocks
from solvers.methods.linear.master import Master, Proposal
from solvers.methods.linear.narration import Backstage, ending, narrate, open_tableau
from solvers.methods.linear.primal import Primal
from solvers.methods.linear.program import LinearProgram, LinearSolution
from solvers.methods.linear.tableau import Tableau

_NO_BLOCKS = "DECOMP found no blocks, so every row is a linking row and the master is the whole model."
_MOST_ROUNDS = 2000
# Such a limit stands for none, and a vertex on it would swamp the master.
_ENDLESS = 1e15


def search(problem: Problem, start: Start, options: NoOptions) -> Search:
    structure = find_blocks(problem)
    if structure is None:
        tableau = open_tableau(problem, start)
        return (yield from narrate(problem, tableau, Primal(tableau).pivots(), _NO_BLOCKS))
    yield Iterate(
        start.point, "find blocks", f"DECOMP found {structure.describe(problem.constraints.names)}."
    )
    return (yield from Decomposition(problem, structure, start).search())


class Decomposition:
    def __init__(self, problem: Problem, structure: Blocks, start: Start) -> None:
        self.problem, self.structure, self.stage = problem, structure, Backstage(start.point)
        self.program = LinearProgram.of(problem).without_limits_beyond(_ENDLESS)
        self.master = Master(self.program, structure, problem.meter)
        self.blocks: list[Tableau] = []
        self.multipliers = np.zeros(len(problem.constraints))

    def search(self) -> Search:
        master, tableau, links = self.master, None, len(self.structure.linking)
        if failure := (yield from self._open_blocks()):
            return failure
        for _ in range(_MOST_ROUNDS):
            tableau = master.tableau(tableau)
            mixed = yield from self._solve(tableau, "solving the master")
            self.stage.point = self.problem.point(master.mix(mixed.x))
            if mixed.status is Status.UNBOUNDED and master.is_in_phase_one and master.cost_weight:
                master.cost_weight = 0.0
                continue
            if mixed.status is not Status.OPTIMAL:
                return self._end(mixed, None if mixed.ray is None else master.mix(mixed.ray))
            if master.is_in_phase_one and not mixed.x[: master.artificials].any():
                master.end_phase_one()
                continue
            proposals = yield from self._price(mixed.multipliers[:links], mixed.multipliers[links:])
            yield Iterate(self.stage.point, self._action(proposals))
            if proposals:
                master.add(proposals)
            elif master.is_in_phase_one and master.cost_weight:
                master.cost_weight = 0.0
            elif master.is_in_phase_one:  # With no artificial variables, it tells rounding from a conflict.
                master.end_phase_one()
            else:
                return self._end(mixed)
        return Ending(f"the master was still improving after {_MOST_ROUNDS:,} rounds")

    def _open_blocks(self) -> Generator[Iterate, None, Ending | None]:
        """Gives the master each block's own best plan. One block that has none ends the search."""
        program, proposals = self.program, []
        for number, block in enumerate(self.structure.blocks):
            rows, variables = block.rows, block.variables
            part = LinearProgram(
                program.costs[variables],
                sparse(program.matrix)[rows][:, variables],
                program.row_lower[rows],
                program.row_upper[rows],
                program.lower[variables],
                program.upper[variables],
            )
            self.blocks.append(Tableau(part, x=self.stage.point.x[variables], meter=self.problem.meter))
            plan = yield from self._solve(self.blocks[-1], f"solving block {number + 1}")
            if plan.status in (Status.INFEASIBLE, Status.NOT_FOUND):
                self.multipliers[rows] = plan.multipliers
                return self._end(plan)
            proposals.append(Proposal(number, plan.x, is_ray=False))
        self.master.add(proposals)
        return None

    def _price(self, prices: Vector, convexity: Vector) -> Generator[Iterate, None, list[Proposal]]:
        """The proposals whose reduced cost (3-24) in the master is negative."""
        master, proposals = self.master, []
        own = master.cost_weight * self.program.costs
        sizes = np.abs(own) + np.abs(prices) @ abs(master.linking)
        costs = own - prices @ master.linking
        costs[np.abs(costs) <= 1e-11 * sizes] = 0.0
        self.multipliers[self.structure.linking] = prices
        for number, (block, tableau) in enumerate(zip(self.structure.blocks, self.blocks, strict=True)):
            own_costs, own_sizes = costs[block.variables], sizes[block.variables]
            tableau.change_costs(own_costs)
            plan = yield from self._solve(tableau, f"pricing block {number + 1}")
            while plan.ray is not None:
                ray = Proposal(number, plan.ray, is_ray=True)
                if master.lacks(ray) and own_costs @ plan.ray < -1e-9 * (own_sizes @ np.abs(plan.ray)):
                    proposals.append(ray)
                    break
                # A ray too flat for the master to use must not hide the block's better proposals.
                tableau.ray, tableau.cost_tolerance = None, 10 * tableau.cost_tolerance
                plan = yield from self._solve(tableau, f"pricing block {number + 1}")
            self.multipliers[block.rows] = plan.multipliers
            vertex = Proposal(number, plan.x, is_ray=False)
            rounding = 1e-11 * (own_sizes @ np.abs(plan.x) + abs(convexity[number]))
            gains = plan.status is not Status.NOT_FOUND and plan.value - convexity[number] < -rounding
            if gains and master.lacks(vertex):
                proposals.append(vertex)
        return proposals

    def _solve(self, tableau: Tableau, action: str) -> Generator[Iterate, None, LinearSolution]:
        return tableau.solution((yield from self.stage.run(Primal(tableau).pivots(), action)))

    def _action(self, proposals: list[Proposal]) -> str:
        rays = sum(proposal.is_ray for proposal in proposals)
        offers = f"{len(proposals)} of {len(self.blocks)} blocks propose" + (
            f", {rays} a ray" if rays else ""
        )
        return f"phase {1 if self.master.is_in_phase_one else 2}: {offers}"

    def _end(self, last: LinearSolution, ray: Vector | None = None) -> Ending:
        """The blocks' own multipliers complete the master's, as a proof of an optimum or of a conflict."""
        whole = replace(last, x=self.stage.point.x, multipliers=self.multipliers, ray=ray)
        result = replace(ending(self.problem, whole), basis=None)
        if last.status is Status.OPTIMAL:
            return replace(result, reason="no block has a proposal that improves the master")
        return result if ray is None else replace(result, multipliers=None)


METHOD = replace(
    revised_simplex.METHOD,
    name="DECOMP",
    description="Dantzig-Wolfe decomposition",
    suits="Large linear models that fall into blocks, such as plants or periods, tied by a few rows.",
    search=search,
    aliases=("Dantzig-Wolfe",),
)
