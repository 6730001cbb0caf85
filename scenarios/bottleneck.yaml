version: 1
name: A bottleneck
description: >
  Two towns, joined by one weak link. Each town soon agrees within itself, but on the wrong price, and the
  run crawls. The diagnosis names the link; press 3, then v, to see how small λ₂ is.
agents:
  - {name: west1, cost: {quadratic: 0.4, linear: 1}, min: 0, max: 10}
  - {name: west2, cost: {quadratic: 0.5, linear: 1}, min: 0, max: 10}
  - {name: west3, cost: {quadratic: 0.6, linear: 1}, min: 0, max: 10}
  - {name: west4, cost: {quadratic: 0.3, linear: 1}, min: 0, max: 10}
  - {name: west5, cost: {quadratic: 0.6, linear: 1}, min: 0, max: 10}
  - {name: east1, cost: {quadratic: 0.6, linear: 6}, min: 0, max: 10}
  - {name: east2, cost: {quadratic: 0.6, linear: 6}, min: 0, max: 10}
  - {name: east3, cost: {quadratic: 0.3, linear: 6}, min: 0, max: 10}
  - {name: east4, cost: {quadratic: 0.7, linear: 6}, min: 0, max: 10}
  - {name: east5, cost: {quadratic: 0.3, linear: 6}, min: 0, max: 10}
graph:
  edges: [
    [west1, west2], [west2, west3], [west3, west4], [west4, west5], [west5, west1], [west1, west3],
    [east1, east2], [east2, east3], [east3, east4], [east4, east5], [east5, east1], [east1, east3],
    [west5, east1, 0.05],
  ]
constraints:
  - {name: balance, coefficients: 1, equals: 40}
algorithm: {name: mismatch, step: 0.15}
