version: 1
name: Every key of version 1
description: Frozen.
unit: MW
seed: 4
defaults: {box: &box {min: 0, max: 40}}
agents:
  - {name: coal, cost: {quadratic: 0.02, linear: 2, constant: 7}, min: 0, max: 80}
  - {<<: *box, name: gas, cost: {exp: {scale: 3, rate: 0.1}}, start: 10}
  - {<<: *box, name: hydro, cost: {piecewise: [[0, 0], [20, 30], [40, 110]]}}
  - {name: 7, cost: {log: 5, power: {scale: 0.5, exponent: 1.5}}, max: .inf}
  - name: car
    variables:
      - {<<: *box, name: h1, cost: {quadratic: 0.1}}
      - {<<: *box, name: h2, cost: {quadratic: 0.2, linear: -1}}
graph: {edges: [[coal, gas], [gas, hydro, 0.5], [hydro, 7], [7, car], [car, coal], [coal, hydro]]}
constraints:
  - {name: balance, coefficients: 1, equals: 100, keep: true}
  - {name: corridor, coefficients: {coal: 0.6, hydro: -0.2, car.h1: 0.01}, min: -30, max: 10, load: 4}
  - {name: listed, coefficients: [0.3, 1, 0, 0.02, 0, 0], min: 22}
  - {name: energy, coefficients: {car: 1}, max: 15}
algorithm: {name: admm, rho: auto, alpha: 0.5, scope: support}
stop: {tolerance: 1e-6, max_iterations: 200000}
sparsify: {strategy: magnitude, anchor: true, zeroed: 2}
network: {loss: 0.1, delay: 2, activation: 0.9, quantization: 1e-12}
events:
  - {at: 50, constraint: balance, equals: 90}
  - {at: 60, constraint: corridor, max: 14}
  - {at: 70, cut: [coal, gas]}
  - {at: 80, leave: hydro}
  - {at: 90, restore: [coal, gas]}
  - {at: 100, join: hydro}
  - {at: 110, load: 1.1}
  - {at: 120, algorithm: {alpha: 0.6}}
  - {at: 130, network: {loss: 0}}
