format: 1
model: model.mps
scenarios:
  file: scenarios.parquet
stages:
  - - buy
  - - '*'
method: sala
