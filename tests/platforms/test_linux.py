"""The x86-64 libraries that zig builds, in this core."""

import pytest

from tests.platforms.cases import assert_case_matches, cases, render_all
from tools.variants import LIBRARIES, in_variant, runnable_variants


@pytest.mark.parametrize("variant", runnable_variants())
def test_the_frames_are_those_of_this_build(variant, plugin_for, linux_frames):
    frames = in_variant(plugin_for("linux-x86_64") / LIBRARIES[variant].name, render_all)
    for case in cases():
        assert_case_matches(case, frames[str(case)], linux_frames[str(case)])
