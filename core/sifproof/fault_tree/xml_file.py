"""An XML file that is parsed safely, and the problems found in it, each with its line."""

from contextlib import suppress
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers import expat

from sifproof.errors import InputProblem, InvalidInput, refusal

_MOST_PROBLEMS = 100
_MOST_SHOWN = 80
_DESCRIBING = ("label", "attributes")


class Unreadable(Exception):
    """Raised where one definition cannot be read. Without an element, the problem has been recorded already."""

    def __init__(self, element: Element | None = None, detail: str = "") -> None:
        self.element, self.detail = element, detail


class XmlFile:
    def __init__(self, xml: bytes | str) -> None:
        self._xml = xml
        self._problems: list[tuple[Element, str]] = []
        try:
            _refuse_declarations(xml)
            self.root = fromstring(xml)
        except InvalidInput:
            raise
        except (ParseError, expat.ExpatError) as error:
            line = error.position[0] if isinstance(error, ParseError) else error.lineno
            raise refusal(f"line {line}", _not_xml(error.code)) from None
        except (LookupError, ValueError):
            raise refusal("line 1", "The file's encoding cannot be read. Save it as UTF-8.") from None

    def problem(self, element: Element | None, detail: str) -> None:
        if element is not None:
            self._problems.append((element, detail))
        if len(self._problems) >= _MOST_PROBLEMS:
            self.raise_problems()

    def raise_problems(self) -> None:
        if self._problems:
            lines = self._lines()
            problems = sorted((lines[element], detail) for element, detail in self._problems)
            raise InvalidInput(InputProblem(f"line {line}", detail) for line, detail in problems)

    def refusal(self, element: Element, detail: str) -> InvalidInput:
        return refusal(f"line {self._lines()[element]}", detail)

    def _lines(self) -> dict[Element, int]:
        # The quick parser keeps no line numbers, so only a file with faults pays for them.
        lines: list[int] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda *_: lines.append(parser.CurrentLineNumber)
        parser.Parse(self._xml, True)
        return dict(zip(self.root.iter(), lines, strict=True))


def shown(text: str) -> str:
    """The user's text in backticks, cut short enough for a message."""
    return f"`{text}`" if len(text) <= _MOST_SHOWN else f"`{text[:_MOST_SHOWN]}…`"


def optional(element: Element, attribute: str) -> str | None:
    """The attribute's value without the blanks around it, which XML keeps and the format ignores."""
    value = element.get(attribute)
    return None if value is None else value.strip()


def required(element: Element, attribute: str) -> str:
    if value := optional(element, attribute):
        return value
    raise Unreadable(element, f"{shown(element.tag)} needs the attribute `{attribute}`.")


def childless(element: Element) -> Element:
    if len(element):
        raise Unreadable(element[0], f"Nothing may stand inside {shown(element.tag)}.")
    return element


def contents(element: Element) -> list[Element]:
    """The element's children, without `label` and `attributes`."""
    return [child for child in element if child.tag not in _DESCRIBING]


def only_child(element: Element, what: str) -> Element:
    if len(element) == 1 and (child := element[0]).tag not in _DESCRIBING:
        return child
    children = contents(element)
    if len(children) != 1:
        raise Unreadable(element, f"{shown(element.tag)} must hold one {what}, not {len(children)}.")
    return children[0]


class _PrologEnded(Exception):
    """Stops the parser at the first element."""


def _refuse_declarations(xml: bytes | str) -> None:
    """Refuse entities and default attributes, which can multiply a file's size or fetch other files."""
    parser = expat.ParserCreate()

    def declared(*_: object) -> None:
        detail = "Entity and attribute declarations are not accepted. Remove the DOCTYPE, and write the values out."
        raise refusal(f"line {parser.CurrentLineNumber}", detail)

    def started(*_: object) -> None:
        raise _PrologEnded

    parser.EntityDeclHandler = parser.AttlistDeclHandler = declared
    parser.StartElementHandler = started
    with suppress(_PrologEnded):
        parser.Parse(xml, True)


def _not_xml(code: int) -> str:
    cause = expat.errors.messages.get(code, "unknown cause")
    advice = " Check that the file is in the encoding that it declares, or else UTF-8." if "token" in cause else ""
    return f"This is not well-formed XML: {cause}.{advice}"
