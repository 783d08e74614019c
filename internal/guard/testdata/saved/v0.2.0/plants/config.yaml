# yaml-language-server: $schema=../../docs/config.schema.json
# Blocks: three plants that share steel, permits and a market.
model: model.lp
blocks:
  linking: ["shared(*)"]
