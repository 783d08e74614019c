# yaml-language-server: $schema=../../docs/config.schema.json
# Yes-or-no decisions in both stages: open warehouses now, and rent annexes once demand is known.
model: model.lp
stages:
  - ["open(*)"]
  - ["*"]
scenarios:
  file: scenarios.parquet # one row for each scenario and town
  bind:
    - {column: demand, rhs: "demand({town})"}
analysis: [evpi, vss]
