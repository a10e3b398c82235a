"""What each wheel holds, and what its libraries ask of the system."""

import hashlib
import re
import struct
import subprocess

import lief
import pytest

from tools.plugin_build.targets import OLDEST_MACOS, WHEEL_TARGETS, chosen_variants

ENTRY = "VapourSynthPluginInit2"
# Each of these is in every libSystem since macOS 11.
MAC_IMPORTS = re.compile(
    r"dyld_stub_binder|___stack_chk_(fail|guard)|___\w+_chk|___chkstk_darwin|_(__)?bzero"
    r"|_(aligned_alloc|calloc|free|malloc|setjmp|longjmp|snprintf|mem\w+|str\w+)"
    r"|_(__sincos|ceil|cos|exp2?|floor|fmax|fmin|hypot|ldexp|log2?"
    r"|l?round|l?rint|pow|sin|tanh)f?(_stret)?"
)


def libraries(plugin_for, name):
    target = WHEEL_TARGETS[name]
    return [plugin_for(name) / target.library(variant) for variant in chosen_variants(target)]


@pytest.mark.parametrize(
    ("name", "tag", "files"),
    [
        ("windows-x86_64", "win_amd64", ".dll .avx2.dll .avx512.dll"),
        ("macos-aarch64", "macosx_11_0_arm64", ".dylib"),
        ("macos-x86_64", "macosx_11_0_x86_64", ".dylib .avx2.dylib .avx512.dylib"),
        ("linux-x86_64", "manylinux_2_17_x86_64", ".so .avx2.so .avx512.so"),
        ("linux-aarch64", "manylinux_2_17_aarch64", ".so"),
    ],
)
def test_a_wheel_has_its_tag_and_every_variant(name, tag, files, wheel_for, plugin_for):
    assert wheel_for(name).name.endswith(f"-py3-none-{tag}.whl")
    expected = {"manifest.vs", *(f"libvsupscale{ending}" for ending in files.split())}
    assert {path.name for path in plugin_for(name).iterdir()} == expected


def test_windows_needs_only_its_own_c_runtime(plugin_for):
    for library in libraries(plugin_for, "windows-x86_64"):
        binary = lief.parse(library)
        assert [entry.name for entry in binary.get_export().entries] == [ENTRY]
        assert {each.name[:15] for each in binary.imports} == {"api-ms-win-crt-"}
        assert not binary.has_tls  # nothing would set it up


@pytest.mark.parametrize("name", ["linux-x86_64", "linux-aarch64"])
def test_linux_needs_only_an_old_glibc(name, wheel_for, plugin_for):
    verdict = subprocess.check_output(["auditwheel", "show", wheel_for(name)], text=True)
    found = re.search(r'platform\s+tag:\s+"manylinux_2_(\d+)_(\w+)"', verdict)
    assert int(found[1]) <= 17 and found[2] == WHEEL_TARGETS[name].machine
    for library in libraries(plugin_for, name):
        binary = lief.parse(library)
        assert [symbol.name for symbol in binary.dynamic_symbols if symbol.exported] == [ENTRY]


@pytest.mark.parametrize(("name", "cpu"), [("macos-aarch64", "ARM64"), ("macos-x86_64", "X86_64")])
def test_macos_needs_only_libsystem(name, cpu, plugin_for):
    for library in libraries(plugin_for, name):
        binary = lief.parse(library)
        assert binary.header.cpu_type.name == cpu
        assert binary.build_version.platform.name == "MACOS"
        assert tuple(binary.build_version.minos) == (*OLDEST_MACOS, 0)
        names = {each.name for each in binary.libraries}
        assert names == {f"@rpath/{library.name}", "/usr/lib/libSystem.B.dylib"}
        exports = {export.symbol.name for export in binary.dyld_info.exports}
        assert exports - {"__mh_dylib_header", "___dso_handle"} == {f"_{ENTRY}"}
        imports = {binding.symbol.name for binding in binary.bindings}
        assert "_malloc" in imports
        assert {symbol for symbol in imports if not MAC_IMPORTS.fullmatch(symbol)} == set()


def test_the_signature_that_apple_silicon_demands_covers_the_library(plugin_for):
    (library,) = libraries(plugin_for, "macos-aarch64")
    binary, data = lief.parse(library), library.read_bytes()
    start = binary.code_signature.data_offset
    magic, _, _, slot, offset = struct.unpack_from(">5I", data, start)
    assert (magic, slot) == (0xFADE0CC0, 0)  # a signature, and its code directory comes first
    directory = data[start + offset :]
    magic, _, _, flags, hashes, _, _, pages, limit, size, kind, _, page_bits = struct.unpack_from(
        ">9I4B", directory
    )
    ad_hoc, sha256 = 0x2, 2
    assert (magic, flags & ad_hoc, kind, limit) == (0xFADE0C02, ad_hoc, sha256, start)
    signed, page = data[:limit], 1 << page_bits
    digests = [hashlib.sha256(signed[at : at + page]).digest() for at in range(0, limit, page)]
    assert directory[hashes : hashes + pages * size] == b"".join(digests)
