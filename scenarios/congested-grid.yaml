# Converted from pglib_opf_case39_epri of the IEEE PES Power Grid Library, PGLib-OPF v23.07, after
# Bills et al. (1970), Pai (1989), and Athay, Podmore and Virmani (1979).
# Copyright (c) 1989 The Institute of Electrical and Electronics Engineers. Licensed under CC BY 4.0.
# Changed: line limits are shift-factor rows rounded to six digits, those that cannot bind are dropped,
# and every cost has a quadratic term of 0.01.
version: 1
name: Congested New England grid
description: >
  Line limits make dense rows, and congestion splits the price from plant to plant. Press 4, then o:
  sensitivity zeroes most entries for free. Enter runs a point. Quadratic terms of 0.01 were added to the case.
unit: MW
dropped_lines: 21
agents:
  - {name: g30, cost: {quadratic: 0.01, linear: 6.724778}, min: 0, max: 1040}
  - {name: g31, cost: {quadratic: 0.01, linear: 14.707625}, min: 0, max: 646}
  - {name: g32, cost: {quadratic: 0.01, linear: 24.804734}, min: 0, max: 725}
  - {name: g33, cost: {quadratic: 0.01, linear: 34.844643}, min: 0, max: 652}
  - {name: g34, cost: {quadratic: 0.01, linear: 24.652994}, min: 0, max: 508}
  - {name: g35, cost: {quadratic: 0.01, linear: 32.306483}, min: 0, max: 687}
  - {name: g36, cost: {quadratic: 0.01, linear: 18.157477}, min: 0, max: 580}
  - {name: g37, cost: {quadratic: 0.01, linear: 31.550181}, min: 0, max: 564}
  - {name: g38, cost: {quadratic: 0.01, linear: 22.503168}, min: 0, max: 865}
  - {name: g39, cost: {quadratic: 0.01, linear: 27.434444}, min: 0, max: 1100}
constraints:
  - {name: balance, equals: 6254.23, keep: true, coefficients: 1}
  - {name: line 1-2, min: -589.155, max: 610.845, line: true, load: 10.8454, coefficients: [-0.21065, 0, -0.0236463, -0.108363, -0.108363, -0.108363, -0.108363, -0.20052, -0.162472, 0.39831]}
  - {name: line 2-3, min: 157.738, max: 1157.74, line: true, load: 657.738, coefficients: [0.63149, 0, -0.0125321, -0.00389873, -0.00389873, -0.00389873, -0.00389873, 0.557314, 0.278724, 0.318313]}
  - {name: line 2-25, min: -1146.89, max: -146.892, line: true, load: -646.892, coefficients: [0.157859, 0, -0.0111142, -0.104464, -0.104464, -0.104464, -0.104464, -0.757834, -0.441196, 0.0799972]}
  - {name: line 2-30, min: -900, max: 900, line: true, coefficients: {g30: -1}}
  - {name: line 3-4, min: 1363.9, max: 2363.9, line: true, load: 1863.9, coefficients: [0.539748, 0, 0.016351, 0.347569, 0.347569, 0.347569, 0.347569, 0.52762, 0.48207, 0.270626]}
  - {name: line 3-18, min: -1384.16, max: -384.158, line: true, load: -884.158, coefficients: [0.0917417, 0, -0.0288832, -0.351468, -0.351468, -0.351468, -0.351468, 0.029694, -0.203346, 0.0476871]}
  - {name: line 4-5, min: 1985.35, max: 3185.35, line: true, load: 2585.35, coefficients: [0.504101, 0, 0.215511, 0.510131, 0.510131, 0.510131, 0.510131, 0.506342, 0.514759, 0.242074]}
  - {name: line 5-6, min: 2079.36, max: 4479.36, line: true, load: 3279.36, coefficients: [0.561939, 0, 0.207032, 0.516256, 0.516256, 0.516256, 0.516256, 0.558904, 0.547504, 0.520115]}
  - {name: line 6-7, min: -2159.04, max: -359.041, line: true, load: -1259.04, coefficients: [-0.152813, 0, -0.0321249, -0.102237, -0.102237, -0.102237, -0.102237, -0.147959, -0.129728, -0.323649]}
  - {name: line 6-11, min: -2186.63, max: -1226.63, line: true, load: -1706.63, coefficients: [-0.285248, 0, -0.760843, -0.381507, -0.381507, -0.381507, -0.381507, -0.293137, -0.322768, -0.156236]}
  - {name: line 6-31, min: 4445.03, max: 8045.03, line: true, load: 6245.03, coefficients: [1, 0, 1, 1, 1, 1, 1, 1, 1, 1]}
  - {name: line 7-8, min: -1925.24, max: -125.241, line: true, load: -1025.24, coefficients: [-0.152813, 0, -0.0321249, -0.102237, -0.102237, -0.102237, -0.102237, -0.147959, -0.129728, -0.323649]}
  - {name: line 8-9, min: -2097.25, max: -297.255, line: true, load: -1197.25, coefficients: [-0.21065, 0, -0.0236463, -0.108363, -0.108363, -0.108363, -0.108363, -0.20052, -0.162472, -0.60169]}
  - {name: line 9-39, min: -2090.75, max: -290.755, line: true, load: -1190.75, coefficients: [-0.21065, 0, -0.0236463, -0.108363, -0.108363, -0.108363, -0.108363, -0.20052, -0.162472, -0.60169]}
  - {name: line 10-11, min: 950.052, max: 2150.05, line: true, load: 1550.05, coefficients: [0.259727, 0, 0.737506, 0.347373, 0.347373, 0.347373, 0.347373, 0.266911, 0.29389, 0.142257]}
  - {name: line 10-13, min: -2150.05, max: -950.052, line: true, load: -1550.05, coefficients: [-0.259727, 0, 0.262494, -0.347373, -0.347373, -0.347373, -0.347373, -0.266911, -0.29389, -0.142257]}
  - {name: line 13-14, min: -2298.1, max: -1098.1, line: true, load: -1698.1, coefficients: [-0.285248, 0, 0.239157, -0.381507, -0.381507, -0.381507, -0.381507, -0.293137, -0.322768, -0.156236]}
  - {name: line 14-15, min: -2519.55, max: -1319.55, line: true, load: -1919.55, coefficients: [-0.249601, 0, 0.0399973, -0.544068, -0.544068, -0.544068, -0.544068, -0.27186, -0.355458, -0.127684]}
  - {name: line 15-16, min: -2199.55, max: -999.55, line: true, load: -1599.55, coefficients: [-0.249601, 0, 0.0399973, -0.544068, -0.544068, -0.544068, -0.544068, -0.27186, -0.355458, -0.127684]}
  - {name: line 16-17, min: -360.45, max: 839.55, line: true, load: 239.55, coefficients: [-0.249601, 0, 0.0399973, 0.455932, 0.455932, 0.455932, 0.455932, -0.27186, -0.355458, -0.127684]}
  - {name: line 16-19, min: -1280, max: -80, line: true, load: -680, coefficients: {g33: -1, g34: -1}}
  - {name: line 17-18, min: 126.158, max: 1326.16, line: true, load: 726.158, coefficients: [-0.0917417, 0, 0.0288832, 0.351468, 0.351468, 0.351468, 0.351468, -0.029694, 0.203346, -0.0476871]}
  - {name: line 17-27, min: -1086.61, max: 113.392, line: true, load: -486.608, coefficients: [-0.157859, 0, 0.0111142, 0.104464, 0.104464, 0.104464, 0.104464, -0.242166, -0.558804, -0.0799972]}
  - {name: line 25-26, min: -1022.89, max: 177.108, line: true, load: -422.892, coefficients: [0.157859, 0, -0.0111142, -0.104464, -0.104464, -0.104464, -0.104464, 0.242166, -0.441196, 0.0799972]}
  - {name: line 26-27, min: -394.392, max: 805.608, line: true, load: 205.608, coefficients: [0.157859, 0, -0.0111142, -0.104464, -0.104464, -0.104464, -0.104464, 0.242166, 0.558804, 0.0799972]}
graph:
  edges: [
    [g30, g31], [g30, g32], [g30, g33], [g30, g37], [g30, g39], [g31, g32], [g31, g39],
    [g32, g33], [g33, g34], [g33, g35], [g33, g36], [g33, g37], [g35, g36], [g37, g38],
  ]
sparsify: {strategy: magnitude, anchor: true}
