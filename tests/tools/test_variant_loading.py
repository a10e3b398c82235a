import pytest

from tools.variants import in_variant, loaded_variant, runnable_variants


@pytest.mark.parametrize("variant", runnable_variants())
def test_the_variant_asked_for_is_the_one_that_runs(variant):
    assert in_variant(variant, loaded_variant) == variant
