# The figures are invented.
version: 1
name: A sunny day
description: >
  Each hour starts from the last one's prices, and has 150 iterations. Around noon the line from the south is full, so
  sun is curtailed while gas burns in the north. The status line says how many iterations each hour needed.
unit: MW
agents:
  - {name: sun, cost: {quadratic: 0.002}, min: 0, max: 260}
  - {name: coal, cost: {quadratic: 0.03, linear: 18}, min: 30, max: 220}
  - {name: hydro, cost: {quadratic: 0.12, linear: 8}, min: 0, max: 110}
  - {name: gas, cost: {quadratic: 0.04, linear: 26}, min: 0, max: 240}
  - {name: import, cost: {quadratic: 0.05, linear: 30}, min: 0, max: 120}
  - {name: peaker, cost: {quadratic: 0.1, linear: 42}, min: 0, max: 90}
constraints:
  - {name: balance, coefficients: 1, equals: 520, keep: true}
  # The south has sun, coal and 100 MW of the load. The line carries the rest of their output, up to 170 MW.
  - {name: south-north, coefficients: {sun: 1, coal: 1}, min: -70, max: 270, load: 100, line: true}
graph: ring
# The same lines may stand in a CSV file: `profile: {file: day.csv, every: 150}`.
profile:
  every: 150
  periods:
    - {label: "00:00", load: 0.66, sun.max: 0, import.linear: 24}
    - {label: "01:00", load: 0.62, sun.max: 0}
    - {label: "02:00", load: 0.6, sun.max: 0}
    - {label: "03:00", load: 0.6, sun.max: 0}
    - {label: "04:00", load: 0.62, sun.max: 0}
    - {label: "05:00", load: 0.68, sun.max: 0}
    - {label: "06:00", load: 0.78, sun.max: 11}
    - {label: "07:00", load: 0.88, sun.max: 55, import.linear: 30}
    - {label: "08:00", load: 0.94, sun.max: 111}
    - {label: "09:00", load: 0.96, sun.max: 168}
    - {label: "10:00", load: 0.97, sun.max: 217}
    - {label: "11:00", load: 0.98, sun.max: 249}
    - {label: "12:00", load: 0.98, sun.max: 260}
    - {label: "13:00", load: 0.97, sun.max: 249}
    - {label: "14:00", load: 0.96, sun.max: 217}
    - {label: "15:00", load: 0.96, sun.max: 168}
    - {label: "16:00", load: 0.99, sun.max: 111}
    - {label: "17:00", load: 1.06, sun.max: 55, import.linear: 40}
    - {label: "18:00", load: 1.12, sun.max: 11}
    - {label: "19:00", load: 1.1, sun.max: 0}
    - {label: "20:00", load: 1.02, sun.max: 0}
    - {label: "21:00", load: 0.92, sun.max: 0, import.linear: 28}
    - {label: "22:00", load: 0.8, sun.max: 0}
    - {label: "23:00", load: 0.71, sun.max: 0}
