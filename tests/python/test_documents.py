"""The examples in the manual and the docstrings."""

import doctest
import inspect
import re

import ecprove
from support import ROOT, python


def test_the_examples_of_the_manual():
    outcome = doctest.testfile(str(ROOT / "docs" / "python.md"), False, encoding="utf-8")
    assert outcome.failed == 0 and outcome.attempted > 15


def test_the_example_of_the_package():
    outcome = doctest.testmod(ecprove)
    assert outcome.failed == 0 and outcome.attempted > 0


def test_the_example_of_the_readme():
    [code] = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    assert python(code).startswith("<Certificate of ")


def test_each_public_name_and_method_has_its_own_docstring():
    public = [getattr(ecprove, name) for name in ecprove.__all__]
    methods = inspect.getmembers(ecprove.Certificate, inspect.isfunction)
    for item in public + [method for name, method in methods if not name.startswith("_")]:
        assert item.__doc__ and not item.__doc__.startswith(f"{item.__name__}("), item
