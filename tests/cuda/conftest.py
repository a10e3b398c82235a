import os
from importlib.util import find_spec

# Without the extra there is little to test, but CI must not pass that way.
if not find_spec("numba_cuda") and not os.environ.get("CI"):
    collect_ignore = ["test_devices.py", "test_stand_in.py"]
