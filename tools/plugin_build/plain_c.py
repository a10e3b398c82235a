"""Cuts Cython's output down to the module's own code, which needs none of Python's headers.

It goes by comments that are Cython's internals, so pyproject.toml pins Cython's minor version.
Whatever the code takes from a dropped part, such as a Python object, then fails to compile.
"""

import re

from .targets import BuildError

_OWN_INCLUDES = re.compile(r"/\* Early includes \*/\n(.*?)#ifdef _OPENMP", re.DOTALL)
_SECTION = re.compile(r"/\* #### Code section: (\w+) ### \*/")
_OWN_SECTIONS = (
    *("numeric_typedefs", "type_declarations", "module_declarations"),
    *("global_var", "string_decls", "module_code"),
)
_INTEGER_POWER = re.compile(r"^/\* IntPow \*/\n.*?^}\n", re.DOTALL | re.MULTILINE)


def without_python(code: str) -> str:
    includes = _OWN_INCLUDES.search(code)
    _, *parts = _SECTION.split(code)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    if includes is None or not sections.keys() >= set(_OWN_SECTIONS):
        raise BuildError("this Cython's output is laid out anew: use the one in pyproject.toml")
    helpers = _INTEGER_POWER.findall(code)
    return "".join([includes[1], *helpers, *(sections[name] for name in _OWN_SECTIONS)])
