import re

from cyclesim import components
from cyclesim._command.main import main
from cyclesim._display.reference import Block, blocks, groups
from cyclesim.modelling import Component


class JetPump(Component):
    """Entrains one stream
    with another.

        m₃ = m₁ + m₂        |Δp| > 0
          h₃ = …

    It holds for
    - gases, and for
      vapours;
    - liquids.
    """


class Bare(Component):
    """Only a law.

        p₂ = p₁
    """  # fmt: skip


def test_equations_keep_their_layout_and_prose_is_joined():
    assert blocks(JetPump) == [
        Block("Entrains one stream with another."),
        Block("m₃ = m₁ + m₂        |Δp| > 0\n  h₃ = …", is_code=True),
        Block("It holds for"),
        Block("- gases, and for vapours;"),
        Block("- liquids."),
    ]
    assert blocks(Bare) == [Block("Only a law."), Block("p₂ = p₁", is_code=True)]


def test_describe_prints_equations_as_they_are(capsys):
    assert main(["describe", "JetPump"]) == 0
    assert "\n    m₃ = m₁ + m₂        |Δp| > 0\n      h₃ = …\n" in capsys.readouterr().out


def test_types_are_grouped_by_their_package():
    types = {name: getattr(components, name) for name in ("Turbine", "Pipe", "Compressor")}
    found = [(group.title, list(group.types)) for group in groups(types)]
    assert found == [("Channels", ["Pipe"]), ("Machines", ["Compressor", "Turbine"])]


def test_every_default_that_is_not_ideal_names_its_source_or_is_an_assumption():
    types = [one for one in map(vars(components).get, components.__all__) if hasattr(one, "symbol")]
    unexplained = [
        f"{cls.__name__}.{name}"
        for cls in types
        for name, quantity in cls._declared.items()
        if quantity.default not in (None, 0, 1)
        and not name.startswith("_")
        and not re.search(r"assumption|[A-Z]\w+'s|\(\d{4}\)|(IEC|ISO) \d", quantity.description)
        and "other default is an assumption" not in " ".join((cls.__doc__ or "").split())
    ]
    assert unexplained == []
