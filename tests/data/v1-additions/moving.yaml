version: 1
agents:
  - {name: sun, cost: {quadratic: 0.01}, min: 0, max: 90}
  - {name: gas, cost: {quadratic: 0.05}, min: 0, max: 120}
  - name: plant
    variables: [{name: u, cost: {linear: 25}, min: 0}, {name: v, cost: {linear: 26}, min: 0}]
    hessian: [[0.4, 0.1], [0.1, 0.2]]
constraints:
  - {name: balance, coefficients: 1, equals: 100}
  - {name: tie, coefficients: {sun: 1, plant.v: -0.5}, min: -70, max: 70, line: true}
algorithm: {name: admm, rows: lazy}
network: {uptime: 0.7, loss: 0.2, burst: 5}
profile: {file: day.csv, every: 100}
events:
  - {at: 150, agent: gas, max: 50, cost: {quadratic: 0.08}}
  - {at: 250, agent: plant.u, min: 12}
