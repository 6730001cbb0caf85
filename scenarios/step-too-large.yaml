version: 1
name: A step too large
description: >
  This run looks fine at first and then blows up: a step of 0.29 is just past what the ring can take.
  Watch neighbours swing against each other, read the diagnosis, and press f to apply its fix.
agents:
  - {name: g1, cost: {quadratic: 0.77}}
  - {name: g2, cost: {quadratic: 0.86}}
  - {name: g3, cost: {quadratic: 0.1}}
  - {name: g4, cost: {quadratic: 0.8}}
  - {name: g5, cost: {quadratic: 0.42}}
  - {name: g6, cost: {quadratic: 0.61}}
  - {name: g7, cost: {quadratic: 0.09}}
  - {name: g8, cost: {quadratic: 0.12}}
graph: ring
constraints:
  - {name: demand, coefficients: 1, equals: 4}
algorithm: {name: mismatch, step: 0.29}
