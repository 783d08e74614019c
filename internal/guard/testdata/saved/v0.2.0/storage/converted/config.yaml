format: 1
model: model.mps
scenarios:
  file: scenarios.parquet
stages:
  - - contract(1)
    - spot(1)
    - inject(1)
    - stock(1)
    - short(1)
    - withdraw(1)
  - - spot(2)
    - inject(2)
    - stock(2)
    - short(2)
    - withdraw(2)
  - - spot(3)
    - inject(3)
    - stock(3)
    - short(3)
    - withdraw(3)
  - - spot(4)
    - inject(4)
    - stock(4)
    - short(4)
    - withdraw(4)
  - - '*'
