"""One module for each command.

Its `command` parses the options. Its `answer` calls one public function on one input, and hands
the result to `report`. Options keep the names of that function's parameters.
"""
