version: 1
name: A rough network
description: "Messages get lost and arrive late, agents doze, and then things happen: the load rises, a link is cut, a plant trips and returns. Watch the residuals jump at each mark on the chart, and fall again."
unit: MW
seed: 1
agents:
  - {name: nuclear, cost: {quadratic: 0.002, linear: 8}, min: 0, max: 400}
  - {name: coal, cost: {quadratic: 0.01, linear: 18}, min: 0, max: 300}
  - {name: lignite, cost: {quadratic: 0.012, linear: 15}, min: 0, max: 250}
  - {name: gas, cost: {quadratic: 0.03, linear: 24}, min: 0, max: 200}
  - {name: peaker, cost: {quadratic: 0.06, linear: 38}, min: 0, max: 120}
  - {name: hydro, cost: {quadratic: 0.02, linear: 12}, min: 0, max: 150}
  - {name: wind, cost: {quadratic: 0.005, linear: 1}, min: 0, max: 90}
  - {name: biomass, cost: {quadratic: 0.04, linear: 21}, min: 0, max: 80}
  - {name: solar, cost: {quadratic: 0.005, linear: 0.5}, min: 0, max: 60}
constraints:
  - {name: balance, equals: 1050, coefficients: 1}
graph:
  edges:
    - [nuclear, coal]
    - [nuclear, gas]
    - [coal, lignite]
    - [coal, peaker]
    - [lignite, hydro]
    - [gas, peaker]
    - [gas, wind]
    - [peaker, hydro]
    - [peaker, biomass]
    - [hydro, solar]
    - [wind, biomass]
    - [biomass, solar]
algorithm: {name: admm, rho: 5}
sparsify: {strategy: magnitude, anchor: false}
network: {loss: 0.3, delay: 2, activation: 0.7, quantization: 0}
events:
  - {at: 150, load: 1.15}
  - {at: 300, cut: [gas, peaker]}
  - {at: 400, leave: coal}
  - {at: 600, join: coal}
  - {at: 700, restore: [gas, peaker]}
