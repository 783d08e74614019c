model: hydro.lp
stage_pattern: "*({stage})"
scenarios:
  file: inflow.csv
  columns: {scenario: year, stage: month}
  bind:
    - {column: inflow, rhs: "water({stage})"}
