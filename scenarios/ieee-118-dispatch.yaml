# Converted from pglib_opf_case118_ieee of the IEEE PES Power Grid Library, PGLib-OPF v23.07.
# Copyright (c) 1999 Richard D. Christie, University of Washington. Licensed under CC BY 4.0.
# Only the generators' costs and limits, the total load and a graph derived from the grid are kept.
version: 1
name: IEEE 118-bus dispatch
description: >
  54 generators with linear costs meet 4,242 MW by talking only to their neighbours. Watch their prices
  agree: cheaper plants run flat out, dearer ones shut down, and one sets the price.
unit: MW
agents:
  - {name: g1, cost: {}, min: 0, max: 0}
  - {name: g4, cost: {}, min: 0, max: 0}
  - {name: g6, cost: {}, min: 0, max: 0}
  - {name: g8, cost: {}, min: 0, max: 0}
  - {name: g10, cost: {linear: 24.98342}, min: 0, max: 505}
  - {name: g12, cost: {linear: 124.581564}, min: 0, max: 85}
  - {name: g15, cost: {}, min: 0, max: 0}
  - {name: g18, cost: {}, min: 0, max: 0}
  - {name: g19, cost: {}, min: 0, max: 0}
  - {name: g24, cost: {}, min: 0, max: 0}
  - {name: g25, cost: {linear: 28.948321}, min: 0, max: 221}
  - {name: g26, cost: {linear: 22.22098}, min: 0, max: 485}
  - {name: g27, cost: {}, min: 0, max: 0}
  - {name: g31, cost: {linear: 25.993982}, min: 0, max: 17}
  - {name: g32, cost: {}, min: 0, max: 0}
  - {name: g34, cost: {}, min: 0, max: 0}
  - {name: g36, cost: {}, min: 0, max: 0}
  - {name: g40, cost: {}, min: 0, max: 0}
  - {name: g42, cost: {}, min: 0, max: 0}
  - {name: g46, cost: {linear: 24.202306}, min: 0, max: 20}
  - {name: g49, cost: {linear: 16.673942}, min: 0, max: 223}
  - {name: g54, cost: {linear: 27.277343}, min: 0, max: 53}
  - {name: g55, cost: {}, min: 0, max: 0}
  - {name: g56, cost: {}, min: 0, max: 0}
  - {name: g59, cost: {linear: 24.861868}, min: 0, max: 308}
  - {name: g61, cost: {linear: 16.056042}, min: 0, max: 195}
  - {name: g62, cost: {}, min: 0, max: 0}
  - {name: g65, cost: {linear: 34.781778}, min: 0, max: 441}
  - {name: g66, cost: {linear: 32.668781}, min: 0, max: 784}
  - {name: g69, cost: {linear: 25.758442}, min: 0, max: 1182}
  - {name: g70, cost: {}, min: 0, max: 0}
  - {name: g72, cost: {}, min: 0, max: 0}
  - {name: g73, cost: {}, min: 0, max: 0}
  - {name: g74, cost: {}, min: 0, max: 0}
  - {name: g76, cost: {}, min: 0, max: 0}
  - {name: g77, cost: {}, min: 0, max: 0}
  - {name: g80, cost: {linear: 24.600772}, min: 0, max: 509}
  - {name: g85, cost: {}, min: 0, max: 0}
  - {name: g87, cost: {linear: 34.072633}, min: 0, max: 10}
  - {name: g89, cost: {linear: 24.605102}, min: 0, max: 637}
  - {name: g90, cost: {}, min: 0, max: 0}
  - {name: g91, cost: {}, min: 0, max: 0}
  - {name: g92, cost: {}, min: 0, max: 0}
  - {name: g99, cost: {}, min: 0, max: 0}
  - {name: g100, cost: {linear: 12.61217}, min: 0, max: 653}
  - {name: g103, cost: {linear: 28.649471}, min: 0, max: 108}
  - {name: g104, cost: {}, min: 0, max: 0}
  - {name: g105, cost: {}, min: 0, max: 0}
  - {name: g107, cost: {}, min: 0, max: 0}
  - {name: g110, cost: {}, min: 0, max: 0}
  - {name: g111, cost: {linear: 35.043401}, min: 0, max: 79}
  - {name: g112, cost: {}, min: 0, max: 0}
  - {name: g113, cost: {}, min: 0, max: 0}
  - {name: g116, cost: {}, min: 0, max: 0}
constraints:
  - {name: balance, equals: 4242, coefficients: 1}
graph:
  edges: [
    [g1, g4], [g1, g12], [g4, g6], [g4, g8], [g4, g12], [g4, g15], [g6, g12],
    [g8, g10], [g8, g15], [g8, g26], [g8, g65], [g12, g15], [g15, g18], [g15, g19],
    [g15, g31], [g15, g34], [g15, g113], [g18, g19], [g19, g24], [g19, g34], [g24, g25],
    [g24, g32], [g24, g70], [g24, g72], [g25, g26], [g25, g27], [g27, g31], [g27, g32],
    [g31, g32], [g32, g113], [g34, g36], [g34, g40], [g34, g46], [g34, g65], [g40, g42],
    [g42, g49], [g46, g49], [g46, g69], [g49, g54], [g49, g56], [g49, g66], [g49, g69],
    [g54, g55], [g54, g56], [g54, g59], [g55, g56], [g55, g59], [g56, g59], [g59, g61],
    [g59, g62], [g61, g62], [g61, g65], [g62, g66], [g65, g66], [g65, g69], [g65, g80],
    [g65, g116], [g69, g70], [g69, g74], [g69, g76], [g69, g77], [g70, g72], [g70, g73],
    [g70, g74], [g76, g77], [g77, g80], [g77, g85], [g80, g92], [g80, g99], [g80, g100],
    [g85, g87], [g85, g89], [g89, g90], [g89, g92], [g90, g91], [g91, g92], [g92, g100],
    [g99, g100], [g100, g103], [g100, g104], [g100, g105], [g100, g107], [g103, g104], [g103, g105],
    [g103, g110], [g104, g105], [g105, g107], [g105, g110], [g110, g111], [g110, g112],
  ]
