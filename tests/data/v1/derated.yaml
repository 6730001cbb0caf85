version: 1
dropped_lines: 3
agents: [{name: a, cost: {quadratic: 1}}, {name: b, cost: {quadratic: 2}}]
constraints:
  - {name: balance, coefficients: 1, equals: 30}
  - {name: line 1-2, coefficients: {a: 1}, min: -2, max: 22}
events: [{at: 10, constraint: line 1-2, rating: 2}]
