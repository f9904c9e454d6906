"""Results in sentences: the answer, then warnings, then what it rests on, then one next step.

Each is built once, for the terminal, a page, a notebook and a repr. It names parameters in
backticks, which the command line turns into flags.
"""
