version: 1
seed: 11
random: {agents: 40, constraints: 3, density: 0.5}
graph: {kind: small-world, degree: 6, rewire: 0.4}
algorithm: {name: mismatch, step: 0.05, integrator: extrapolated}
sparsify: {strategy: random, anchor: true, threshold: 0.2}
