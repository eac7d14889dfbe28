"""The CSS declarations that apply to each element. tinycss2 parses them, cssselect2 matches."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2

from ...source import quoted
from .document import MAX_DEPTH, MAX_ELEMENTS, unread

_MAX_SHEET, _MAX_INLINE = 200_000, 2_000_000
_MAX_MATCHING = 6_000_000
_OTHER_DEFAULT = re.compile(r"""(?!.*/2000/svg)(?:url\(|["'])""")
# What a browser window with a light theme answers.
_MEDIA = {
    "": True,
    "all": True,
    "screen": True,
    "print": False,
    "speech": False,
    "(prefers-color-scheme:light)": True,
    "(prefers-color-scheme:dark)": False,
    "(prefers-reduced-motion)": False,
    "(prefers-reduced-motion:reduce)": False,
    "(prefers-reduced-motion:no-preference)": True,
    "(forced-colors:active)": False,
}


class Declaration(NamedTuple):
    is_important: bool
    name: str
    value: str


class StyleSheet:
    """Only declarations of `properties` and of variables are kept."""

    def __init__(self, root: Element, properties: Collection[str]) -> None:
        self._properties = properties
        self._inline: dict[str, list[Declaration]] = {}
        self._matched: dict[Element | None, dict[Element, list[Declaration]]] = {None: {}}
        self._copy_matcher: Any = None
        self._inline_length = self._copied = 0
        sheets = [each for each in root.iter("style") if each.get("type", "") in ("", "text/css")]
        texts = [_without_data("".join(sheet.itertext())) for sheet in sheets]
        if sum(map(len, texts)) > _MAX_SHEET:
            raise ValueError("The SVG's style sheet is too long. Save it as plain SVG.")
        try:
            rules = [
                rule
                for sheet, text in zip(sheets, texts, strict=True)
                for rule in self._rules(text, [sheet.get("media", "")])
            ]
            if rules:
                self._match(root, rules)
        except RecursionError:
            raise ValueError("The SVG or its style sheet is nested too deeply.") from None

    def declarations(self, element: Element, copy: Element | None) -> list[Declaration]:
        """From the weakest to the strongest. Selectors see nothing beyond the `copy` of a <use>."""
        if copy is not None and self._copy_matcher and copy not in self._matched:
            self._copied += len(list(copy.iter()))
            if self._copied > MAX_ELEMENTS:
                raise ValueError("The SVG has too many styled copies. Unlink them.")
            self._matched[copy] = _matches(self._copy_matcher, copy)
        matched = self._matched.get(copy, self._matched[None])
        text = element.get("style", "")
        if text not in self._inline:
            short = _without_data(text)
            self._inline_length += len(short)
            if self._inline_length > _MAX_INLINE or short.count("(") > 200:
                raise ValueError("The SVG's styles are over the limit. Save it as plain SVG.")
            self._inline[text] = self._block(short)
        applying = [*matched.get(element, ()), *self._inline[text]]
        return sorted(applying, key=lambda each: each.is_important)

    def _block(self, content: Any) -> list[Declaration]:
        found: dict[Declaration, int] = {}
        for node in tinycss2.parse_blocks_contents(content, True, True):
            if node.type == "declaration":
                name = node.name if node.name.startswith("--") else node.lower_name
                if name in self._properties or name.startswith("--"):
                    value = tinycss2.serialize(node.value).strip()
                    found[Declaration(node.important, name, value)] = len(found)
            elif node.type != "error" and node.content and self._block(node.content):
                raise unread("nested style rules")
        return sorted(found, key=found.__getitem__)

    def _rules(self, content: Any, queries: list[str]) -> Iterator[tuple[str, list[Declaration]]]:
        for rule in tinycss2.parse_stylesheet(content, True, True):
            if rule.type == "error":
                continue
            prelude = tinycss2.serialize(rule.prelude).strip()
            keyword = getattr(rule, "lower_at_keyword", "")
            if keyword == "property" or (keyword == "namespace" and _OTHER_DEFAULT.match(prelude)):
                raise unread(f"the style rule @{keyword}")
            if rule.content is None:
                continue
            if rule.type == "qualified-rule":
                if (block := self._block(rule.content)) and all(map(_holds, queries)):
                    yield prelude, block
            elif keyword == "media":
                yield from self._rules(rule.content, [*queries, prelude])
            elif keyword in ("supports", "layer", "container", "scope"):
                for _ in self._rules(rule.content, queries):
                    raise unread(f"the style rule @{keyword}")

    def _match(self, root: Element, rules: list[tuple[str, list[Declaration]]]) -> None:
        matcher, work = cssselect2.Matcher(), _MatchingWork(root)
        self._copy_matcher = cssselect2.Matcher()
        for text, block in rules:
            try:
                # The top of a copy is not the document's root.
                rootless = re.sub(r"(?i):root\b", ":hover", text)
                for each, selectors in (matcher, text), (self._copy_matcher, rootless):
                    for selector in cssselect2.compile_selector_list(selectors):
                        if selector.pseudo_element is None:
                            work.add(selector, text, len(block))
                            each.add_selector(selector, block)
            except (cssselect2.SelectorError, SyntaxError, MemoryError, NotImplementedError):
                raise unread(f"the style rule {quoted(text)}") from None
        self._matched[None] = _matches(matcher, root)


def _matches(matcher: Any, top: Element) -> dict[Element, list[Declaration]]:
    return {
        wrapper.etree_element: [each for *_, block in matcher.match(wrapper) for each in block]
        for wrapper in cssselect2.ElementWrapper.from_xml_root(top).iter_subtree()
    }


class _MatchingWork:
    """Bounds the steps of matching, which multiply with each search of ancestors or siblings."""

    def __init__(self, root: Element) -> None:
        elements = list(root.iter())
        self._counts = Counter(key for element in elements for key in _keys(element))
        self._siblings = max(map(len, elements))
        self._depth, level, self._total = 0, [root], 0
        while level := [child for element in level for child in element]:
            self._depth += 1
        if self._depth > MAX_DEPTH:
            raise RecursionError

    def add(self, selector: Any, text: str, declarations: int) -> None:
        named = [("#", selector.id), (".", selector.class_name), ("", selector.local_name)]
        key = next((sign + name for sign, name in named if name), "*")
        bare = re.sub(r"\s*([>+~,(])\s*", r"\1", text)
        steps = max(
            self._depth ** len(re.findall(r"\s+", each))
            * self._siblings ** len(re.findall(r"~|-of-type|:nth-", each))
            * self._counts["*"] ** each.count(":has(")
            for each in ([bare] if "(" in bare else bare.split(","))
        )
        self._total += len(text) + self._counts[key] * (steps + declarations)
        if self._total > _MAX_MATCHING:
            raise ValueError(
                f"The SVG's style rules, up to {quoted(text)}, are too many or too intricate. "
                "Export it with presentation attributes."
            )


def _keys(element: Element) -> Iterable[str]:
    classes = {"." + name for name in element.get("class", "").split()}
    return "*", element.tag, "#" + element.get("id", ""), *classes


def _holds(queries: str) -> bool:
    def answer(query: str) -> bool:
        is_negated = query.startswith("not ")
        terms = re.sub("^(?:not|only) ", "", query).split(" and ")
        answers = [_MEDIA.get("".join(term.split())) for term in terms]
        if None in answers and False not in answers:
            raise unread(f"@media {quoted(query)}, which depends on the viewer")
        return all(answers) != is_negated

    return any(answer(" ".join(query.lower().split())) for query in queries.split(","))


def _without_data(text: str) -> str:
    """Embedded fonts and pictures are long, and play no part."""
    return re.sub(r"url\(\s*+[\"']?data:[^)]*+\)?", "url(data:)", text)
