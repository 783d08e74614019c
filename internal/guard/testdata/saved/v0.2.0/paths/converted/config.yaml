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
method: ada
penalty: {initial: 2}
acceleration: halpern
cuts: false
