import os
import subprocess
import sys
from pathlib import Path

_SMALL_TREE = """
import sys
import numpy as np
from truth_tables import pairs_in_a_grid, top_of
from topevent.budget import Budget
from topevent.engine import solve
from topevent.engine.mcs.minimal_cut_sets import minimal_cut_sets
from topevent.engine.importance import importance

structure, p = pairs_in_a_grid(3), np.full((9, 100_000), 0.5)
top = top_of(structure)
solve(structure, range(top + 1), {}, Budget()).probabilities(p, p)
importance(structure, top, {}, p[:, :1000], p[:, :1000], Budget())
minimal_cut_sets(structure, top, {}, Budget()).unions(Budget()).probabilities(p[:, :1], p[:, :1])
print("numba" in sys.modules)
"""

_ONE_KERNEL = """
import numpy as np
from topevent import progress
from topevent.engine.bdd.probability_kernels import carry_up

class Watcher:
    def announce(self, message):
        print("not-kept" if "cannot be kept" in message else "kept")

decisions, value = np.array([[0, 0, 0], [2, 0, 1], [2, 1, 0]], np.int32), np.array([[0, 1, 0.25, 0.75, 0, 0]]).T.copy()
with progress.watched_by(Watcher()):
    carry_up.sized(1e9)(decisions, value, 2)
print(value[4, 0])
"""


def run(script, **variables):
    path = os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])
    environment = os.environ | {"PYTHONPATH": path} | variables
    return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).split()


def test_small_trees_do_not_import_numba():
    assert run(_SMALL_TREE) == ["False"]


def test_compiling_is_announced_once_and_a_damaged_cache_is_survived(tmp_path):
    assert run(_ONE_KERNEL, NUMBA_CACHE_DIR=str(tmp_path)) == ["kept", "0.75"]
    assert run(_ONE_KERNEL, NUMBA_CACHE_DIR=str(tmp_path)) == ["0.75"]
    (code,) = tmp_path.rglob("*.nbc")
    code.write_bytes(code.read_bytes()[:100])
    assert run(_ONE_KERNEL, NUMBA_CACHE_DIR=str(tmp_path)) == ["not-kept", "0.75"]


def test_kernels_compile_and_say_so_where_no_folder_can_be_written():
    # numba tries each place for its cache with a temporary file. Permissions would not stop a superuser.
    read_only = "import tempfile\ndef refuse(*_, **__): raise PermissionError\ntempfile.TemporaryFile = refuse\n"
    assert run(read_only + _ONE_KERNEL) == ["not-kept", "0.75"]
