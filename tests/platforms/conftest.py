"""The wheels, each built when a test first asks for it."""

from functools import cache
from zipfile import ZipFile

import pytest

from tests.platforms.cases import render_all
from tools.plugin_build.targets import WHEEL_TARGETS
from tools.wheels import build_portable_wheel, build_sdist


@pytest.fixture(scope="session")
def wheel_for(tmp_path_factory):
    sdist = build_sdist(tmp_path_factory.mktemp("wheels"))
    return cache(lambda name: build_portable_wheel(sdist, WHEEL_TARGETS[name]))


@pytest.fixture(scope="session")
def plugin_for(wheel_for, tmp_path_factory):
    """The plugin's folder, out of that wheel."""

    @cache
    def unpack(name):
        folder = tmp_path_factory.mktemp(name)
        with ZipFile(wheel_for(name)) as wheel:
            wheel.extractall(folder)
        return folder / "vapoursynth/plugins/vsupscale"

    return unpack


@pytest.fixture(scope="session")
def linux_frames():
    return render_all()
