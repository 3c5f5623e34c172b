"""The generator and the motor."""

from cyclesim import symbols
from cyclesim.maths import Value
from cyclesim.modelling import (
    ANGULAR_SPEED,
    FRACTION,
    NUMBER,
    POWER,
    Component,
    Conditions,
    Equations,
    Expect,
    Members,
    Option,
    Quantity,
    Require,
    assumed,
    derived,
    law,
)

from ..relations.curves import Curve


class ElectricMachine(Component):
    """Its electric power counts in `plant.power`, in place of the power of what it is coupled to."""

    machines = Members("the machines or Shafts that it is coupled to", of=Component, exclusive=True)
    efficiency_curve = Option(
        "efficiency against load; if `efficiency` is given too, the curve is scaled to it",
        read=lambda value, place: Curve.of(value, place, NUMBER, FRACTION),
        write=Curve.pairs,
        file=True,
    )
    no_load_share = Quantity(
        FRACTION,
        "off design, with no curve: the share of the rated loss that stays at no load; the default is an assumption",
        default=0.4,
    )
    speed = Quantity(ANGULAR_SPEED, "speed of rotation, which maps and curves follow", optional=True, above=0)

    held = ("rated_power",)

    def taken(self) -> Value:
        raise NotImplementedError

    def delivered(self) -> Value:
        raise NotImplementedError

    def coupled_power(self) -> Value:
        """What its machines give it; negative if it drives them."""
        return sum(machine.shaft_power() for machine in self.machines)

    @assumed(POWER, "the output at full load; by default that at the design point", above=0)
    def rated_power(self) -> Value:
        return self.delivered()

    @derived(NUMBER, "output over rated_power")
    def load(self) -> Value:
        return self.delivered() / self.rated_power if self.given("rated_power") else 1.0

    @derived(POWER, "power lost as heat")
    def heat_loss(self) -> Value:
        return self.taken() - self.delivered()

    @derived(FRACTION, "output over input", typical=0.97)
    def efficiency(self) -> Value:
        return self.delivered() / self.taken()

    @efficiency.when_fixed
    def _efficiency(self, efficiency: Value) -> Equations:
        yield "efficiency", self.delivered() - efficiency * self.taken()

    def _reads_curve(self) -> bool:
        return self.efficiency_curve is not None and (self.off_design or not self.given("efficiency"))

    def equations(self) -> Equations:
        if self._reads_curve() and not self.off_design:
            yield from self._efficiency(self.efficiency_curve(self.load))

    @law("efficiency")
    def part_load_efficiency(self) -> Equations:
        """Without a curve, the iron and friction losses stay, and the copper loss goes with the load squared."""
        design, curve = self.design, self.efficiency_curve
        if curve is None:
            yield "losses", self.heat_loss - design.heat_loss * self._loss_at(self.load) / self._loss_at(design.load)
        else:
            yield "efficiency curve", self.efficiency - design.efficiency * curve(self.load) / curve(design.load)

    def _loss_at(self, load: Value) -> Value:
        return self.no_load_share + (1 - self.no_load_share) * load * load

    def conditions(self) -> Conditions:
        yield Require(
            self.heat_loss + 1e-9 * self.taken(), "it would deliver {:.4g} W more than it takes", -self.heat_loss
        )
        if self.given("rated_power"):
            yield Expect(1.1 - self.load, "it is overloaded, at {:.0%} of its rated_power", self.load)
        if self._reads_curve():
            least, most = self.efficiency_curve.span
            message = f"at a load of {{:.3g}} it is off its efficiency_curve, which spans {least:g} to {most:g}"
            yield Expect((self.load - least + 1e-9) * (most - self.load + 1e-9), message, self.load)


class Generator(ElectricMachine):
    """Turns the net power of turbines or Shafts into electricity, which is what then counts in `plant.power`.

        power = efficiency × mechanical_power

    Off design the efficiency follows its curve, or else the loss ∝ no_load_share + (1 − no_load_share) load².
    Range: it warns above 110 % of its `rated_power`. Source: constant iron and friction losses, and I²R.
    """

    symbol = symbols.GENERATOR

    power = Quantity(POWER, "electric power delivered", at_least=0)
    mechanical_power = Quantity(POWER, "power taken from its machines", at_least=0)

    def taken(self) -> Value:
        return self.mechanical_power

    def delivered(self) -> Value:
        return self.power

    def equations(self) -> Equations:
        yield from super().equations()
        yield "power balance", self.mechanical_power - self.coupled_power()

    def plant_power(self) -> Value:
        return self.power


class Motor(ElectricMachine):
    """Drives compressors, pumps or Shafts. The electricity that it draws is what then counts in `plant.power`.

        mechanical_power = efficiency × power

    Off design the efficiency follows its curve, or else the loss ∝ no_load_share + (1 − no_load_share) load².
    Range: it warns above 110 % of its `rated_power`. Source: constant iron and friction losses, and I²R.
    """

    symbol = symbols.MOTOR

    power = Quantity(POWER, "electric power drawn", at_least=0)
    mechanical_power = Quantity(POWER, "power given to its machines", at_least=0)

    def taken(self) -> Value:
        return self.power

    def delivered(self) -> Value:
        return self.mechanical_power

    def equations(self) -> Equations:
        yield from super().equations()
        yield "power balance", self.mechanical_power + self.coupled_power()

    def plant_power(self) -> Value:
        return -self.power
