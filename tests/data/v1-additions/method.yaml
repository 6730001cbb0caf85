name: push-pull
parameters: {step: {default: 0.01, min: 0, max: 1}}
state: {nu: rows, s: rows, v: rows}
multiplier: nu
start: [v = A(x) - b, s = v]
update:
  - nu = R(nu + step * s)
  - x = best(nu)
  - s = C(s) + A(x) - b - v
  - v = A(x) - b
