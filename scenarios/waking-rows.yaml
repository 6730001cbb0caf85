version: 1
name: Rows waking
description: >
  Cheap power in the west, sixteen towns along one corridor. Line limits sleep, with no state and no messages,
  until the agents find them violated. The load rises, lines wake (▲), and they sleep again when it falls.
unit: MW
agents:
  - {name: fjell, cost: {quadratic: 0.05, linear: 10}, min: 0, max: 250}
  - {name: skog, cost: {quadratic: 0.05, linear: 12}, min: 0, max: 250}
  - {name: dal, cost: {quadratic: 0.05, linear: 14}, min: 0, max: 250}
  - {name: vik, cost: {quadratic: 0.05, linear: 16}, min: 0, max: 250}
  - {name: nes, cost: {quadratic: 0.05, linear: 18}, min: 0, max: 250}
  - {name: holm, cost: {quadratic: 0.05, linear: 20}, min: 0, max: 250}
  - {name: berg, cost: {quadratic: 0.05, linear: 22}, min: 0, max: 250}
  - {name: lund, cost: {quadratic: 0.05, linear: 24}, min: 0, max: 250}
  - {name: sand, cost: {quadratic: 0.05, linear: 26}, min: 0, max: 250}
  - {name: eide, cost: {quadratic: 0.05, linear: 28}, min: 0, max: 250}
  - {name: borg, cost: {quadratic: 0.05, linear: 30}, min: 0, max: 250}
  - {name: havn, cost: {quadratic: 0.05, linear: 32}, min: 0, max: 250}
  - {name: strand, cost: {quadratic: 0.05, linear: 34}, min: 0, max: 250}
  - {name: bro, cost: {quadratic: 0.05, linear: 36}, min: 0, max: 250}
  - {name: torg, cost: {quadratic: 0.05, linear: 38}, min: 0, max: 250}
  - {name: by, cost: {quadratic: 0.05, linear: 40}, min: 0, max: 250}
constraints:
  # Each town takes 20 MW. A line carries what the towns to its west make beyond that.
  - {name: balance, coefficients: 1, equals: 320, keep: true}
  - {name: fjell-skog, line: true, min: -170, max: 210, load: 20, coefficients: [1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}
  - {name: skog-dal, line: true, min: -190, max: 270, load: 40, coefficients: [1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}
  - {name: dal-vik, line: true, min: -230, max: 350, load: 60, coefficients: [1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}
  - {name: vik-nes, line: true, min: -250, max: 410, load: 80, coefficients: [1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}
  - {name: nes-holm, line: true, min: -200, max: 400, load: 100, coefficients: [1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}
  - {name: holm-berg, line: true, min: -300, max: 540, load: 120, coefficients: [1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}
  - {name: berg-lund, line: true, min: -310, max: 590, load: 140, coefficients: [1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]}
  - {name: lund-sand, line: true, min: -220, max: 540, load: 160, coefficients: [1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0]}
  - {name: sand-eide, line: true, min: -260, max: 620, load: 180, coefficients: [1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0]}
  - {name: eide-borg, line: true, min: -220, max: 620, load: 200, coefficients: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0]}
  - {name: borg-havn, line: true, min: -160, max: 600, load: 220, coefficients: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0]}
  - {name: havn-strand, line: true, min: -60, max: 540, load: 240, coefficients: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0]}
  - {name: strand-bro, line: true, min: -20, max: 540, load: 260, coefficients: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0]}
  - {name: bro-torg, line: true, min: 80, max: 480, load: 280, coefficients: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0]}
  - {name: torg-by, line: true, min: 150, max: 450, load: 300, coefficients: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0]}
graph: {kind: lattice, columns: 2}
algorithm: {name: admm, rows: lazy}
events:
  - {at: 200, load: 2.5}
  - {at: 700, load: 3.5}
  - {at: 1200, load: 4.5}
  - {at: 1800, load: 1}
  - {at: 3000, load: 1.05}
