"""The `mismatch` step in NumPy and SciPy, as the yardstick for optop's.

Agents sit on a square lattice and share a few equality rows. Prints nanoseconds for each agent and step.
"""

import argparse
import time

import numpy as np
from scipy import sparse

STEP = 0.05


def lattice(side: int) -> sparse.csr_array:
    """The Laplacian of a side × side lattice."""
    difference = sparse.eye_array(side - 1, side, k=1) - sparse.eye_array(side - 1, side)
    path = difference.T @ difference
    return sparse.csr_array(sparse.kronsum(path, path))


def seconds(side: int, rows: int, iterations: int) -> float:
    """The time for the iterations alone."""
    agents, laplacian, random = side * side, lattice(side), np.random.default_rng(0)
    coefficients = random.uniform(0.1, 1.0, (agents, rows))
    curvatures, slopes = random.uniform(0.2, 2.0, agents), random.uniform(0.0, 1.0, agents)
    shares = coefficients.mean(axis=0)
    x, y, prices = np.zeros(agents), np.zeros((agents, rows)), np.zeros((agents, rows))
    started = time.perf_counter()
    for _ in range(iterations):
        pulls = np.einsum("ij,ij->i", coefficients, prices)
        moved = np.clip(x - STEP * (curvatures * x + slopes + pulls), 0.0, 2.0)
        shift = STEP * (laplacian @ prices)
        y -= shift
        prices += STEP * (coefficients * (2.0 * moved - x)[:, np.newaxis] + laplacian @ (y - shift) - shares)
        x = moved
    return time.perf_counter() - started


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=100)
    parser.add_argument("--rows", type=int, default=4)
    parser.add_argument("--iterations", type=int, default=2000)
    given = parser.parse_args()
    print(f"{seconds(given.side, given.rows, given.iterations) * 1e9 / given.side**2 / given.iterations:.1f}")
