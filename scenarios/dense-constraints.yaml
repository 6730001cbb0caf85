version: 1
name: Dense constraints
description: >
  Twelve agents share three rows that involve all of them, yet each talks only to its neighbours. Watch
  x reach x* and the residuals fall. Pane 4 shows what zeroing small entries would cost, under every bound.
seed: 3
agents:
  - {name: ash, cost: {quadratic: 1.10, linear: -9.9}, min: 0, max: 10}
  - {name: birch, cost: {quadratic: 1.24, linear: -11.5}, min: 0, max: 10}
  - {name: cedar, cost: {quadratic: 1.19, linear: -11.4}, min: 0, max: 10}
  - {name: elm, cost: {quadratic: 0.62, linear: -7.7}, min: 0, max: 10}
  - {name: fir, cost: {quadratic: 1.35, linear: -9.2}, min: 0, max: 10}
  - {name: hazel, cost: {quadratic: 1.32, linear: -4.9}, min: 0, max: 10}
  - {name: larch, cost: {quadratic: 0.98, linear: -6.0}, min: 0, max: 10}
  - {name: maple, cost: {quadratic: 1.04, linear: -8.6}, min: 0, max: 10}
  - {name: oak, cost: {quadratic: 0.61, linear: -5.7}, min: 0, max: 10}
  - {name: pine, cost: {quadratic: 0.82, linear: -11.3}, min: 0, max: 10}
  - {name: rowan, cost: {quadratic: 1.21, linear: -5.3}, min: 0, max: 10}
  - {name: yew, cost: {quadratic: 1.24, linear: -5.1}, min: 0, max: 10}
graph: {kind: small-world, degree: 4, rewire: 0.3}
constraints:
  - name: water
    coefficients: [0.458, 0.776, 0.3, 0.223, 0.064, 0.028, 0.018, 0.007, 0.012, 0.043, 0.08, 0.202]
    equals: 8.8
  - name: power
    coefficients: [0.012, 0.042, 0.087, 0.234, 0.528, 0.879, 0.392, 0.146, 0.061, 0.025, 0.013, 0.006]
    equals: 13.3
  - name: land
    coefficients: [0.055, 0.037, 0.013, 0.005, 0.017, 0.033, 0.069, 0.181, 0.48, 0.734, 0.549, 0.13]
    equals: 8.1
sparsify: {strategy: magnitude, anchor: true}
