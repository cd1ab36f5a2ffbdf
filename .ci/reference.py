"""Lists the public names that have no comment: reference.py XML_FOLDER.

Doxygen's own warnings pass over enumerators, and over all that is in a file or a namespace that
has no comment itself. This reads its XML, which leaves none out.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element


def has_comment(element: Element) -> bool:
    return any(text.strip() for tag in ("briefdescription", "detaileddescription")
               for part in element.findall(tag) for text in part.itertext())


def needs_comment(member: Element, owner: str) -> bool:
    """Not what the language explains: a destructor, a deleted function, a friend class, a default constructor."""
    name, arguments = member.findtext("name", ""), member.findtext("argsstring", "")
    is_default_constructor = name == owner.split("::")[-1] and arguments.startswith("()")
    is_friend_class = member.get("kind") == "friend" and not arguments
    return not (member.get("prot") == "private" or name.startswith("~") or "=delete" in arguments
                or is_default_constructor or is_friend_class)


def place(element: Element) -> str:
    location = element.find("location")
    return "" if location is None else f"{location.get('file')}:{location.get('line', '1')}"


def undocumented(compound: Element) -> Iterator[str]:
    name = compound.findtext("compoundname", "")
    if compound.get("kind") in ("dir", "page") or compound.get("prot") == "private":
        return
    is_empty = all(compound.find(tag) is None for tag in ("sectiondef", "innerclass", "innernamespace"))
    if not has_comment(compound) and not (is_empty and compound.get("kind") in ("file", "namespace")):
        yield f"{place(compound)}: {name}"
    for member in compound.iter("memberdef"):
        if needs_comment(member, name):
            for element in (member, *member.findall("enumvalue")):
                if not has_comment(element):
                    yield f"{place(member)}: {name}::{element.findtext('name')}"


def main() -> int:
    compounds = [compound for path in Path(sys.argv[1]).glob("*.xml")
                 for compound in ElementTree.parse(path).iter("compounddef")]
    if not compounds:
        print(f"{sys.argv[1]} holds no output of Doxygen")
        return 1
    names = sorted({name for compound in compounds for name in undocumented(compound)})
    for name in names:
        print(f"{name} has no comment")
    return 1 if names else 0


if __name__ == "__main__":
    sys.exit(main())
