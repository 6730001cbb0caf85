version: 1
grid: {case: harbour.m, model: dcopf, angle_limits: false, dc_lines: true}
