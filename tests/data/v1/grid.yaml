version: 1
grid: {case: ../quirks.m, model: dcopf, min_quadratic: 0.01}
algorithm: tracking-admm
sparsify: {strategy: hops, anchor: true, zeroed: 1}
