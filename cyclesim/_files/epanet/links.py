"""The pipes, pumps and valves of an EPANET file, and the statuses and controls that set them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from .nodes import HEAD_TOLERANCE, Node, component_name, require_new
from .options import Options
from .sections import DAY, Line, Sections

_VALVES = ("PRV", "PSV", "FCV", "TCV", "PBV", "GPV", "PCV")

Action = str | float
"""OPEN, CLOSED, ACTIVE or a setting."""


@dataclass(slots=True)
class Link:
    """A pipe, a pump or a valve. Its sizes stay on its line, in the file's units."""

    line: Line
    name: str
    kind: str
    """PIPE, CV (a pipe with a check valve), PUMP, or the type of valve."""
    start: Node
    end: Node
    status: str = "OPEN"
    """OPEN or CLOSED; or ACTIVE, for a valve that follows its setting."""
    setting: float = 1.0
    """A pump's relative speed, or a valve's setting."""
    keywords: dict[str, int] = field(default_factory=dict)
    """For each of a pump's keywords, where on the line its value is."""

    def apply(self, action: Action) -> None:
        if isinstance(action, str):
            self.status = action if action != "ACTIVE" or self.kind in _VALVES else "OPEN"
            if self.kind == "PUMP" and action == "OPEN":
                self.setting = 1.0
        elif self.kind in _VALVES:
            self.status, self.setting = "ACTIVE", action
        else:
            self.status, self.setting = ("OPEN", action) if action > 0 else ("CLOSED", self.setting)


class PressureSwitch(NamedTuple):
    """A control that watches a junction, so that only a solution tells whether it acts."""

    link: Link
    action: Action
    node: Node
    is_below: bool
    level: float
    """In m of head above the node."""

    def acts_at(self, level: float) -> bool:
        return level <= self.level + HEAD_TOLERANCE if self.is_below else level >= self.level - HEAD_TOLERANCE


def read_links(sections: Sections, nodes: dict[str, Node], options: Options) -> dict[str, Link]:
    """The links as [STATUS] and the pumps' speed patterns leave them."""
    links: dict[str, Link] = {}
    for section, complete in (("PIPES", _complete_pipe), ("PUMPS", _complete_pump), ("VALVES", _complete_valve)):
        for line in sections[section]:
            require_new(line, links)
            start, end = line.look_up(1, "node", nodes), line.look_up(2, "node", nodes)
            if start is end:
                raise line.error(f"'{line.id}' starts and ends at the same node.")
            links[line.id] = link = Link(line, component_name("link", line), section[:-1], start, end)
            complete(link, line)
    for line in sections["STATUS"]:
        line.require("ID, status or setting")
        link = line.look_up(0, "link", links)
        link.apply(_action(line, 1, link))
    for link in links.values():
        if "PATTERN" in link.keywords:
            link.apply(options.factor(link.line, link.keywords["PATTERN"], 1.0))
    return links


def _complete_pipe(link: Link, line: Line) -> None:
    line.require("ID, start, end, length, diameter, roughness, (minor loss), (status)")
    last = len(line.words) - 1
    if last == 7 or (last == 6 and line.words[6][:1].isalpha()):
        status = line.keyword(last, "status", ("OPEN", "CLOSED", "CV"))
        link.kind, link.status = ("CV", "OPEN") if status == "CV" else ("PIPE", status)
        link.line = line._replace(words=line.words[:last])


def _complete_pump(link: Link, line: Line) -> None:
    for index in range(3, len(line.words), 2):
        keyword = line.keyword(index, "keyword", ("HEAD", "POWER", "SPEED", "PATTERN"))
        line.word(index + 1, "value")
        link.keywords[keyword] = index + 1
    if ("HEAD" in link.keywords) == ("POWER" in link.keywords):
        raise line.error("a pump needs either HEAD and a curve's ID, or POWER and a number.")
    if "SPEED" in link.keywords:
        link.apply(line.not_negative(link.keywords["SPEED"], "speed"))


def _complete_valve(link: Link, line: Line) -> None:
    line.require("ID, start, end, diameter, type, setting, (minor loss), (curve)")
    link.kind = line.keyword(4, "type of valve", _VALVES)
    link.apply("ACTIVE" if link.kind == "GPV" else line.value(5, "setting"))


def _action(line: Line, index: int, link: Link) -> Action:
    if link.kind == "CV":
        raise line.error(f"'{link.line.id}' has a check valve, which sets itself.")
    if line.word(index, "status or setting")[:1].isalpha():
        return line.keyword(index, "status", ("OPEN", "CLOSED", "ACTIVE"))
    return line.value(index, "setting") if link.kind in _VALVES else line.not_negative(index, "setting")


def apply_controls(
    lines: list[Line], links: dict[str, Link], nodes: dict[str, Node], options: Options
) -> tuple[list[PressureSwitch], list[Line]]:
    """Apply the controls that are due at time zero. Returns those that watch a junction, and those that wait."""
    switches, waiting = [], []
    for line in lines:
        if line.says(len(line.words) - 1, "DISABLED"):
            continue
        link = line.look_up(1, "link", links)
        action = _action(line, 2, link)
        if line.keyword(3, "word after the status", ("IF", "AT")) == "AT":
            is_clock = line.keyword(4, "word after AT", ("TIME", "CLOCKTIME")) == "CLOCKTIME"
            is_due = line.seconds(5) % DAY == options.clock if is_clock else line.seconds(5) == 0
        else:
            node = line.look_up(5, "node", nodes)
            is_below = line.keyword(6, "comparison", ("BELOW", "ABOVE")) == "BELOW"
            if node.level is None:
                switches.append(
                    PressureSwitch(link, action, node, is_below, line.value(7, "pressure") * options.pressure)
                )
                continue
            level = line.value(7, "level") * options.length
            is_due = node.level <= level if is_below else node.level >= level
        if is_due:
            link.apply(action)
        else:
            waiting.append(line)
    return switches, waiting
