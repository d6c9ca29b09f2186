"""The check that every XML file passes before a faster parser reads it."""

from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException, ElementTree

from otcore.errors import InputError
from otcore.sources.files import InputFile, damaged


def refuse_entities(file: InputFile) -> None:
    """Refuse entities, which can name other files or expand without end.

    They must be declared ahead of the first element, so only that much is read.
    """
    try:
        with file.path.open("rb") as stream:
            next(ElementTree.iterparse(stream, events=("start",)))
    except DefusedXmlException:
        raise InputError(
            f"{file.name} declares XML entities, which are not read for safety. "
            "Remove its <!DOCTYPE> section, or export it again."
        ) from None
    except (ParseError, LookupError, ValueError, StopIteration):
        raise damaged(file.name, "XML in the encoding that it declares") from None
