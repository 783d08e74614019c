format: 1
model: model.mps
scenarios:
  file: scenarios.parquet
stages:
  - - open(harbour)
    - open(junction)
    - open(ridge)
    - open(valley)
    - open(airfield)
  - - '*'
analysis: [evpi, vss]
