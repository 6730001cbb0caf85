# Zhang, You and Cai, "Distributed dual gradient tracking for resource allocation in unbalanced networks",
# IEEE Transactions on Signal Processing, 2020, with the same averaging weights for prices and tracker.
# Assumes strongly convex costs, equality rows, an undirected and reliable network, and a small enough step.
name: dual-gradient-tracking
description: Prices climb a tracked estimate of the rows' imbalance.
parameters: {step: 0.01}
# s tracks the mean imbalance. v is this agent's part of it, and is kept so that s follows a change of b.
state: {nu: rows, s: rows, v: rows}
multiplier: nu
start:
  - v = A(x) - b
  - s = v
update:
  - nu = W(nu + step * s)
  - x = best(nu)
  - s = W(s) + A(x) - b - v
  - v = A(x) - b
