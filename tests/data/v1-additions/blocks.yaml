version: 1
program: {file: fit.qps, blocks: fit.dec}
