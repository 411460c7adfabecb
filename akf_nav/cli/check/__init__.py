"""`akf-nav check`: a folder of recordings as a regression test. Start with command.py."""

from akf_nav.cli.check.command import add_arguments as add_arguments
from akf_nav.cli.check.command import run as run
