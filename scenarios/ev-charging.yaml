version: 1
name: Charging a fleet overnight
description: >
  Eight cars charge over eight hours behind one 30 kW feeder. Each has a variable for each hour and a
  local row for its energy, which costs no messages. Watch the cheap hours fill up to the limit, and the
  feeder's price push the rest into dearer ones.
unit: kW
defaults:
  # The tariff of each hour, and a small quadratic term for battery wear.
  hours: &hours
    - {name: h22, cost: {quadratic: 0.004, linear: 0.3}, min: 0, max: 7}
    - {name: h23, cost: {quadratic: 0.004, linear: 0.24}, min: 0, max: 7}
    - {name: h00, cost: {quadratic: 0.004, linear: 0.16}, min: 0, max: 7}
    - {name: h01, cost: {quadratic: 0.004, linear: 0.11}, min: 0, max: 7}
    - {name: h02, cost: {quadratic: 0.004, linear: 0.09}, min: 0, max: 7}
    - {name: h03, cost: {quadratic: 0.004, linear: 0.1}, min: 0, max: 7}
    - {name: h04, cost: {quadratic: 0.004, linear: 0.15}, min: 0, max: 7}
    - {name: h05, cost: {quadratic: 0.004, linear: 0.26}, min: 0, max: 7}
agents:
  - {name: car1, variables: *hours}
  - {name: car2, variables: *hours}
  - {name: car3, variables: *hours}
  - {name: car4, variables: *hours}
  - {name: car5, variables: *hours}
  - {name: car6, variables: *hours}
  - {name: car7, variables: *hours}
  - {name: car8, variables: *hours}
graph: ring
constraints:
  - name: feeder h22
    coefficients: {car1.h22: 1, car2.h22: 1, car3.h22: 1, car4.h22: 1, car5.h22: 1, car6.h22: 1, car7.h22: 1, car8.h22: 1}
    max: 30
  - name: feeder h23
    coefficients: {car1.h23: 1, car2.h23: 1, car3.h23: 1, car4.h23: 1, car5.h23: 1, car6.h23: 1, car7.h23: 1, car8.h23: 1}
    max: 30
  - name: feeder h00
    coefficients: {car1.h00: 1, car2.h00: 1, car3.h00: 1, car4.h00: 1, car5.h00: 1, car6.h00: 1, car7.h00: 1, car8.h00: 1}
    max: 30
  - name: feeder h01
    coefficients: {car1.h01: 1, car2.h01: 1, car3.h01: 1, car4.h01: 1, car5.h01: 1, car6.h01: 1, car7.h01: 1, car8.h01: 1}
    max: 30
  - name: feeder h02
    coefficients: {car1.h02: 1, car2.h02: 1, car3.h02: 1, car4.h02: 1, car5.h02: 1, car6.h02: 1, car7.h02: 1, car8.h02: 1}
    max: 30
  - name: feeder h03
    coefficients: {car1.h03: 1, car2.h03: 1, car3.h03: 1, car4.h03: 1, car5.h03: 1, car6.h03: 1, car7.h03: 1, car8.h03: 1}
    max: 30
  - name: feeder h04
    coefficients: {car1.h04: 1, car2.h04: 1, car3.h04: 1, car4.h04: 1, car5.h04: 1, car6.h04: 1, car7.h04: 1, car8.h04: 1}
    max: 30
  - name: feeder h05
    coefficients: {car1.h05: 1, car2.h05: 1, car3.h05: 1, car4.h05: 1, car5.h05: 1, car6.h05: 1, car7.h05: 1, car8.h05: 1}
    max: 30
  # An agent's name stands for all of its variables.
  - {name: energy car1, coefficients: {car1: 1}, equals: 12}
  - {name: energy car2, coefficients: {car2: 1}, equals: 34}
  - {name: energy car3, coefficients: {car3: 1}, equals: 20}
  - {name: energy car4, coefficients: {car4: 1}, equals: 26}
  - {name: energy car5, coefficients: {car5: 1}, equals: 9}
  - {name: energy car6, coefficients: {car6: 1}, equals: 30}
  - {name: energy car7, coefficients: {car7: 1}, equals: 16}
  - {name: energy car8, coefficients: {car8: 1}, equals: 38}
