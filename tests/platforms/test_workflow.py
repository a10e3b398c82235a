import subprocess

from tools.plugin_build.cache import PROJECT


def test_the_workflow_fits_githubs_schema():
    workflow = PROJECT / ".github/workflows/wheels.yml"
    subprocess.run(
        ["check-jsonschema", "--builtin-schema", "github-workflows", workflow], check=True
    )
