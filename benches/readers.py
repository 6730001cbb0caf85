"""Has Pyomo, PuLP and HiGHS write programs as LP and MPS files, and compares optop's optima with HiGHS's.

Usage: python3 benches/readers.py [--optop BINARY] [MPS_FILE ...]

Each MPS file that is named is also rewritten as LP by HiGHS, and must give what optop finds for the original.
"""

import argparse
import gzip
import json
import random
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import highspy
import pulp
import pyomo.environ as pyomo

PROGRAMS = 40
AWKWARD_NAMES = ["gen", "end", "bin", "st", "e1", "E", "bounds", "int", "x.y", "p#1"]

# An optimal cost, or else the verdict or the error.
Answer = float | str


@dataclass
class Program:
    names: list[str]
    bounds: list[tuple[float, float]]
    integers: list[bool]
    costs: list[float]
    constant: float
    rows: list[tuple[float | None, dict[int, float], float | None]]
    maximises: bool
    is_quadratic: bool


def random_program(seed: int) -> Program:
    """Feasible at the middle of its bounds."""
    draw = random.Random(seed)
    count = draw.randint(2, 40)
    names = draw.sample(AWKWARD_NAMES + [f"v{index}" for index in range(40)], count)
    bounds = [(low, low + draw.choice([0, 1, 5, 1e3])) for low in draw.choices([0, 0, -3.5, 1e-3, 2], k=count)]
    rows: list[tuple[float | None, dict[int, float], float | None]] = []
    for _ in range(draw.randint(1, 12)):
        columns = draw.sample(range(count), draw.randint(1, count))
        entries = {column: draw.choice([1, -1, draw.uniform(-9, 9), 1e-5]) for column in columns}
        level = sum(value * sum(bounds[column]) / 2 for column, value in entries.items())
        low, high = draw.choice([(level, level), (None, level + 1), (level - 1, None), (level - 2, level + 1)])
        rows.append((low, entries, high))
    is_quadratic = seed % 4 >= 2
    integers = [not is_quadratic and draw.random() < 0.2 for _ in names]
    costs = [draw.uniform(-5, 5) for _ in names]
    return Program(names, bounds, integers, costs, draw.choice([0, 12.5, -3]), rows, seed % 2 == 1, is_quadratic)


def write_with_pyomo(program: Program, folder: Path) -> Iterator[Path]:
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(program.names, bounds=dict(zip(program.names, program.bounds, strict=True)))
    x = [model.x[name] for name in program.names]
    for variable, is_integer in zip(x, program.integers, strict=True):
        variable.domain = pyomo.Integers if is_integer else pyomo.Reals
    cost = sum(price * own for price, own in zip(program.costs, x, strict=True)) + program.constant
    if program.is_quadratic:
        cost += (-1 if program.maximises else 1) * (sum(0.1 * own**2 for own in x) + (x[0] - 2 * x[1] + 1) ** 2)
    model.cost = pyomo.Objective(expr=cost, sense=pyomo.maximize if program.maximises else pyomo.minimize)
    model.rows = pyomo.ConstraintList()
    for low, entries, high in program.rows:
        model.rows.add((low, sum(value * x[column] for column, value in entries.items()), high))
    for name in ("named.lp", "named.mps", "plain.lp", "plain.mps"):
        model.write(str(folder / name), io_options={"symbolic_solver_labels": name.startswith("named")})
        yield folder / name


def write_with_pulp(program: Program, folder: Path) -> list[Path]:
    """Without the constant, which PuLP does not write."""
    model = pulp.LpProblem("p", pulp.LpMaximize if program.maximises else pulp.LpMinimize)
    columns = zip(program.names, program.bounds, program.integers, strict=True)
    x = [model.add_variable(name, *bounds, "Integer" if whole else "Continuous") for name, bounds, whole in columns]
    model += pulp.lpDot(program.costs, x)
    for low, entries, high in program.rows:
        level = pulp.lpSum(value * x[column] for column, value in entries.items())
        if low is not None:
            model += level == low if low == high else level >= low
        if high is not None and low != high:
            model += level <= high
    files = [folder / name for name in ("pulp.lp", "pulp.mps", "sense.mps")]
    model.writeLP(str(files[0]))
    model.writeMPS(str(files[1]))
    model.writeMPS(str(files[2]), with_objsense=True)
    return files


def read_with_highs(file: Path) -> highspy.Highs:
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("solve_relaxation", True)
    model.readModel(str(file))
    return model


def solve(optop: str, file: Path) -> Answer:
    command = [optop, "solve", str(file), "--json", "--set", "program.relax=true"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode > 1:
        return done.stderr.strip()
    result = json.loads(done.stdout)
    return float(result["objective"]) if result["outcome"] == "optimal" else str(result["outcome"])


def written_files(optop: str, originals: list[Path], folder: Path) -> Iterator[tuple[str, Path, Answer]]:
    """Each file with what it came from and its right answer."""
    for seed in range(PROGRAMS):
        program = random_program(seed)
        files = list(write_with_pyomo(program, folder))
        model = read_with_highs(files[0])
        for name in ("highs.lp", "highs.mps"):
            model.writeModel(str(folder / name))
            files.append(folder / name)
        model.run()
        cost = model.getObjectiveValue()
        yield from ((f"seed {seed}", file, cost) for file in files)
        if not program.is_quadratic:
            yield from ((f"seed {seed}", file, cost - program.constant) for file in write_with_pulp(program, folder))
    for original in originals:
        contents = original.read_bytes()
        (folder / "public.mps").write_bytes(gzip.decompress(contents) if original.suffix == ".gz" else contents)
        read_with_highs(folder / "public.mps").writeModel(str(folder / "public.lp"))
        yield original.name, folder / "public.lp", solve(optop, original)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("originals", nargs="*", type=Path)
    parser.add_argument("--optop", default="target/release/optop")
    arguments = parser.parse_args()
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for source, file, expected in written_files(arguments.optop, arguments.originals, Path(folder)):
            found = solve(arguments.optop, file)
            if isinstance(found, str) or isinstance(expected, str):
                results.append(found == expected)
            else:
                results.append(abs(found - expected) <= 1e-6 * max(1, abs(expected)))
            if not results[-1]:
                print(f"{source}, {file.name}: {found}, not {expected}")
    print(f"{sum(results)} of {len(results)} files agree")


if __name__ == "__main__":
    main()
