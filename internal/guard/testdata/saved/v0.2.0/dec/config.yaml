model: model.lp
blocks: {file: model.dec}
method: ada
cuts: false
