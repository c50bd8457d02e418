import importlib.util
import logging
import sys

import numba
import pytest

import eax
from eax.kernel import jit


@pytest.fixture
def double(tmp_path, monkeypatch):
    """Compiles or loads a tiny entry point, as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (path := tmp_path / "tiny.py").write_text("def double(x):\n    return 2 * x\n")

    def load():
        monkeypatch.setattr(jit, "_ANNOUNCER", jit._Announcer())
        spec = importlib.util.spec_from_file_location("tiny", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "tiny", module)
        spec.loader.exec_module(module)
        return jit.compile_entry(module.double, 1)

    return load


@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_cache_file_that_was_cut_short_is_made_again(double, tmp_path, caplog, suffix, kept):
    double()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    assert double()(21) == 42
    with caplog.at_level(logging.INFO, "eax"):
        assert double()(4) == 8
    assert "compiling" not in caplog.text


def test_compiling_is_announced_once_for_all_entries(double, caplog):
    with caplog.at_level(logging.INFO, "eax"):
        double()
        jit.compile_entry(sys.modules["tiny"].double, 1.5)
    assert caplog.text.count("compiling") == 1


def test_disabling_the_compiler_is_named_as_the_cause(double, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    with pytest.raises(eax.InputError, match="Unset NUMBA_DISABLE_JIT"):
        double()
