"""A cursor over the tokens of OpenQASM 2, or of an angle on its own."""

import re

from pytket_embedpack.errors import FormatError

_TOKEN = re.compile(
    r"""(?: [\s\ufeff]+ | //[^\n]* | /\*.*?\*/ )*+
    (?: (?P<name> [^\W\d]\w* )
      | (?P<number> (?: [0-9]+\.?[0-9]* | \.[0-9]+ ) (?: [eE][-+]?[0-9]+ )? )
      | (?P<string> "[^"\n]*" | '[^'\n]*' )
      | (?P<mark> -> | \*\* | [=!<>]= | << | >> | /\* | . )
      | (?P<end> \Z ) )""",
    re.VERBOSE | re.DOTALL,
)
_MAX_DIGITS = 4000  # Python refuses to convert a longer integer


class Tokens:
    """`text` is the current token, `kind` its group in the pattern, and `start` its offset."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._matches = _TOKEN.finditer(source)
        self._end = self._previous_end = self.start = 0
        self.kind = self.text = ""
        self.take()

    def take(self) -> str:
        """Return the current token, and move to the next."""
        taken = self.text
        if self.kind != "end":
            match = next(self._matches)
            self.kind = match.lastgroup or "end"
            self.text = match[self.kind]
            self._previous_end = self._end
            self.start, self._end = match.span(self.kind)
        return taken

    def peek(self) -> str:
        """The token after the current one."""
        match = _TOKEN.match(self._source, self._end)
        return match[match.lastgroup or "end"] if match else ""

    def accept(self, text: str) -> bool:
        """Move past `text` if it comes next."""
        if self.text != text:
            return False
        self.take()
        return True

    def expect(self, text: str) -> None:
        """Move past `text`, which must come next."""
        if self.text != text:
            # A missing semicolon is the fault of the line before the token that shows it.
            raise self.unexpected(repr(text), self._previous_end if text == ";" else self.start)
        self.take()

    def name(self, what: str) -> str:
        """Take an identifier."""
        if self.kind != "name":
            raise self.unexpected(what, self.start)
        return self.take()

    def integer(self) -> int:
        """Take a whole number."""
        if self.kind != "number" or not self.text.isdigit() or len(self.text) > _MAX_DIGITS:
            raise self.unexpected("a whole number", self.start)
        return int(self.take())

    def unexpected(self, wanted: str, offset: int) -> FormatError:
        """The error for meeting the current token in place of `wanted`."""
        found = "the end" if self.kind == "end" else repr(self.text[:40])
        self.start = self._previous_end if self.kind == "end" else offset
        return FormatError(f"expected {wanted} but found {found}")

    def line(self) -> int:
        """The line of `start`, counted from 1."""
        return self._source.count("\n", 0, self.start) + 1
