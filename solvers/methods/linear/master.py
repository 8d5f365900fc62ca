"""The master program of a Dantzig-Wolfe decomposition, (3-18) in the report."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse

from solvers.core.arrays import Sparse, Vector, sparse
from solvers.core.meter import Meter
from solvers.core.progress import Basis
from solvers.methods.linear.blocks import Blocks
from solvers.methods.linear.program import LinearProgram
from solvers.methods.linear.tableau import Tableau


@dataclass(frozen=True, eq=False)
class Proposal:
    """A vertex of one block's region, or a ray of it."""

    block: int
    values: Vector
    is_ray: bool


class Master:
    """Mixes the blocks' proposals so as to meet the linking rows.

    Its rows are the linking ones, then one a block that makes its vertices' weights add up to 1. Its columns
    are the artificial variables of phase 1, the loose variables, then the proposals.
    """

    def __init__(self, program: LinearProgram, structure: Blocks, meter: Meter) -> None:
        self.program, self.structure, self.meter = program, structure, meter
        self.linking: Sparse = sparse(program.matrix)[structure.linking]
        links, loose = len(structure.linking), structure.loose
        self.artificials = 2 * links
        # Each is measured in the size of its row, so that no row outweighs the others by its units.
        sizes = np.zeros(links)
        np.maximum.at(sizes, self.linking.tocoo().row, np.abs(self.linking.data))
        units = scipy.sparse.diags_array(np.where(sizes > 0, sizes, 1.0), shape=(links, links))
        self._elastic = scipy.sparse.hstack([units, -units], format="csc")
        self._meanings = scipy.sparse.eye_array(len(program.lower), format="csc")[:, loose]
        """The values of the model's variables that each column, after the artificial ones, stands for."""
        self._members = scipy.sparse.csc_array((len(structure.blocks), self.artificials + len(loose)))
        self._lower = np.concatenate([np.zeros(self.artificials), program.lower[loose]])
        self._upper = np.concatenate([np.full(self.artificials, np.inf), program.upper[loose]])
        self._seen: set[tuple[int, bool, bytes]] = set()
        self.is_in_phase_one = links > 0
        self.cost_weight = 0.01 / (np.abs(program.costs).max() or 1.0) if links else 1.0
        """Phase 1 begins with a little of the true costs, or all blocks would answer its ties alike."""

    def lacks(self, proposal: Proposal) -> bool:
        """A proposal that it has already owes any promise to rounding."""
        return _key(proposal) not in self._seen

    def add(self, new: list[Proposal]) -> None:
        self._seen.update(map(_key, new))
        variables = [self.structure.blocks[proposal.block].variables for proposal in new]
        starts = np.cumsum([0, *map(len, variables)])
        values = np.concatenate([proposal.values for proposal in new])
        meanings = scipy.sparse.csc_array(
            (values, np.concatenate(variables), starts), shape=(len(self.program.lower), len(new))
        )
        meanings.eliminate_zeros()
        members = scipy.sparse.csc_array(
            ([float(not p.is_ray) for p in new], [p.block for p in new], np.arange(len(new) + 1)),
            shape=(len(self.structure.blocks), len(new)),
        )
        self._meanings = scipy.sparse.hstack([self._meanings, meanings], format="csc")
        self._members = scipy.sparse.hstack([self._members, members], format="csc")
        self._lower = np.concatenate([self._lower, np.zeros(len(new))])
        self._upper = np.concatenate([self._upper, np.full(len(new), np.inf)])

    def end_phase_one(self) -> None:
        self.is_in_phase_one, self.cost_weight = False, 1.0
        self._upper[: self.artificials] = 0.0

    def tableau(self, last: Tableau | None) -> Tableau:
        """The master as it now stands, at the basis and the point where the last one ended."""
        program, linking, ones = self.program, self.structure.linking, np.ones(len(self.structure.blocks))
        own = _product(sparse(self.cost_weight * program.costs[None]), self._meanings).toarray()[0]
        costs = np.concatenate([np.full(self.artificials, float(self.is_in_phase_one)), own])
        uses = scipy.sparse.hstack([self._elastic, _product(self.linking, self._meanings)])
        master = LinearProgram(
            costs,
            scipy.sparse.vstack([uses, self._members], format="csr"),
            np.concatenate([program.row_lower[linking], ones]),
            np.concatenate([program.row_upper[linking], ones]),
            self._lower,
            self._upper.copy(),
        )
        if last is None:
            return Tableau(master, meter=self.meter)
        old, added = last.basis(), len(costs) - last.width
        basic = old.basic + added * (old.basic >= last.width)
        basis = Basis(basic, np.insert(old.at_upper, last.width, np.zeros(added, dtype=bool)))
        return Tableau(master, basis, np.concatenate([last.point(), np.zeros(added)]), self.meter)

    def mix(self, weights: Vector) -> Vector:
        """The model's variables for these values of the master's: (3-19)."""
        return np.asarray(self._meanings @ weights[self.artificials :])


def _key(proposal: Proposal) -> tuple[int, bool, bytes]:
    mantissas, exponents = np.frexp(proposal.values)
    return proposal.block, proposal.is_ray, (np.ldexp(mantissas.round(12), exponents) + 0.0).tobytes()


def _product(left: Sparse, right: Sparse) -> Sparse:
    """Without the entries that are only what rounding left of terms that cancel."""
    product = left @ right
    return sparse(product.multiply(abs(product) > 1e-12 * (abs(left) @ abs(right))))
