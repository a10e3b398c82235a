"""Translates a kernel's PTX to C for machine.c. An instruction that it doesn't know is an error."""

import re
from collections import defaultdict
from itertools import count

# By the name with its first modifier, or else by the name alone. Operands are numbered from 0.
FORMULAS = {
    "abs": "{0} < 0 ? -{0} : {0}",
    "add": "{0} + {1}",
    "and": "{0} & {1}",
    "bfi": "{1} & ~(((1ull << {3}) - 1) << {2}) | ({0} & (1ull << {3}) - 1) << {2}",
    "cvta": "{0}",
    "div": "{1} ? {0} / {1} : -1",
    "div.rn": "{0} / {1}",
    "ex2": "exp2f({0})",
    "fma.rn": "(double){0} * {1} + {2}",
    "fma.rm": "rounded_down((double){0} * {1} + {2})",
    "mad.lo": "{0} * {1} + {2}",
    "max": "{0} > {1} || {1} != {1} ? {0} : {1}",
    "min": "{0} < {1} || {1} != {1} ? {0} : {1}",
    "mov": "{0}",
    "mul": "{0} * {1}",
    "mul.hi": "(__int128){0} * {1} >> 8 * sizeof {0}",
    "mul.wide": "(int64_t){0} * {1}",
    "neg": "-{0}",
    "not": "~{0}",
    "not.pred": "!{0}",
    "or": "{0} | {1}",
    "rcp": "1 / {0}",
    "rem": "{1} ? {0} % {1} : -1",
    "selp": "{2} ? {0} : {1}",
    "shl": "{1} < 64 ? (uint64_t){0} << {1} : 0",
    "shr": "{1} < 8 * sizeof {0} ? {0} >> {1} : -({0} < 0)",
    "sqrt": "sqrt({0})",
    "sub": "{0} - {1}",
    "xor": "{0} ^ {1}",
}
COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
ROUNDINGS = {"rmi": "floor", "rni": "rint", "rpi": "ceil", "rzi": "trunc", "sat": "saturated"}
# Operands that have a type of their own.
OWN_TYPES = {("selp", 2): "u8", ("shl", 1): "u32", ("shr", 1): "u32"}
OWN_TYPES |= {("bfi", 2): "u32", ("bfi", 3): "u32"}

PRELUDE = """#include "machine.h"
static double saturated(double value) { return fmin(fmax(value, 0), 1); }
static float rounded_down(double exact) {
    return (float)exact > exact ? nextafterf(exact, -INFINITY) : (float)exact;
}
"""


def _member(kind: str) -> str:
    return "u8" if kind == "pred" else kind.replace("b", "u")


def _c_type(member: str) -> str:
    integer = f"{'u' * (member[0] == 'u')}int{member[1:]}_t"
    return {"f32": "float", "f64": "double"}.get(member, integer)


def _size(member: str) -> int:
    return int(member[1:]) // 8


class _Translator:
    def __init__(self) -> None:
        self.registers: dict[str, int] = defaultdict(count().__next__)

    def read(self, operand: str, member: str) -> str:
        if re.fullmatch(r"%[a-z]+\d+", operand):
            return f"r[{self.registers[operand]}].{member}"
        if re.fullmatch(r"0[fd][0-9A-F]+", operand):
            return f"(Register){{0x{operand[2:]}u}}.{member}"
        value = "0" if operand == "tile" else operand.replace("%", "t->")
        return f"(({_c_type(member)}){value})"

    def write(self, operand: str, member: str, value: str) -> str:
        if member[0] == "f":
            return f"{self.read(operand, member)} = {value};"
        return f"{self.read(operand, 'u64')} = ({_c_type(member)})({value});"

    def access(self, stores: bool, modifiers: list[str], operands: list[str], line: int) -> str:
        space, member = modifiers[0], _member(modifiers[-1])
        address, *values = operands if stores else (operands[-1], *operands[:-1])
        base, _, offset = address.strip("[]").partition("+")
        if space == "param":
            start = f"t->parameters[{base.rpartition('_')[2]}]"
        else:
            at = f"{self.read(base, 'u64')} + {offset or 0}"
            start = f"t->{space}({at}, {len(values) * _size(member)}, {int(stores)}, {line})"
        moves = (
            f"p[{i}] = {self.read(value, member)};"
            if stores
            else self.write(value, member, f"p[{i}]")
            for i, value in enumerate(values)
        )
        return f"{{ register {_c_type(member)} *p = {start}; {' '.join(moves)} }}"

    def statement(self, opcode: str, operands: list[str], line: int) -> str:
        name, *modifiers = opcode.split(".")
        if name == "ret":
            return "return 0;"
        if name == "bra":
            return f"goto {operands[0].lstrip('$')};"
        if name == "bar":
            return f"return {line}; case {line}:;"
        if name in ("ld", "st"):
            return self.access(name == "st", modifiers, operands, line)
        (target, *sources), member, variant = operands, _member(modifiers[-1]), modifiers[0]
        values = [self.read(s, OWN_TYPES.get((name, i), member)) for i, s in enumerate(sources)]
        if name == "cvt":
            rounded = f"{ROUNDINGS.get(variant, '')}({values[0]})"
            return self.write(target, _member(modifiers[-2]), rounded)
        if name == "setp":
            a, b = values
            unordered = f" || {a} != {a} || {b} != {b}" if variant[2:] == "u" else ""
            return self.write(target, "u8", f"{a} {COMPARISONS[variant[:2]]} {b}{unordered}")
        formula = FORMULAS.get(f"{name}.{variant}") or FORMULAS[name]
        if variant == "wide":
            member = f"{member[0]}{16 * _size(member)}"
        return self.write(target, member, formula.format(*values))


def translate(ptx: str) -> str:
    """Faults name lines of the PTX."""
    head, _, body = ptx.partition("{")
    translator, statements = _Translator(), []
    uncounted = 0  # instructions, which are added wherever the thread may leave their run
    for line, text in enumerate(body.splitlines(), head.count("\n") + 1):
        parts = re.match(r"\s*(?:@(!?)(%\w+)\s+)?([a-z][\w.]*)\s*(.*);", text)
        label = re.match(r"\$(\w+):", text)
        uncounted += bool(parts)
        if uncounted and (label or (parts and parts[3].startswith(("bra", "bar", "ret")))):
            statements.append(f"t->instructions += {uncounted};")
            uncounted = 0
        if label:
            statements.append(f"{label[1]}:;")
        elif parts:
            negation, guard, opcode, operands = parts.groups()
            try:
                done = translator.statement(opcode, re.findall(r"[^\s,{}]+", operands), line)
            except (KeyError, ValueError, IndexError) as error:
                raise NotImplementedError(f"PTX's {text.strip()}") from error
            condition = f"if ({negation}{translator.read(guard, 'u8')}) " if guard else ""
            statements.append(condition + done)
        elif not re.fullmatch(r"\s*(//.*|\.(reg|pragma).*|[{}])?\s*", text):
            raise NotImplementedError(f"PTX's {text.strip()}")
    sizes = [_size(kind) for kind in re.findall(r"\.param \.(\w+)", head)]
    return f"""{PRELUDE}
static int run(register Register *r, register Thread *t, int from) {{
switch (from) {{ case 0:;
{"\n".join(statements)}
}} }}
const Kernel kernel = {{run, {len(translator.registers)}, {len(sizes)},
    (const char[]){{{", ".join(map(str, sizes))}}}}};
"""
