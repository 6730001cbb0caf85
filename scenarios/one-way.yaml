# The figures are invented.
version: 1
name: One-way links
description: >
  Each plant can hear some others but not answer them. Dual gradient tracking pulls prices along the arrows and pushes
  the imbalance the same way. Pane 3 shows the directions, and a spectrum that is no longer real.
unit: MW
agents:
  - {name: coal, cost: {quadratic: 0.03, linear: 18}, min: 30, max: 220}
  - {name: hydro, cost: {quadratic: 0.12, linear: 8}, min: 0, max: 110}
  - {name: gas, cost: {quadratic: 0.04, linear: 26}, min: 0, max: 240}
  - {name: import, cost: {quadratic: 0.05, linear: 24}, min: 0, max: 120}
  - {name: biomass, cost: {quadratic: 0.08, linear: 20}, min: 0, max: 60}
  - {name: peaker, cost: {quadratic: 0.1, linear: 28}, min: 0, max: 90}
constraints:
  - {name: balance, coefficients: 1, equals: 520, keep: true}
  - {name: corridor, coefficients: {coal: 1, import: 0.5}, max: 220}
graph:
  directed: true
  edges:
    - [coal, hydro]
    - [hydro, gas]
    - [gas, import]
    - [import, biomass]
    - [biomass, peaker]
    - [peaker, coal]
    - [coal, import]
    - [biomass, hydro]
