"""A function as the peers see it: a fixed number of bytes, and a harness that unpacks them."""

import re
import struct
from dataclasses import dataclass
from pathlib import Path

from process import run

ENTRY_POINT = "LLVMFuzzerTestOneInput"

# By the sorted words of a type, less those that change neither size nor passing.
_IDLE_WORDS = {"const", "signed", "unsigned", "restrict"}
_SCALARS = {
    "double": ("double", 8), "float": ("float", 4), "double long": ("long double", 16),
    "complex double": ("double _Complex", 16), "complex float": ("float _Complex", 8),
    "complex double long": ("long double _Complex", 32),
    "": ("int", 4), "int": ("int", 4), "__int32_t": ("int", 4), "__uint32_t": ("unsigned", 4),
    "long": ("long", 8), "int long": ("long", 8),
    "long long": ("long long", 8), "int long long": ("long long", 8),
    "void": ("void", 0),
}


@dataclass(frozen=True)
class Parameter:
    name: str
    type: str
    size: int  # 0 for a pointer, which gets room for results


@dataclass(frozen=True)
class Target:
    name: str
    source: Path
    result: str
    parameters: tuple[Parameter, ...]

    @property
    def size(self) -> int:
        return sum(parameter.size for parameter in self.parameters)


@dataclass(frozen=True)
class Input:
    data: bytes
    seconds: float  # from the tool's start until it was written


def _scalar(spelling: str) -> tuple[str, int]:
    words = spelling.replace("_Complex", "complex").split()
    return _SCALARS[" ".join(sorted(word for word in words if word not in _IDLE_WORDS))]


def _parameter(declaration: str) -> Parameter:
    name = re.split(r"\W", declaration)[-1]
    spelling = declaration.removesuffix(name)
    if spelling.count("*") == 1 and "const" not in spelling:
        return Parameter(name, _scalar(spelling.replace("*", " "))[0] + " *", 0)
    return Parameter(name, *_scalar(spelling))


def parse_target(name: str, source: str, declaration: str) -> Target | None:
    """None unless the function is exported, and takes only numbers and pointers for results."""
    result, _, parameters = declaration.removesuffix(")").partition(f"{name}(")
    try:
        return Target(name, Path(source), _scalar(result)[0],
                      tuple(_parameter(text) for text in parameters.split(",")))
    except KeyError:
        return None


def _harness(target: Target) -> str:
    parameters = target.parameters
    fields = "".join(f"        {each.type} {each.name};\n" for each in parameters if each.size)
    arguments = ", ".join(f"input.{each.name}" if each.size else "(void *)room"
                          for each in parameters)
    return f"""#include <stddef.h>

{target.result} {target.name}({", ".join(each.type for each in parameters)});

int {ENTRY_POINT}(const unsigned char *data, size_t size)
{{
    static long double room[4];
    struct __attribute__((packed)) {{
{fields}    }} input;
    /* libFuzzer covers more when short inputs are refused than when they are padded. */
    if (size < sizeof input)
        return 0;
    __builtin_memcpy(&input, data, sizeof input);
    {target.name}({arguments});
    return 0;
}}
"""


def harnessed(target: Target, code: Path, folder: Path) -> Path:
    """An object of the harness and what it needs from `code`. Only the harness is visible in it,
    so that a fuzzer's own calls of log or sqrt never reach the instrumented ones."""
    source, joined = folder / f"{target.name}.c", folder / f"{target.name}.o"
    source.write_text(_harness(target))
    run(["gcc", "-O2", "-fno-builtin", "-r", source, code, "-o", joined])
    run(["objcopy", f"--keep-global-symbol={ENTRY_POINT}", joined])
    return joined


def _double(word: str) -> bytes:
    if word.startswith("bits("):
        return struct.pack("<Q", int(word[len("bits("):-1], 16))
    return struct.pack("<d", float.fromhex(word) if "0x" in word else float(word))


def pack(target: Target, text: str) -> bytes:
    """The harness's bytes for a corpus file of ours, for a function of doubles."""
    values = dict(re.findall(r"^(\w+) = (\S+)", text, re.MULTILINE))
    return b"".join(_double(values[each.name]) for each in target.parameters if each.size)
