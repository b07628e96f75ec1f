"""The `stbcfsd` command. Each public module but `main` is a subcommand.

A subcommand has `add_arguments(parser)` and `run(args)`, and its docstring is its help. It reports
bad input by raising `ValueError`.
"""
