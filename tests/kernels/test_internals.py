import os
import subprocess
import sys

WITHOUT_PRIVATE_OPTIONS = """
import numba.core.cpu as cpu
for name in ("_nrt", "forceinline"):
    delattr(next(one for one in cpu.CPUTargetOptions.__mro__ if name in vars(one)), name)
import dlbp, dlbp.solving.runtime.compilation as compilation
compilation.compile_all = lambda *_: None
print(dlbp.hdabc("phone25", variant="paper", iterations=300, workers=1).best.objectives.stations)
"""


def test_a_numba_without_its_private_options_is_slower_and_says_so(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_PRIVATE_OPTIONS],
        env={**os.environ, "DLBP_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert (
        done.stdout == "12\n" and "lacks the option _nrt, so dlbp runs more slowly" in done.stderr
    )
