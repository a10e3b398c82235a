"""Packages the native plugin, which tools/plugin_build compiles, beside the Python layer."""

import sys
from pathlib import Path

if sys.version_info < (3, 12):  # noqa: UP036
    sys.exit("vsupscale needs Python 3.12 or newer, as VapourSynth does: install it and try again.")

from setuptools import Command, Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build import build

sys.path.insert(0, str(Path(__file__).parent))
from tools.plugin_build import BuildError, build_plugin
from tools.plugin_build.targets import named_target, this_system
from tools.plugin_build.toolchain import ZIG_REQUIREMENT, system_compiler


class BuildPlugin(Command):
    """Puts the libraries where VapourSynth looks for plugins."""

    editable_mode = False

    def initialize_options(self) -> None:
        self.folder = ""

    def finalize_options(self) -> None:
        pass

    def run(self) -> None:
        # An editable wheel drops build_lib.
        source = ("install", "install_lib") if self.editable_mode else ("build", "build_lib")
        root = getattr(self.get_finalized_command(source[0]), source[1])
        build_plugin(Path(root, "vapoursynth", "plugins", "vsupscale"))


class Build(build):
    sub_commands = [*build.sub_commands, ("build_plugin", None)]  # noqa: RUF012


class NativeDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class AnyPythonWheel(bdist_wheel):
    """The plugin never calls Python, so one wheel serves every version."""

    def get_tag(self) -> tuple[str, str, str]:
        # A Mac's Python may be for two kinds of CPU, and the plugin is for one.
        if named_target() or this_system().system == "macos":
            return "py3", "none", (named_target() or this_system()).wheel_tag
        return "py3", "none", super().get_tag()[2]


try:
    setup(
        distclass=NativeDistribution,
        cmdclass={"build": Build, "build_plugin": BuildPlugin, "bdist_wheel": AnyPythonWheel},
        # pip installs this for the build alone. It is a large download, so only where needed.
        setup_requires=[] if system_compiler() else [ZIG_REQUIREMENT],
    )
except BuildError as error:
    sys.exit(f"vsupscale: {error}")
