format: 1
model: model.lp
stage_pattern: "*({stage})"
scenarios:
  file: nodes.csv
  bind:
    - {column: demand, rhs: "demand({stage})"}
risk: {level: 0.75, weight: 0.5}
analysis: [evpi, vss]
tolerance: 1e-6
time_limit: 1h
