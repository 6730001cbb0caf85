version: 1
agents: agents.csv
constraints: rows.csv
graph: {edges: links.csv}
algorithm: consensus
