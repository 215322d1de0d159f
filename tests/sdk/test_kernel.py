import os
import subprocess
import sys

import numpy as np
import pytest

from floorwright.sdk import inner_kernel, kernel

SCRIPT = """
import numpy as np
from floorwright.sdk import kernel

@kernel
def square(vector):
    return np.dot(vector, vector) + np.convolve(vector, vector)[0]

print(square(np.array([1.0, 2.0])))
"""


@pytest.mark.system
def test_a_kernel_can_use_linear_algebra_although_it_was_hidden_at_start_up(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("6.0\n", "")


@inner_kernel
def add_to(totals, amount):
    totals[0] += amount
    return totals[0]


@kernel
def add_twice(totals):
    add_to(totals, 1)
    return add_to(totals, 2)


def test_an_inner_kernel_can_be_called_from_a_kernel_and_from_python():
    totals = np.zeros(1, np.int64)
    assert (add_twice(totals), add_to(totals, 4)) == (3, 7)


CALLER = """
from floorwright.sdk import kernel
from callee import scaled

@kernel
def outer(value):
    return scaled(value)

print(outer(2), sum(outer.stats.cache_hits.values()))
"""
CALLEE = """
from floorwright.sdk import inner_kernel

FACTOR = {factor}

@inner_kernel
def scaled(value):
    return FACTOR * value + {shift}
"""


@pytest.mark.system
def test_a_kernel_is_compiled_again_only_when_something_that_it_uses_has_changed(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)

    def result_and_cache_hits(factor, shift):
        (tmp_path / "callee.py").write_text(CALLEE.format(factor=factor, shift=shift))
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", tmp_path / "caller.py"]
        return subprocess.run(command, capture_output=True, text=True, env=environment, check=True).stdout.split()

    assert result_and_cache_hits(3, 0) == ["6", "0"]
    assert result_and_cache_hits(3, 0) == ["6", "1"]
    assert result_and_cache_hits(4, 0) == ["8", "0"]
    assert result_and_cache_hits(4, 1) == ["9", "0"]
