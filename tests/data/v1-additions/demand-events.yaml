version: 1
grid: {case: lakeside.m, model: dcopf}
events:
  - {at: 100, zone: area2, demand: 150}
  - {at: 200, zone: bus201, demand: 70}
  - {at: 300, demand: 300}
  - {at: 400, agent: 103_WIND_1, max: 20}
