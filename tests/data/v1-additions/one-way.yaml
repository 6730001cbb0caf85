version: 1
negate_objective: true
agents: [{name: a, cost: {quadratic: 1}}, {name: b, cost: {quadratic: 2}}, {name: c, cost: {quadratic: 4}}]
constraints: [{coefficients: 1, equals: 7}]
graph: {directed: true, edges: [[a, b], [b, c], [c, a], [a, c]]}
profile: {every: 50, periods: [{label: first, load: 0.5}, {label: second, load: 2, a.max: 5}]}
