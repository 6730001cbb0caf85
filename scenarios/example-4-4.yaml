version: 1
name: The paper's Example 4.4
description: >
  Fifteen generators on a ring meet a demand of 7.5 by the paper's mismatch dynamics. Watch the variables
  y absorb each agent's imbalance while the multipliers agree. Press a for consensus, and compare the
  reals sent; F draws the paper's Figure 1.
agents:
  - {name: g1, cost: {quadratic: 0.77}}
  - {name: g2, cost: {quadratic: 0.86}}
  - {name: g3, cost: {quadratic: 0.1}}
  - {name: g4, cost: {quadratic: 0.8}}
  - {name: g5, cost: {quadratic: 0.42}}
  - {name: g6, cost: {quadratic: 0.61}}
  - {name: g7, cost: {quadratic: 0.09}}
  - {name: g8, cost: {quadratic: 0.12}}
  - {name: g9, cost: {quadratic: 0.25}}
  - {name: g10, cost: {quadratic: 0.96}}
  - {name: g11, cost: {quadratic: 0.26}}
  - {name: g12, cost: {quadratic: 0.78}}
  - {name: g13, cost: {quadratic: 0.94}}
  - {name: g14, cost: {quadratic: 0.95}}
  - {name: g15, cost: {quadratic: 0.4}}
graph: ring
constraints:
  - {name: demand, coefficients: 1, equals: 7.5}
algorithm: {name: mismatch, step: 0.2}
