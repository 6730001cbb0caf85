version: 1
name: Sharing bandwidth
description: >
  Eight flows share four links with proportional fairness: each has the cost −w·ln x. Watch a link's
  multiplier rise until its flows fit, and stay at zero on the link that has room.
unit: Mb/s
agents:
  - {name: video, cost: {log: 4}, min: 0.1, max: 100}
  - {name: call, cost: {log: 3}, min: 0.1, max: 100}
  - {name: game, cost: {log: 2}, min: 0.1, max: 100}
  - {name: backup, cost: {log: 1}, min: 0.1, max: 100}
  - {name: web, cost: {log: 2}, min: 0.1, max: 100}
  - {name: mail, cost: {log: 0.5}, min: 0.1, max: 100}
  - {name: music, cost: {log: 1.5}, min: 0.1, max: 100}
  - {name: update, cost: {log: 1}, min: 0.1, max: 100}
graph: ring
constraints:
  - {name: uplink, coefficients: {video: 1, game: 1, web: 1, music: 1}, max: 100}
  - {name: backbone, coefficients: {video: 1, call: 1, backup: 1, mail: 1, update: 1}, max: 120}
  - {name: wireless, coefficients: {call: 1, web: 1, update: 1}, max: 50}
  - {name: campus, coefficients: {game: 1, backup: 1, music: 1}, max: 150}
