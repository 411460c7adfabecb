"""The `akf-nav` command. Start with main.py.

Each subcommand is a module with `add_arguments` and `run`. inputs.py has their shared arguments,
and terminal.py their warnings and progress bar.
"""
