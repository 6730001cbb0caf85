# An optop scenario. Watch it with `optop FILE`, which reloads it whenever you save.
# For completion in an editor: `optop schema > optop.schema.json`, and begin this file with
#   # yaml-language-server: $schema=optop.schema.json
version: 1
name: Three generators
description: Three plants share a demand of 100 MW. The corridor couples coal and hydro, who are not neighbours.
unit: MW

# A cost is a sum of terms: quadratic, linear, constant, piecewise, exp, log and power.
agents:
  - {name: coal, cost: {quadratic: 0.02, linear: 2}, min: 0, max: 80}
  - {name: gas, cost: {quadratic: 0.05, linear: 1}, min: 0, max: 50, start: 10}
  - {name: hydro, cost: {piecewise: [[0, 0], [20, 30], [40, 110]]}, min: 0, max: 40}

# Who talks to whom; a third number is the link's weight. Or generate it: `graph: {kind: ring}`.
graph: {edges: [[coal, gas], [gas, hydro, 0.5]]}

# Coefficients are one number for all agents, a list, or a map by name.
constraints:
  - {name: balance, coefficients: 1, equals: 100, keep: true}
  - {name: corridor, coefficients: {coal: 0.6, hydro: -0.2}, min: -10, max: 10}

# `optop list` shows the algorithms and their parameters, which all default to auto.
algorithm: admm
stop: {tolerance: 1e-6}

# sparsify: {strategy: magnitude, anchor: false, zeroed: 1}
# network: {loss: 0.1, delay: 2, activation: 0.9}
# events:
#   - {at: 200, constraint: balance, equals: 110}
