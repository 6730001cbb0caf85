version: 1
name: typed
seed: 0
agents:
  - {name: a1, cost: {quadratic: 0.3989983178850206, linear: 0.9052618083345066}, min: 0, max: 2}
  - {name: a2, cost: {quadratic: 0.16498825217780733, linear: 0.68396657363745}, min: 0, max: 2}
  - {name: a3, cost: {quadratic: 0.4219413538206701, linear: 0.8135965397747081}, min: 0, max: 2}
  - {name: a4, cost: {quadratic: 0.597729056057288, linear: 0.18977670601698038}, min: 0, max: 2}
  - {name: a5, cost: {quadratic: 0.912184333033464, linear: 0.8314592153463335}, min: 0, max: 2}
constraints:
  - {name: row1, equals: 2.2177623629281897, coefficients: [0.3276148547276363, 0.4907158487800485, 0.5499329118901003, 0.9394986682420194, 0.21306295177551537]}
graph:
  edges:
    - [a1, a2]
    - [a1, a5]
    - [a2, a3]
    - [a3, a4]
    - [a4, a5]
algorithm: {equations: {name: push-pull, parameters: {step: {default: 0.01, min: 0, max: 1}}, state: {nu: rows, s: rows, v: rows}, multiplier: nu, start: ["v = A(x) - b", "s = v"], update: ["nu = R(nu + step * s)", "x = best(nu)", "s = C(s) + A(x) - b - v", "v = A(x) - b"]}, step: 0.02}
sparsify: {strategy: magnitude, anchor: false}
