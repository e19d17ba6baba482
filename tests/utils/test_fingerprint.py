"""A fingerprint changes with any edit to a user's code, and with nothing else."""

import subprocess
import sys

import pytest

from sklearn_cgm._utils import OpaqueError, fingerprint

IMPORTS = """
import collections, dataclasses, functools, logging, re, threading, types
import numpy as np
from sklearn.preprocessing import FunctionTransformer
"""
# Each defines a function `measure` that depends on LIMIT, by way of something else.
PROGRAMS = {
    "vectorize": "high = np.vectorize(lambda v: v > LIMIT)\nmeasure = lambda x: high(x)",
    "lru_cache": "@functools.lru_cache\ndef high(): return LIMIT\nmeasure = lambda x: high()",
    "property": "class C:\n @property\n def high(s): return LIMIT\nmeasure = lambda x: C().high",
    "cached_property": (
        "class C:\n @functools.cached_property\n def high(s): return LIMIT\n"
        "measure = lambda x: C().high"
    ),
    "static method": "class C:\n @staticmethod\n def __call__(x): return LIMIT\nmeasure = C()",
    "class method": "class C:\n @classmethod\n def f(c, x): return LIMIT\nmeasure = C.f",
    "private constant": "class C:\n _high = LIMIT\nmeasure = lambda x: C._high",
    "slots": "class C:\n __slots__ = ()\n def __call__(s, x): return LIMIT\nmeasure = C()",
    "dataclass": "@dataclasses.dataclass\nclass C:\n a: int = LIMIT\nmeasure = lambda x: C().a",
    "attribute": "def measure(x): return measure.high\nmeasure.high = LIMIT",
    "partial": "measure = functools.partial(lambda high, x: x > high, LIMIT)",
    "namespace": "box = types.SimpleNamespace(f=lambda: LIMIT)\nmeasure = lambda x: box.f()",
    "deque": "box = collections.deque([lambda: LIMIT])\nmeasure = lambda x: box[0]()",
    "estimator": "measure = FunctionTransformer(lambda x: x > LIMIT).transform",
    "a library's decorator": "@np.errstate(all='ignore')\ndef measure(x): return x > LIMIT",
    "a library's name": "@functools.wraps(np.mean)\ndef measure(x): return x > LIMIT",
    "memory": "class C: pass\nc = C()\nc.memory = LIMIT\nmeasure = lambda x: c.memory",
    "own partial": "class P(functools.partial): pass\nmeasure = P(max, LIMIT)",
    "own float": "class F(float): pass\nhigh = F(LIMIT)\nmeasure = lambda x: high",
    "defaultdict": "d = collections.defaultdict(lambda: LIMIT)\nmeasure = lambda x: d.copy()[0]",
    "beside a generator": "real = (n for n in ())\nmeasure = lambda x: x.real > LIMIT",
    "beside a lock": (
        "lock, log, word = threading.Lock(), logging.getLogger('a'), re.compile('a')\n"
        "measure = lambda x: (lock, log, word, {'a', 'b', 'c'}, LIMIT)"
    ),
}


def measure_of(program, limit):
    namespace = {"__name__": "__main__"}
    exec(IMPORTS + program.replace("LIMIT", str(limit)), namespace)
    return namespace["measure"]


@pytest.mark.parametrize("name", PROGRAMS)
def test_an_edit_changes_it_and_use_does_not(name):
    measure = measure_of(PROGRAMS[name], 140)
    before = fingerprint(measure)
    measure(150)
    assert fingerprint(measure) == before == fingerprint(measure_of(PROGRAMS[name], 140))
    assert fingerprint(measure_of(PROGRAMS[name], 180)) != before


def every_fingerprint():
    return [fingerprint(measure_of(program, 140)) for program in PROGRAMS.values()]


def test_it_is_the_same_in_another_process(request):
    script = f"from {__name__} import *; print(*every_fingerprint())"
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=request.config.rootpath)
    assert printed.decode().split() == every_fingerprint()


@pytest.mark.parametrize(
    "program",
    [
        "import own.limits\nmeasure = lambda x: own.limits.HIGH",
        "import own.limits as limits\nmeasure = lambda x: getattr(limits, 'HIGH')",
        "def measure(x):\n from own.limits import HIGH\n return HIGH",
        "def measure(x):\n from own import limits\n return limits.HIGH",
    ],
)
def test_it_follows_the_users_own_modules(program, tmp_path, monkeypatch):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/__init__.py").touch()
    (tmp_path / "own/limits.py").write_text("HIGH = 140")
    monkeypatch.syspath_prepend(tmp_path)
    measure = measure_of(program, 0)
    before = fingerprint(measure)
    sys.modules["own.limits"].HIGH = 180
    after = fingerprint(measure)
    del sys.modules["own"], sys.modules["own.limits"]
    assert after != before


def test_a_function_that_hides_its_code_is_opaque():
    with pytest.raises(OpaqueError, match="a ufunc"):
        fingerprint(measure_of("measure = np.frompyfunc(lambda v: v > LIMIT, 1, 1)", 140))
