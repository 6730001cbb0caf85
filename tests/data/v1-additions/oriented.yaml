version: 1
seed: 3
random: {agents: 16, constraints: 2}
graph: {kind: random, directed: true}
