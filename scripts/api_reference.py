"""Prints the C API's reference, docs/c-api.md, from the header: api_reference.py HEADER

The header is a list of blocks with blank lines between them. Each is a heading, as in
/* == Title == */, or a comment followed by the declarations that it describes.
"""

import re
import sys
import textwrap
from pathlib import Path

INTRODUCTION = """\
# C API reference

<!-- `./dev reference` writes this page from the header. Edit that instead. -->

This describes [`fastbilateral.h`](../core/include/fastbilateral.h).
[Using the C library](embedding.md) has examples."""

COMMENT = r"/\*(?:(?!\*/).)*\*/"
# A block ends at a blank line that is followed by another block, and not by an indented member.
BETWEEN_BLOCKS = r"\n\n(?=\S)"
# Names that are plainly code, wherever they stand in a sentence.
CODE = r"`[^`]*`|\b[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)+\b"


def paragraphs(comment: str) -> list[str]:
    text = re.sub(r"^ *\*(?!/) ?", "", comment.strip()[2:-2].strip(), flags=re.M)
    text = re.sub(CODE, lambda name: f"`{name[0].strip('`')}`", text).replace(" * ", " × ")
    return [" ".join(part.split()) for part in text.split("\n\n") if part.strip()]


def prose(comment: str) -> str:
    return "\n\n".join(
        textwrap.fill(part, 100, break_on_hyphens=False) for part in paragraphs(comment)
    )


def member_table(kind: str, body: str) -> str:
    """A member's comment stands above it, or after it on the same line."""
    member = rf"\s*({COMMENT})?\s*([^;,/\n]*[^;,/\s])[;,]? *({COMMENT})?"
    rows = [f"| {'field' if kind == 'struct' else 'value'} | meaning |", "|---|---|"]
    for above, declaration, after in re.findall(member, body, re.S):
        rows.append(f"| `{declaration}` | {' '.join(paragraphs(above or after))} |")
    return "\n".join(rows)


def section(block: str) -> str:
    if title := re.fullmatch(r"/\* == (.*) == \*/", block):
        return f"## {title[1]}"
    parts = re.fullmatch(rf"({COMMENT})\n(.+)", block, re.S)
    if parts is None:
        raise ValueError(f"this has no comment above it:\n{block}")
    comment, code = parts.groups()
    if definition := re.fullmatch(r"(?:typedef )?(struct|enum) (\w+) \{(.*)\}.*", code, re.S):
        kind, name, body = definition.groups()
        return f"### `{name}`\n\n{prose(comment)}\n\n{member_table(kind, body)}"
    names = re.findall(r"#define (\w+)|\(\*(\w+)\)|(\w+)\((?!\*)|typedef .* (\w+);", code)
    heading = ", ".join(f"`{''.join(name)}`" for name in names)
    code = re.sub(r"^(FBL_API | {8})", "", code, flags=re.M)
    return f"### {heading}\n\n```c\n{code}\n```\n\n{prose(comment)}"


def reference(header: str) -> str:
    overview = header[: header.index("*/") + 2]
    declarations = header[header.index("/* == ") : header.rindex("#ifdef __cplusplus")].strip()
    sections = map(section, re.split(BETWEEN_BLOCKS, declarations))
    return "\n\n".join([INTRODUCTION, prose(overview).split("\n\n", 1)[1], *sections]) + "\n"


if __name__ == "__main__":
    print(reference(Path(sys.argv[1]).read_text()), end="")
