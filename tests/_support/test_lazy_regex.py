import re

import pytest

from looplayout._support.lazy_regex import lazy_regex


def test_it_matches_as_the_compiled_pattern_does():
    pattern = lazy_regex(r"m(\d+)", re.IGNORECASE)
    assert [pattern.findall("M1 > m22") for _ in range(2)] == [["1", "22"]] * 2
    assert pattern.pattern == r"m(\d+)" and pattern.fullmatch("Lathe") is None


def test_it_is_not_compiled_before_its_first_use():
    pattern = lazy_regex("(")
    assert pattern.pattern == "("
    with pytest.raises(re.error):
        pattern.match("")
