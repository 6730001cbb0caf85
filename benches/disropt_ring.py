"""DISROPT on the six generators of docs/algorithms.md, one MPI rank each.

usage: mpirun -n 6 --oversubscribe python3 benches/disropt_ring.py
Needs the packages disropt and mpi4py.
"""

from typing import Any, NamedTuple

import numpy as np
from disropt import agents, algorithms, functions, problems
from mpi4py import MPI


class Plant(NamedTuple):
    quadratic: float
    linear: float
    most: float

    def cost(self, power: float) -> float:
        return (self.quadratic * power + self.linear) * power


PLANTS = [
    Plant(0.02, 2, 80),
    Plant(0.0175, 1.75, 80),
    Plant(0.0625, 1, 50),
    Plant(0.00834, 3.25, 55),
    Plant(0.025, 3, 30),
    Plant(0.025, 3, 40),
]
DEMAND = 189.2


def dual_subgradient(rank: int) -> Any:  # noqa: ANN401 (DISROPT has no types)
    plant, power, count = PLANTS[rank], functions.Variable(1), len(PLANTS)
    neighbours = [(rank + step) % count for step in (-1, 1)]
    thirds = np.isin(range(count), [rank, *neighbours]) / 3
    agent = agents.Agent(in_neighbors=neighbours, out_neighbors=neighbours, in_weights=thirds.tolist())
    cost = functions.QuadraticForm(power, np.array([[plant.quadratic]]), np.array([[plant.linear]], dtype=float))
    shortfall = -power + DEMAND / count
    agent.set_problem(problems.ConstraintCoupledProblem(cost, [power >= 0, power <= plant.most], shortfall))
    return algorithms.DualSubgradientMethod(agent, np.zeros((1, 1)), np.zeros((1, 1)))


if __name__ == "__main__":
    method = dual_subgradient(MPI.COMM_WORLD.rank)
    began = MPI.Wtime()
    method.run(1000, stepsize=lambda done: 0.1 * (done + 1) ** -0.5)
    took = MPI.Wtime() - began
    if powers := MPI.COMM_WORLD.gather(method.get_result()[1].item()):
        print(f"| {sum(map(Plant.cost, PLANTS, powers)):.4f} | {sum(powers) - DEMAND:.2f} | {took:.1f} s |")
