model: model.lp
blocks: {linking: ["shared(*)"]}
