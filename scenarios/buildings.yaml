# Each building's temperature, less the comfortable one, follows T⁺ = a·T + u − d from T = 0, with u its heat pump's power.
# Its cost is w·ΣT² plus the price of u: 0.2, 0.2, 0.5, 0.9, 0.9 and 0.4. With T eliminated, that is a dense quadratic in u.
# The figures are invented.
version: 1
name: Buildings on one feeder
description: >
  Model-predictive control: heat bought in one hour still warms the next, so each building's cost couples its six hours.
  All would heat ahead while power is cheap, and the feeder makes them take turns. Press v twice for the schedule.
unit: kW
agents:
  - name: school    # a = 0.9, w = 0.02, d = 4
    variables:
      - {name: h1, min: 0, max: 9, cost: {linear: -1.8585, constant: 20.002}}
      - {name: h2, min: 0, max: 9, cost: {linear: -1.9095}}
      - {name: h3, min: 0, max: 9, cost: {linear: -1.5061}}
      - {name: h4, min: 0, max: 9, cost: {linear: -0.84719}}
      - {name: h5, min: 0, max: 9, cost: {linear: -0.42994}}
      - {name: h6, min: 0, max: 9, cost: {linear: -0.34969}}
    hessian:
      - [0.15107, 0.12341, 0.09712, 0.071911, 0.047502, 0.02362]
      - [0.12341, 0.13712, 0.10791, 0.079902, 0.05278, 0.026244]
      - [0.09712, 0.10791, 0.1199, 0.08878, 0.058644, 0.02916]
      - [0.071911, 0.079902, 0.08878, 0.098644, 0.06516, 0.0324]
      - [0.047502, 0.05278, 0.058644, 0.06516, 0.0724, 0.036]
      - [0.02362, 0.026244, 0.02916, 0.0324, 0.036, 0.04]
  - name: offices    # a = 0.8, w = 0.05, d = 5
    variables:
      - {name: h1, min: 0, max: 10, cost: {linear: -3.8494, constant: 54.774}}
      - {name: h2, min: 0, max: 10, cost: {linear: -4.2368}}
      - {name: h3, min: 0, max: 10, cost: {linear: -3.921}}
      - {name: h4, min: 0, max: 10, cost: {linear: -3.1012}}
      - {name: h5, min: 0, max: 10, cost: {linear: -2.2565}}
      - {name: h6, min: 0, max: 10, cost: {linear: -1.4446}}
    hessian:
      - [0.25869, 0.19836, 0.14795, 0.10494, 0.067174, 0.032768]
      - [0.19836, 0.24795, 0.18494, 0.13117, 0.083968, 0.04096]
      - [0.14795, 0.18494, 0.23117, 0.16397, 0.10496, 0.0512]
      - [0.10494, 0.13117, 0.16397, 0.20496, 0.1312, 0.064]
      - [0.067174, 0.083968, 0.10496, 0.1312, 0.164, 0.08]
      - [0.032768, 0.04096, 0.0512, 0.064, 0.08, 0.1]
  - name: flats    # a = 0.9, w = 0.04, d = 3
    variables:
      - {name: h1, min: 0, max: 7, cost: {linear: -2.8878, constant: 22.502}}
      - {name: h2, min: 0, max: 7, cost: {linear: -2.9642}}
      - {name: h3, min: 0, max: 7, cost: {linear: -2.5091}}
      - {name: h4, min: 0, max: 7, cost: {linear: -1.7208}}
      - {name: h5, min: 0, max: 7, cost: {linear: -1.0949}}
      - {name: h6, min: 0, max: 7, cost: {linear: -0.72454}}
    hessian:
      - [0.30213, 0.24682, 0.19424, 0.14382, 0.095003, 0.047239]
      - [0.24682, 0.27424, 0.21582, 0.1598, 0.10556, 0.052488]
      - [0.19424, 0.21582, 0.2398, 0.17756, 0.11729, 0.05832]
      - [0.14382, 0.1598, 0.17756, 0.19729, 0.13032, 0.0648]
      - [0.095003, 0.10556, 0.11729, 0.13032, 0.1448, 0.072]
      - [0.047239, 0.052488, 0.05832, 0.0648, 0.072, 0.08]
  - name: clinic    # a = 0.7, w = 0.2, d = 3
    variables:
      - {name: h1, min: 0, max: 6, cost: {linear: -6.1505, constant: 56.597}}
      - {name: h2, min: 0, max: 6, cost: {linear: -7.1578}}
      - {name: h3, min: 0, max: 6, cost: {linear: -7.0969}}
      - {name: h4, min: 0, max: 6, cost: {linear: -6.1984}}
      - {name: h5, min: 0, max: 6, cost: {linear: -4.8983}}
      - {name: h6, min: 0, max: 6, cost: {linear: -3.1294}}
    hessian:
      - [0.77346, 0.53351, 0.36216, 0.23737, 0.1431, 0.067228]
      - [0.53351, 0.76216, 0.51737, 0.3391, 0.20443, 0.09604]
      - [0.36216, 0.51737, 0.7391, 0.48443, 0.29204, 0.1372]
      - [0.23737, 0.3391, 0.48443, 0.69204, 0.4172, 0.196]
      - [0.1431, 0.20443, 0.29204, 0.4172, 0.596, 0.28]
      - [0.067228, 0.09604, 0.1372, 0.196, 0.28, 0.4]
constraints:
  - {name: feeder h1, coefficients: {school.h1: 1, offices.h1: 1, flats.h1: 1, clinic.h1: 1}, max: 17}
  - {name: feeder h2, coefficients: {school.h2: 1, offices.h2: 1, flats.h2: 1, clinic.h2: 1}, max: 17}
  - {name: feeder h3, coefficients: {school.h3: 1, offices.h3: 1, flats.h3: 1, clinic.h3: 1}, max: 14}
  - {name: feeder h4, coefficients: {school.h4: 1, offices.h4: 1, flats.h4: 1, clinic.h4: 1}, max: 14}
  - {name: feeder h5, coefficients: {school.h5: 1, offices.h5: 1, flats.h5: 1, clinic.h5: 1}, max: 14}
  - {name: feeder h6, coefficients: {school.h6: 1, offices.h6: 1, flats.h6: 1, clinic.h6: 1}, max: 14}
graph: path
