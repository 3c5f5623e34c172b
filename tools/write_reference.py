"""Writes docs/components.md from the components' declarations. Run it after changing one."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from cyclesim import Component, components
from cyclesim._display import reference
from cyclesim._flowsheet.plant import Plant
from cyclesim._flowsheet.points import Stream

PAGE = Path(__file__).parents[1] / "docs" / "components.md"
INTRODUCTION = """\
# Component reference

<!-- Written by tools/write_reference.py from the declarations. Edit those, not this page. -->

Import these from `cyclesim.components`, or name them as a `type` in a [network file](files.md).
`cyclesim describe TYPE` prints the same in a terminal.

Any quantity may be fixed, linked or left to be solved, unless it is reported only. A default holds until the
quantity is set or freed, or its twin (`dp` for `loss`) is fixed. An optional quantity need not be given. A number
without a unit is in SI. The option `bypassed = true` lets every stream pass a component unchanged, and sets aside
what was fixed on it.

A default that leaves an effect out, such as a loss of 0 or an efficiency of 1, assumes ideal equipment. Every other
default names its source, or is marked as an assumption: give your own value where you know it."""


def page() -> str:
    offered = {name: getattr(components, name) for name in sorted(components.__all__)}
    types = {name: cls for name, cls in offered.items() if isinstance(cls, type) and issubclass(cls, Component)}
    groups = reference.groups(types)
    index = [(link(group.title), " · ".join(map(link, group.types))) for group in groups]
    index.append(("", " · ".join(map(link, ("Every port", "The plant")))))
    blocks = [INTRODUCTION, table(("group", "types"), index)]
    blocks += ["## Every port", "As in `turbine.outlet.T`. A port also takes `fluid`.", *tables(Stream)]
    blocks += ["## The plant", "As in `plant.power`.", *tables(Plant)]
    for title, description, members in groups:
        summaries = [(link(name), reference.summary(cls)) for name, cls in members.items()]
        blocks += [f"## {title}", description, table(("type", "what it is"), summaries)]
        for name, cls in members.items():
            docstring = [f"```text\n{text}\n```" if is_code else text for text, is_code in reference.blocks(cls)]
            blocks += [f"### {name}", *docstring, reference.connections(cls), *tables(cls), reference.off_design(cls)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def link(heading: str) -> str:
    return f"[{heading}](#{heading.lower().replace(' ', '-')})"


def tables(cls: type[Component]) -> Iterator[str]:
    for headings, rows in reference.sections(cls):
        yield table(headings, [(f"`{name}`", *rest) for name, *rest in rows])


def table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
