"""Text with styles that name a role. A screen chooses the colours, and a script prints it plain."""

from typing import Self

QUIET, NAME, KEY, CHANGED, GOOD, BAD = "quiet", "name", "key", "changed", "good", "bad"


class Styled:
    """A style is roles and the words "bold", "not bold" and "underline", parted by blanks."""

    def __init__(self, text: str = "", style: str = "") -> None:
        self.plain = text
        self.spans = [(0, len(text), style)] if style else []  # where they overlap, the later one counts
        self._style = style

    @classmethod
    def assemble(cls, *parts: "Styled | str | tuple[str, str]") -> Self:
        text = cls()
        for part in parts:
            if isinstance(part, tuple):
                text.append(*part)
            else:
                text.append(part)
        return text

    def __len__(self) -> int:
        return len(self.plain)

    def append(self, text: "Styled | str", style: str = "") -> Self:
        """What is appended has this text's own style too."""
        start = len(self.plain)
        self.plain += text if isinstance(text, str) else text.plain
        self.stylize(self._style, start, len(self.plain))
        if isinstance(text, Styled):
            self.spans += [(start + first, start + end, inner) for first, end, inner in text.spans]
        self.stylize(style, start, len(self.plain))
        return self

    def stylize(self, style: str, start: int, end: int) -> None:
        if style:
            self.spans.append((start, end, style))
