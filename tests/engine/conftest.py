import pytest

from topevent.engine import jit


@pytest.fixture(params=["interpreted", "compiled"])
def either_way(request, monkeypatch):
    """Run a test with every kernel left to Python, and again with every kernel compiled."""

    def sized(kernel, steps):
        return kernel._interpret if request.param == "interpreted" else kernel._compiled or kernel._compile

    monkeypatch.setattr(jit.Kernel, "sized", sized)
