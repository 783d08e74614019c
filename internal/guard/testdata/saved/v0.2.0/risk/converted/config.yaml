format: 1
model: model.mps
scenarios:
  file: scenarios.parquet
stages:
  - - line(1)
    - sell(1)
    - make(1)
    - stock(1)
  - - sell(2)
    - make(2)
    - stock(2)
  - - '*'
risk: {level: 0.75, weight: 0.5}
analysis: [evpi, vss]
tolerance: 1e-6
time_limit: 1h
