"""Runs the manual's examples, which must print what their comments show."""

import re

import pytest

from support import PROJECT

PAGE = "".join((PROJECT / "docs" / name).read_text() for name in ("reference/python.md", "guides/warehouse.md"))
EXAMPLES = re.findall(r"^```python\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("example", EXAMPLES, ids=[f"example {n + 1}" for n in range(len(EXAMPLES))])
def test_an_example_prints_what_is_shown(example, start_service, tmp_path, capsys, request):
    for module in re.findall(r"^(?:import|from) (\w+)", example, re.MULTILINE):
        pytest.importorskip(module)
    if "pyspark" in example:
        request.getfixturevalue("spark")
    config = tmp_path / "config.yaml"
    config.write_text(re.search(r"^```yaml\n(policies:.*?)^```", PAGE, re.MULTILINE | re.DOTALL)[1])
    exec(example.replace("http://localhost:8080", start_service(CONFIG=config).url), {})
    shown = re.findall(r"print\(.*  # (.*)", example)
    assert shown and capsys.readouterr().out.splitlines() == shown
