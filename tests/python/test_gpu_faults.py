import os
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "build" / "simulated-python"

PROGRAM = """
import luxveil
channels = luxveil.draw_channels(64, backend="cpu")
try:
    luxveil.solve(channels, csi="known", backend="cuda")
except RuntimeError as error:
    print("caught:", error)
print("then solved", len(luxveil.solve(channels, csi="known").see))
"""


@pytest.mark.skipif(not PACKAGE.exists(), reason="no package was built for the simulator")
def test_a_failed_gpu_is_an_exception_and_the_process_lives():
    variables = os.environ | {"PYTHONPATH": str(PACKAGE), "ON_CPU_FAIL_LAUNCH": "3"}
    command = [sys.executable, "-c", PROGRAM]
    said = subprocess.run(command, env=variables, check=True, capture_output=True, text=True).stdout
    assert "caught: GPU 0 (Simulated RTX 4090) failed" in said
    assert "then solved 64" in said
