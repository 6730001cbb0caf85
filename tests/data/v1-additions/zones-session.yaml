# dropped 0 of 4 line rows, which cannot bind within the generators' limits
version: 1
name: demand-events
unit: MW
seed: 0
agents:
  - {name: g101, cost: {quadratic: 0.01, linear: 12, constant: 40}, min: 0, max: 260}
  - {name: g103, cost: {linear: 0.5}, min: 0, max: 60}
  - {name: g201, cost: {quadratic: 0.04, linear: 30, constant: 75}, min: 10, max: 240}
  - {name: g202, cost: {}, min: 0, max: 30}
constraints:
  - {name: balance, equals: 260, keep: true, coefficients: 1}
  - {name: line 101-102, min: -256.39846743295016, max: -16.398467432950156, line: true, load: -136.39846743295016, coefficients: [0, -0.36398467432950177, -0.5938697318007661, -0.5172413793103446]}
  - {name: line 102-201, min: -125.99616858237545, max: -35.99616858237545, line: true, load: -80.99616858237545, coefficients: [0, -0.07662835249042137, -0.6513409961685822, -0.45977011494252856]}
  - {name: line 103-202, min: -109.0038314176245, max: -9.003831417624497, line: true, load: -59.0038314176245, coefficients: [0, 0.07662835249042152, -0.3486590038314175, -0.540229885057471]}
  - {name: line 201-202, min: -60.99616858237546, max: 79.00383141762454, line: true, load: 9.00383141762454, coefficients: [0, -0.07662835249042148, 0.34865900383141757, -0.4597701149425286]}
zones:
  - {name: bus201, load: 90, within: area2, rows: {balance: 1, line 101-102: -0.5938697318007661, line 102-201: -0.6513409961685822, line 103-202: -0.3486590038314175, line 201-202: 0.34865900383141757}}
  - {name: area2, load: 140, rows: {balance: 1, line 101-102: -0.566502463054187, line 102-201: -0.5829228243021345, line 103-202: -0.4170771756978652, line 201-202: 0.059934318555008304}}
graph:
  edges:
    - [g101, g103]
    - [g101, g201]
    - [g103, g202]
    - [g201, g202]
algorithm: {name: admm}
sparsify: {strategy: magnitude, anchor: false}
events:
  - {at: 100, zone: area2, demand: 150}
  - {at: 200, zone: bus201, demand: 70}
  - {at: 300, load: 1.1153846153846154}
  - {at: 400, agent: g103, min: 0, max: 20}
