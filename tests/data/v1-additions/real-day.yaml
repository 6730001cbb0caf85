version: 1
grid: {case: lakeside.m, model: dcopf}
profile:
  file: [areas.csv, units.csv]
  every: 3000
  only: 2031 6 2
  columns: {"1": area1.demand, "2": area2.demand, "*": "*.max"}
