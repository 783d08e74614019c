# yaml-language-server: $schema=../../docs/config.schema.json
# Five stages: buy and store gas month by month, as the winter's weather unfolds.
model: model.lp
stage_pattern: ["*({stage})"]
scenarios:
  file: scenarios.parquet # one row for each node of the tree
  bind:
    - {column: demand, rhs: "supply({stage})"}
    - {column: price, cost: "spot({stage})"}
