"""A day of RTS-GMLC against HiGHS, and the time and memory that its year takes to load.

Usage: python3 benches/rts_gmlc.py FOLDER [--day "2020 7 15"] [--optop BINARY]

FOLDER holds RTS_GMLC.m and the DAY_AHEAD files of regional load, hydro and wind from
https://github.com/GridMod/RTS-GMLC (NREL). HiGHS solves the DC model in bus angles, with every line.
"""

import argparse
import csv
import json
import re
import subprocess
import tempfile
from pathlib import Path

import highspy

SERIES = ["DAY_AHEAD_regional_Load.csv", "DAY_AHEAD_hydro.csv", "DAY_AHEAD_wind.csv"]
SCENARIO = """grid: {{case: {case}, model: dcopf}}
profile:
  file: [{files}]
  columns: {{"1": area1.demand, "2": area2.demand, "3": area3.demand, "*": "*.max"}}
"""


def rows_of(case: str, name: str) -> list[list[str]]:
    """The words in each row of one of the case's tables."""
    body = re.split(r"[\]}];", case.split(f"mpc.{name} =")[1])[0].split("\n", 1)[1]
    rows = [re.findall(r"[^\s;']+", line.split("%")[0]) for line in body.splitlines()]
    return [row for row in rows if row]


def highs_cost(case: str, hour: dict[str, str]) -> float | None:
    """The optimal cost with one line of the series, or None if there is none."""
    buses, generators, branches, costs = (
        [[float(word) for word in row] for row in rows_of(case, name)] for name in ("bus", "gen", "branch", "gencost")
    )
    model = highspy.Highs()
    model.silent()
    free = highspy.kHighsInf
    angle = {bus[0]: model.addVariable(0, 0) if bus[1] == 3 else model.addVariable(-free, free) for bus in buses}
    supply = {number: 0 * own for number, own in angle.items()}
    for generator, curve, name in zip(generators, costs, rows_of(case, "gen_name"), strict=True):
        if generator[7] > 0:
            output = model.addVariable(generator[9], float(hour.get(name[0], generator[8])))
            cost = model.addVariable(-free, free, obj=1)
            points = list(zip(curve[4::2], curve[5::2], strict=True))[: int(curve[3])]
            for (x, y), (next_x, next_y) in zip(points, points[1:], strict=False):
                model.addConstr(cost >= y + (next_y - y) / (next_x - x) * (output - x))
            supply[generator[0]] += output
    for branch in branches:
        flow = (angle[branch[0]] - angle[branch[1]]) * (1 / (branch[3] * (branch[8] or 1)))
        model.addConstr(flow <= branch[5])
        model.addConstr(flow >= -branch[5])
        supply[branch[0]] -= flow
        supply[branch[1]] += flow
    for bus in buses:
        area_load = sum(other[2] for other in buses if other[6] == bus[6])
        model.addConstr(supply[bus[0]] == bus[2] / area_load * float(hour[f"{bus[6]:.0f}"]))
    model.run()
    return float(model.getObjectiveValue()) if model.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def scenario(folder: Path, series: Path) -> str:
    return SCENARIO.format(case=folder / "RTS_GMLC.m", files=", ".join(str(series / name) for name in SERIES))


def compare_day(optop: str, folder: Path, day: str, scratch: Path) -> None:
    (scratch / "day.yaml").write_text(scenario(folder, folder) + f"  only: {day}\n")
    command = [optop, "run", str(scratch / "day.yaml"), "--json", "--set", "profile.every=5000"]
    periods = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)["periods"]
    tables = [csv.DictReader((folder / name).read_text().splitlines()) for name in SERIES]
    lines = [load | hydro | wind for load, hydro, wind in zip(*tables, strict=True)]
    hours = [line for line in lines if [line["Year"], line["Month"], line["Day"]] == day.split()]
    case = (folder / "RTS_GMLC.m").read_text()
    print("period\tHiGHS\tcentral error\trun error\titerations needed")
    for period, hour in zip(periods, hours, strict=True):
        cost = highs_cost(case, hour)
        if cost is None or period["reference"] is None:
            print(f"{period['label']}\t{cost}\t{period['central']}")
            continue
        errors = [f"{abs(period[key] / cost - 1):.1e}" for key in ("reference", "objective")]
        print(period["label"], f"{cost:.4f}", *errors, period["iterations_needed"], sep="\t")


def measure_loading(optop: str, folder: Path, scratch: Path) -> None:
    (scratch / "year.yaml").write_text(scenario(folder, scratch))
    print("lines\tCPU seconds\tpeak MB")
    for count in (1095, 2190, 4380, 8760):
        for name in SERIES:
            (scratch / name).write_text("\n".join((folder / name).read_text().splitlines()[: count + 1]))
        # GNU time starts the program from a small process, so that this one's memory is not counted.
        command = ["/usr/bin/time", "-f", "%U %S %M", optop, "check", str(scratch / "year.yaml")]
        runs = [subprocess.run(command, capture_output=True, check=True).stderr.split()[-3:] for _ in range(5)]
        seconds = min(float(run[0]) + float(run[1]) for run in runs)
        print(f"{count}\t{seconds:.2f}\t{int(runs[0][2]) / 1000:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--day", default="2020 7 15")
    parser.add_argument("--optop", default="target/release/optop")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        compare_day(arguments.optop, arguments.folder.resolve(), arguments.day, Path(scratch))
        measure_loading(arguments.optop, arguments.folder.resolve(), Path(scratch))


if __name__ == "__main__":
    main()
