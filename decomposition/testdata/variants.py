"""usage: variants.py FAMILIES_PY FAMILY SIZE SEEDS FOLDER

Writes FOLDER/SEED/VARIANT for each seed of one family of planning models: plain, with the
table's zeros (if it has any) turned into round-off, and with the penalties times 1e5.
"""

import copy
import re
import runpy
import sys
from pathlib import Path

import numpy as np

PENALTY = re.compile(r"_(shed|dry|dump|sponsor|short|deficit|late|unmet|fine|missing)(_|$)")

script, family, size, seeds, folder = sys.argv[1:]
build = runpy.run_path(script)["FAMILIES"][family]
for seed in range(int(seeds)):
    rng = np.random.default_rng(seed)
    plain = build(rng, *map(int, size.split("x")))
    plain.write(Path(folder, str(seed), "plain"))

    if any(change[3] == 0 for _, _, changes in plain.nodes for change in changes):
        dusty = copy.deepcopy(plain)
        for _, _, changes in dusty.nodes:
            changes[:] = [(*c[:3], c[3] or rng.choice([1e-17, -1e-17, 1e-30, -1e-30])) for c in changes]
        dusty.write(Path(folder, str(seed), "round-off"))

    if any(PENALTY.search(name) for name in plain.columns):
        plain.columns = {x: (c * (1e5 if PENALTY.search(x) else 1), l, u) for x, (c, l, u) in plain.columns.items()}
        plain.write(Path(folder, str(seed), "penalties"))
