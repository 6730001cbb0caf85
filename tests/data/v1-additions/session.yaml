version: 1
name: moving
seed: 0
agents:
  - {name: sun, cost: {quadratic: 0.01}, min: 0, max: 90}
  - {name: gas, cost: {quadratic: 0.05}, min: 0, max: 120}
  - name: plant
    variables:
      - {name: u, cost: {quadratic: 0.2, linear: 25}, min: 0}
      - {name: v, cost: {quadratic: 0.1, linear: 26}, min: 0}
    hessian:    # its diagonal stands in the variables' costs
      - [0, 0.1]
      - [0.1, 0]
constraints:
  - {name: balance, equals: 100, coefficients: 1}
  - {name: tie, min: -70, max: 70, line: true, coefficients: {sun: 1, plant.v: -0.5}}
graph:
  edges:
    - [sun, gas]
    - [sun, plant]
    - [gas, plant]
algorithm: {name: admm, rows: lazy}
sparsify: {strategy: magnitude, anchor: false}
network: {loss: 0.2, delay: 0, activation: 1, quantization: 0, uptime: 0.7, burst: 5}
profile:
  every: 100
  periods:
    - {label: "1.6.2026 6", load: 0.8, sun.max: 10, gas.linear: 30}
    - {label: "1.6.2026 9", load: 1, tie.min: -50, tie.max: 60, sun.min: 5, sun.max: 45}
    - {label: "1.6.2026 12", balance.equals: 115, tie.rating: 40, sun.max: 90, gas.linear: 24.5}
events:
  - {at: 150, agent: gas, min: 0, max: 50, cost: {quadratic: 0.08}}
  - {at: 250, agent: plant.u, min: 12, max: .inf}
