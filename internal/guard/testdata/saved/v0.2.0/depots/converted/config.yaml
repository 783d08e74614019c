format: 1
model: model.mps
scenarios:
  file: scenarios.parquet
stages:
  - - lease(coast)
    - lease(river)
    - lease(plain)
  - - '*'
analysis: [evpi, vss]
