import re
import shlex

import pytest

from looplayout.instances import InputError

_VALUE = r"""(?:"[^"]*"|'[^']*'|[^\s;]+)"""
_SUGGESTION = re.compile(rf"(?:; |give )((?:--[a-z-]+ {_VALUE} ?)+)|\n  (--.*)")


@pytest.fixture
def suggested():
    """The sets of options that a message suggests, parsed as a shell and the commands would."""

    def keywords(words):
        if "--transpose" in words:
            words.insert(words.index("--transpose") + 1, "yes")
        pairs = zip(words[::2], words[1::2], strict=True)
        kinds = {"--table": int, "--header-row": int, "--transpose": bool}
        return {flag[2:].replace("-", "_"): kinds.get(flag, str)(text) for flag, text in pairs}

    return lambda message: [
        keywords(shlex.split(inline or own_line)) for inline, own_line in _SUGGESTION.findall(message)
    ]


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
