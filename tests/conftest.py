import signal

import pytest

# A shell's background job ignores Ctrl-C, and a test that presses it would then search for ever.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def own_problems(monkeypatch):
    """The problems that the test registers are forgotten after it. Users have no need of that."""
    monkeypatch.setattr("bandc.problems.registry._REGISTERED", {})
