"""Just enough of R's syntax to find calls, arguments and assignments. Nothing is ever run.

The registry uses this to recognise a script, and graphs/r/ to read the graph that it builds.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from cgstrong.support import limits
from cgstrong.support.errors import FormatError

NAME = r"(?<![\w.$@])[\w.]+(?:\$[\w.]+)*"  # an item of a list counts as a variable
FUNCTION = r"(?:\w+:::?)?([\w.]+|`[^`\n]*`)"
PIPE = r"(?:\|>|%(?:<|T)?>%)"
INTO_A_PART = r"(?:\[[^\n]*\]|\$[\w.$]+)[ \t]*(?:<<?-|=(?!=))"  # after a name, as in x[1] <- 2
_CHUNK = r"(?ms)^[ \t]*(`{3,})[^\n]*(.*?)(?:^[ \t]*\1|\Z)"
# A quote within a word, as in the prose around a pasted call, starts no string.
_STRING = r"""(?<!\w)(?:[rR](["'])(-*)[(\[{](.*?)[)\]}]\2\1|(["'])((?:\\.|(?!\4)[^\\])*)\4)"""
_MAKERS = r"(?<![\w.$])(?:\w+:::?)?(?:as\.)?(dagitty|dagify|dag|DAG|sem|cfa|lavaan)\s*\("
_ESCAPE = (
    r"(?s)(?P<bytes>(?:\\x[\da-fA-F]{1,2}|\\[0-3]?[0-7]{1,2})+)"
    r"|\\(?P<point>[uU]\{[\da-fA-F]{1,8}\}|u[\da-fA-F]{1,4}|U[\da-fA-F]{1,8})|\\(?P<other>.)"
)
_ESCAPES = {"n": "\n", "t": "\t", "r": "\n"}
_CONTROL = r"(?<![\w.$])(?:(if|for|while|function|\\)\s*\(|(else|repeat)\b)|(&&|\|\|)"
# Code that is not run, or that runs with variables of its own, stands aside from the script.
ASIDE = "aside"
_WRAPPERS = r"(?<![\w.$])(?:(switch|ifelse)|local|with|within|b?quote|expression|substitute)\s*\("
_NOT_RUN = r"(?s)[^\n]*(?:\{(?![rR]\b)|\beval *= *F)|.*\n#\| *eval: *false"  # of a chunk
_GOES_ON = tuple("+-*/~<>=&|%:^$")  # after these, an expression goes on in the next line


class Span(NamedTuple):
    """An expression, by where it starts and ends in the script."""

    start: int
    end: int

    def holds(self, position: int) -> bool:
        """Tell whether a position lies within it."""
        return self.start <= position < self.end


Argument = tuple[str | None, Span]  # with its name, if it has one


class Script:
    """The `text` of a script, and its `code`: the same, with comments and strings blanked out."""

    def __init__(self, text: str) -> None:
        if re.search(f"(?m)^> .*{_MAKERS}", text):  # pasted from the console, with its prompts
            text = re.sub(r"(?m)^[>+](?= |$)", " ", text)
        self.text = code = text
        self._aside: list[Span] = []
        if chunks := list(re.finditer(_CHUNK, text)):  # R Markdown or Quarto: drop the prose
            not_run = (one for one in chunks if re.match(_NOT_RUN, one[0]))
            hidden = re.finditer(r"(?s)<!--.*?-->", text)
            self._aside = [Span(*one.span()) for one in (*not_run, *hidden)]
            ends = [0, *(chunk.end(2) for chunk in chunks)]
            code = "".join(" " * (one.start(2) - end) + one[2] for end, one in zip(ends, chunks))

        self.code = re.sub(rf"(?s){_STRING}|#[^\n]*|`[^`\n]*`", _blanked, code)

    def line(self, position: int) -> int:
        """Return the line of a position."""
        return self.text.count("\n", 0, position) + 1

    def code_of(self, span: Span) -> str:
        """Return the code of an expression."""
        return self.code[span.start : span.end]

    def at(self, pattern: str, position: int) -> re.Match[str] | None:
        """Match the code that starts at a position."""
        return re.compile(pattern).match(self.code, position)

    def before(self, pattern: str, position: int) -> re.Match[str] | None:
        """Match the code that ends at a position, but for blanks."""
        end = len(self.code[:position].rstrip())
        start = max(0, end - 200)  # ample for a name and an operator
        return re.compile(rf"(?:{pattern})\Z").search(self.code, start, end)

    def graph_calls(self) -> list[re.Match[str]]:
        """Return the start of each call that makes a graph, with the name of its function."""
        calls = list(re.finditer(_MAKERS, self.code))
        plain = [call for call in calls if call[1] in ("dagitty", "dagify")]
        others = [c for c in calls if c not in plain and c.end() - 1 in self._brackets[0]]
        # Other packages have functions of these names too. A model may be fitted several times.
        models = {model: call for call in others if (model := self.model_of(call))}
        return plain + list(models.values())

    def model_of(self, call: re.Match[str]) -> Span | None:
        """Return the first argument with edges of a call to ggdag, ggm or lavaan."""
        for item in map(self.value, self.all_items(self.arguments(call.end() - 1))):
            text = self.code_of(item) if call[1] == "DAG" else self.string(item)
            if re.search("->|<-" if call[1] == "dag" else "~", text or ""):
                return item
        return None

    @cached_property
    def _brackets(self) -> tuple[dict[int, int], list[int]]:
        """Where each bracket is closed, and for each position the last that is open, or -1."""
        closing, around, stack = {}, list[int](), [-1]
        for sign in re.finditer(r"`[^`\n]*`|[][(){}]|\Z", self.code):
            around += [stack[-1]] * (sign.end() - len(around))
            if sign[0] in ("(", "[", "{"):
                stack.append(sign.start())
                if len(stack) > limits.MAX_DEPTH:
                    limits.check_depth(len(stack) - 1, self.line(sign.start()))
            elif sign[0] in (")", "]", "}") and stack[1:]:
                closing[stack.pop()] = sign.start()
        return closing, [*around, -1]

    def end_of(self, opening: int) -> int:
        """Return the position after the bracket that closes another."""
        if opening not in self._brackets[0]:
            raise FormatError("syntax error: this ( is never closed", line=self.line(opening))
        return self._brackets[0][opening] + 1

    def call_around(self, position: int) -> int | None:
        """Return the opening of the ( or [ within which a position lies directly, if any."""
        opening = self._brackets[1][position]
        return opening if opening in self._brackets[0] and self.code[opening] != "{" else None

    def arguments(self, opening: int) -> Iterator[Argument]:
        """Yield each argument after a bracket."""
        start, end = opening + 1, self.end_of(opening)
        for sign in re.compile(r"`[^`\n]*`|,|.\Z").finditer(self.code, start, end):
            if sign[0][0] != "`" and self._brackets[1][sign.start()] == opening:
                pattern = re.compile(r'\s*(?:([\w.]+|"+|`[^`]*`)\s*=(?!=)\s*)?')
                named = pattern.match(self.code, start, sign.start())
                assert named
                if body := self.code[named.end() : sign.start()].rstrip():
                    name = named[1] and self.text[named.start(1) : named.end(1)].strip("\"'`")
                    yield name, Span(named.end(), named.end() + len(body))
                start = sign.end()

    def expression_at(self, start: int) -> Span:
        """Return the expression that runs from a position to the end of its statement."""
        start += len(self.code[start:]) - len(self.code[start:].lstrip())
        level, end = self._brackets[1][start], len(self.code)
        for sign in re.compile(r"[]),};\n]|\belse\b").finditer(self.code, start):
            if self._brackets[1][sign.start()] == level and not (
                sign[0] == "\n" and self.code[start : sign.start()].rstrip().endswith(_GOES_ON)
            ):
                end = sign.start()
                break
        return Span(start, start + len(self.code[start:end].rstrip()))

    def expression_before(self, end: int) -> Span:
        """Return the expression that runs from the start of its statement to a position."""
        level = self._brackets[1][end]
        start = level + 1
        for sign in re.compile(r"[,;\n]").finditer(self.code, start, end):
            goes_on = self.code[: sign.start()].rstrip().endswith(_GOES_ON)
            if self._brackets[1][sign.start()] == level and not goes_on:
                start = sign.end()
        return Span(self.expression_at(start).start, len(self.code[:end].rstrip()))

    def calls_of_assign(self, name: str) -> list[int]:
        """Return where assign() sets a variable."""
        calls = re.finditer(rf"""\bassign\(\s*(?:x *= *)?["']{re.escape(name)}["']""", self.text)
        return [call.start() for call in calls if self.at("assign", call.start())]

    def assignment_at(self, position: int) -> re.Match[str] | None:
        """Match an assignment's operator. Within a call, = only names an argument."""
        opening = self.call_around(position)
        is_statement = opening is None or not re.search(
            r"[\w.`\])\\] ?\Z", self.code[:opening][-2:]
        )
        return self.at(r"[ \t]*(?:<<?-|=(?!=))" if is_statement else r"\s*<<?-", position)

    @cached_property
    def _controls(self) -> list[tuple[str, Span]]:
        found = [(ASIDE, span) for span in self._aside]
        for call in re.finditer(_WRAPPERS, self.code):
            end = self._brackets[0].get(call.end() - 1, 0)
            found.append((call[1] or ASIDE, Span(call.start(), end)))
        for word in re.finditer(_CONTROL, self.code):
            after = word.end() if not word[1] else self._brackets[0].get(word.end() - 1, -1) + 1
            if after:
                kind = (word[1] or word[0]).replace("\\", "function")
                found.append((kind, Span(word.start(), self.expression_at(after).end)))
        return found

    def guards(self, position: int, reached: int = -1) -> set[str]:
        """Return the keywords, such as if and for, that control one position but not another."""
        return {k for k, body in self._controls if body.holds(position) and not body.holds(reached)}

    def value(self, span: Span) -> Span:
        """Follow a variable to its value, if the script leaves no doubt of that."""
        name = self.code_of(span)
        if not re.fullmatch(r"[\w.]+", name):
            return span
        found = sorted(self._assignments(name), key=lambda one: one[0])
        found = [one for one in found if ASIDE not in self.guards(one[0], span.start)]
        # In a loop or a function, a later statement may have run first.
        if self.guards(span.start).isdisjoint(("for", "while", "repeat", "function")):
            found = [(at, value) for at, value in found if at < span.start]
            found = [one for one in found if "function" not in self.guards(one[0]) or one[1]][-1:]
        if len(found) != 1 or found[0][0] > span.start or self.guards(found[0][0], span.start):
            return span
        value = found[0][1]
        return self.value(value) if value and value.end <= span.start else span

    def _assignments(self, name: str) -> Iterator[tuple[int, Span | None]]:
        """Yield each place where a variable may change, with its new value if that is plain."""
        yield from ((start, None) for start in self.calls_of_assign(name))
        for found in re.finditer(rf"(?<![\w.$@]){re.escape(name)}(?![\w.])", self.code):
            start, end = found.span()
            opening = self.call_around(start)
            if operator := self.assignment_at(end):
                yield start, self.expression_at(operator.end())
            elif arrow := self.before("->>?", start):
                yield start, self.expression_before(arrow.start())
            elif (
                self.at(rf"{INTO_A_PART}|\s*%<>%|\s+in\b", end)
                or (opening and self.before(r"function|\\", opening))
                or (
                    opening
                    and self.before(r"\(", start)
                    and self.assignment_at(self.end_of(opening))
                )
            ):
                yield start, None

    def string(self, span: Span) -> str | None:
        """Return the text of an expression that is one string."""
        found = re.compile(_STRING, re.DOTALL).fullmatch(self.text, *span)
        if not found or found[1]:
            return found and found[3]
        try:
            return re.sub(_ESCAPE, _unescaped, found[5])
        except UnicodeDecodeError:
            cause = "the escaped bytes in this string are not UTF-8; type the characters themselves"
            raise FormatError(cause, line=self.line(span.start)) from None

    def items(self, span: Span) -> list[Argument]:
        """Return the items of c(...) or list(...). Any other expression is its own one item."""
        span = self.value(span)
        call = self.at(r"(?:c|list)\s*\(", span.start)
        if call and self.end_of(call.end() - 1) == span.end:
            return list(self.arguments(call.end() - 1))
        return [(None, span)]

    def all_items(self, arguments: Iterable[Argument]) -> Iterator[Span]:
        """Yield the items of each of some arguments."""
        return (item for _, span in arguments for _, item in self.items(span))


def _blanked(found: re.Match[str]) -> str:
    """A comment becomes blanks, and a string quotes. A name in backticks stays."""
    text = found[0]
    return text if text[0] == "`" else (" " if text[0] == "#" else '"') * len(text)


def _unescaped(escape: re.Match[str]) -> str:
    if escape["point"]:
        point = int(escape["point"].strip("uU{}"), 16)
        return chr(point) if point <= sys.maxunicode and not 0xD800 <= point < 0xE000 else "\ufffd"
    if escape["bytes"]:
        codes = escape["bytes"].split("\\")[1:]
        raw = bytes(int(code[1:], 16) if code[0] == "x" else int(code, 8) for code in codes)
        return raw.decode()
    return _ESCAPES.get(escape["other"], escape["other"])
