model: model.lp
stages: [["*(1)"], ["*(2)"], ["*"]]
scenarios:
  file: paths.csv
  columns: {scenario: run, stage: season, probability: weight}
  decimal: comma
  bind:
    - {column: dozens, scale: 12, rhs: "demand({stage})"}
method: ada
penalty: {initial: 2}
acceleration: halpern
cuts: false
