"""The XML of an SVG file, read without opening anything and without unbounded expansion."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

MAX_ELEMENTS = 20_000
MAX_DEPTH = 64
_MAX_ATTRIBUTES = 10 * MAX_ELEMENTS
_MAX_ENTITY_TEXT = 1_000_000
_LONG_ATTRIBUTES = ("d", "points", "style")
MAX_VALUE = 2_000


def unread(feature: str, remedy: str = "Apply or remove it, and save as plain SVG.") -> ValueError:
    return ValueError(f"The SVG uses {feature}. That is not read. {remedy}")


def parse_document(text: str) -> Element:
    """The tree, with the prefixes of SVG and XLink removed. Expat itself never opens a file."""
    if text.count("<") > 2 * MAX_ELEMENTS or text.count("=") > _MAX_ATTRIBUTES:
        raise ValueError(f"The SVG is over the limit of {MAX_ELEMENTS:,} elements. Simplify it.")
    references = text.count("&")

    def check_entity(name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        # Illustrator names its namespaces with plain entities, so those have to pass.
        if is_parameter or value is None or re.search("[&<]", value):
            raise ValueError(
                "The SVG declares an entity that refers to a file or to other entities. "
                "Save it as plain SVG."
            )
        if len(value) * references > _MAX_ENTITY_TEXT:
            raise ValueError("The SVG's entities expand to too much text. Save it as plain SVG.")

    def refuse_defaults(*_: object) -> None:
        raise ValueError("The SVG declares attributes in its DOCTYPE. Save it as plain SVG.")

    builder = TreeBuilder()
    prefixes = {"svg", "xlink"}

    def local(name: str) -> str:
        prefix, _, rest = name.partition(":")
        return rest if rest and prefix in prefixes else name

    def start(tag: str, attributes: dict[str, str]) -> None:
        for name, value in attributes.items():
            if name.startswith("xmlns:") and value.endswith(("/2000/svg", "/1999/xlink")):
                prefixes.add(name.removeprefix("xmlns:"))
        # Each <use> reads its target's values again. One that is cut here is refused there.
        kept = {
            local(name): value.strip()[: None if name in _LONG_ATTRIBUTES else MAX_VALUE + 1]
            for name, value in attributes.items()
        }
        builder.start(local(tag), kept)

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = check_entity
    parser.AttlistDeclHandler = refuse_defaults
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: builder.end(local(tag))
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise ValueError(
            f"Line {error.lineno}: this is not valid XML ({expat.ErrorString(error.code)}). "
            "Export the SVG again."
        ) from None
    root = builder.close()
    if root.tag != "svg":
        raise ValueError("This XML is not SVG. Export the outline as SVG, GeoJSON, WKT or CSV.")
    return root
