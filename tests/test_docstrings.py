"""Every public function and class explains its parameters, and its example runs."""

import doctest
import re
from pathlib import Path

import pytest

import dlbp
from dlbp.base.docstrings import keywords_of

PUBLIC = {name: getattr(dlbp, name) for name in dlbp.__all__ if name != "__version__"}
NAMES = [
    n for n, one in PUBLIC.items() if not (isinstance(one, type) and issubclass(one, Exception))
]


@pytest.mark.parametrize("name", NAMES)
def test_parameters_and_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = PUBLIC[name].__doc__
    assert [
        own for own in keywords_of(PUBLIC[name]) if not re.search(rf"(?m)^ +{own}: ", text)
    ] == []
    example = doctest.DocTestParser().get_doctest(text, {"dlbp": dlbp}, name, None, None)
    assert example.examples and not doctest.DocTestRunner().run(example).failed


def test_the_citation_has_this_version():
    citation = (Path(__file__).parent.parent / "CITATION.cff").read_text()
    assert f"\nversion: {dlbp.__version__}\n" in citation
