"""The version, worked out on first use, since `--help` should not wait for a hash."""

from looplayout._support.source import version

__version__ = version()
