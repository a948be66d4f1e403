import argparse
import re
import shlex

import pytest

from looplayout.instances import InputError
from looplayout.instances.readers.options import Options

_VALUE = r"""(?:"[^"]*"|'[^']*'|[^\s;]+)"""
_SUGGESTION = re.compile(rf"(?:; |give )((?:--[a-z-]+ {_VALUE} ?)+)")


@pytest.fixture
def suggested():
    """The sets of options that a message suggests, parsed as a shell and the commands would."""
    parser = argparse.ArgumentParser()
    for name in Options.__annotations__:
        parser.add_argument("--" + name.replace("_", "-"), type=int if name == "table" else str)

    def parse(message):
        found = [vars(parser.parse_args(shlex.split(flags))) for flags in _SUGGESTION.findall(message)]
        return [{name: value for name, value in options.items() if value is not None} for options in found]

    return parse


@pytest.fixture
def refusal(reads, suggested):
    """The message that refuses some content, and the instance that each of its suggestions gives."""

    def refuse(content, *name, **options):
        with pytest.raises(InputError) as refused:
            reads(content, *name, **options)
        message = str(refused.value)
        return message, [reads(content, *name, **options | more) for more in suggested(message)]

    return refuse


@pytest.fixture
def routes():
    """An instance's routes, as text."""
    return lambda instance: [" ".join(instance.labels[m] for m in part.route) for part in instance.parts]
