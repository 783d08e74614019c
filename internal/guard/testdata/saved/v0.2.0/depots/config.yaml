# yaml-language-server: $schema=../../docs/config.schema.json
# Two stages: lease depot space now, and ship once demand is known.
model: model.lp
stages:
  - ["lease(*)"]
  - ["*"]
scenarios:
  file: scenarios.parquet # one row for each scenario and region
  bind:
    - {column: demand, rhs: "demand({region})"}
    - {column: lost_margin, cost: "lost({region})"}
analysis: [evpi, vss]
