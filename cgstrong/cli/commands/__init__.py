"""One module for each command.

Its `answer` calls one public function on one input, and hands the result to `report`. It carries
the options, which keep the names of that function's parameters, and its docstring is the `--help`.
`as_command` makes the `command` of it.
"""
