"""What NVIDIA's assembler makes of a kernel."""

import os
import re
import shutil
import subprocess
from functools import cache
from typing import Any, NamedTuple

PTXAS = shutil.which("ptxas")


class Assembly(NamedTuple):
    ptx: str
    registers: int  # of a thread
    spilled_bytes: int  # with any other use of the stack


@cache
def assembled(library: Any, capability: int = 86) -> Assembly:
    """For one of runner.loaded. It needs PTXAS."""
    suffix = "a" if capability >= 90 else ""  # as numba-cuda compiles for such a card
    ptx = library.get_asm_str((*divmod(capability, 10), suffix))
    command = ["ptxas", "-v", f"-arch=sm_{capability}{suffix}", "-o", os.devnull, "-"]
    report = subprocess.run(command, input=ptx, capture_output=True, text=True, check=True).stderr
    (registers,) = re.findall(r"Used (\d+) registers", report)
    spilled = re.findall(r"(\d+) bytes (?:spill|stack frame)", report)
    return Assembly(ptx, int(registers), max(map(int, spilled)))
