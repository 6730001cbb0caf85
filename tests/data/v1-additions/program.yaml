version: 1
program: {file: fit.qps, agents: 2, relax: true}
