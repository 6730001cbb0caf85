version: 1
random: {agents: 5}
algorithm: {file: method.yaml, step: 0.02}
