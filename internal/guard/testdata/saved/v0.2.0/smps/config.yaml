smps: {core: shop.cor, time: shop.tim, stoch: shop.sto}
sample: {count: 12, seed: 5}
method: sala
