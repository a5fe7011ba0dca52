"""What an Open-PSA model defines, and which definition a name refers to."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element

from sifproof.fault_tree.xml_file import Unreadable, XmlFile, childless, contents, optional, required, shown

MOST_NESTING = 100

_KINDS = {f"define-{kind}": kind for kind in ("gate", "basic-event", "house-event", "parameter", "CCF-group")}
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = ("gate", "basic-event", "house-event")
REFERENCES = frozenset((*_EVENTS, "event", "parameter"))


@dataclass(eq=False, slots=True)
class Definition:
    kind: str
    name: str  # with its path, if it is private
    element: Element
    scope: str  # the path of its container, with a dot at the end
    group: "Definition | None" = None  # the common cause group that defines this basic event


class Definitions:
    def __init__(self, source: XmlFile) -> None:
        self.all: list[Definition] = []
        self._source = source
        self._events, self._parameters, self._groups = _Names(), _Names(), _Names()
        if source.root.tag != "opsa-mef":
            detail = f"This is no Open-PSA model: its root is {shown(source.root.tag)}, and must be `opsa-mef`."
            raise source.refusal(source.root, detail)
        self._collect(source.root, "", False, 0)

    def event(self, name: str) -> Definition | None:
        return self._events.find(name, "")

    def referred_to(self, reference: Element, scope: str) -> Definition:
        kind = reference.tag
        names = self._parameters if kind == "parameter" else self._events
        found = names.find(reference.get("name", ""), scope)
        if found and found.kind == kind and not len(reference):
            return found  # the usual case, and most of a large file
        name = required(childless(reference), "name")
        found = names.find(name, scope)
        if kind == "event":
            kind = optional(reference, "type") or kind
        if found is None:
            raise Unreadable(reference, f"The {reference.tag} {shown(name)} is not defined in this file.")
        if kind != found.kind and kind != "event":
            raise Unreadable(reference, f"{shown(name)} is defined as a {found.kind}, and used as a {shown(kind)}.")
        return found

    def _collect(self, container: Element, scope: str, private: bool, depth: int) -> None:
        if depth > MOST_NESTING:
            raise Unreadable(container, f"Components are nested more than {MOST_NESTING} deep, which is the limit.")
        for element in contents(container):
            try:
                if kind := _KINDS.get(element.tag):
                    definition = self._define(kind, element, scope, _is_private(element, private))
                    if kind == "CCF-group":
                        for member in element.iterfind("members/basic-event"):
                            self._define("basic-event", member, scope, private).group = definition
                elif element.tag in _CONTAINERS:
                    inner = scope if element.tag == "model-data" else f"{scope}{required(element, 'name')}."
                    self._collect(element, inner, _is_private(element, private), depth + 1)
                else:
                    detail = "is not supported. A model holds fault trees, model data and beta-factor groups."
                    raise Unreadable(element, f"{shown(element.tag)} {detail}")
            except Unreadable as error:
                self._source.problem(error.element, error.detail)

    def _define(self, kind: str, element: Element, scope: str, private: bool) -> Definition:
        name = required(element, "name")
        names = self._events if kind in _EVENTS else self._parameters if kind == "parameter" else self._groups
        path = scope + name
        if path in names.by_path or (not private and name in names.public):
            grouped = names is self._events and self._groups.by_path
            note = " A common cause group defines its members itself." if grouped else ""
            raise Unreadable(element, f"{shown(name)} is defined twice.{note}")
        definition = names.by_path[path] = Definition(kind, path if private else name, element, scope)
        if not private:
            names.public[name] = definition
        self.all.append(definition)
        return definition


class _Names:
    def __init__(self) -> None:
        self.by_path: dict[str, Definition] = {}
        self.public: dict[str, Definition] = {}

    def find(self, name: str, scope: str) -> Definition | None:
        return self.by_path.get(scope + name) or self.public.get(name) or self.by_path.get(name)


def _is_private(element: Element, inherited: bool) -> bool:
    role = optional(element, "role")
    if role is None:
        return inherited
    if role not in ("public", "private"):
        raise Unreadable(element, f"A `role` is `public` or `private`, not {shown(role)}.")
    return role == "private"
