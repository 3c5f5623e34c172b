"""How an exchanger's UA changes with its flows, temperatures and condition: Goldberg's (16)–(18)."""

from cyclesim.maths import Value

from .._numbers import check_choice, checked, checked_span, elementwise, warn_outside, warn_where

FLOW_EXPONENT = 0.8
"""The default n of Nu ∝ Reⁿ Prᵐ: Dittus and Boelter's, for turbulent flow in a duct. Across tubes it is 0.6 to 0.7."""

PRANDTL_EXPONENT = 0.4
"""The default m of Nu ∝ Reⁿ Prᵐ: Dittus and Boelter's, for a fluid that is heated."""

HOT_SHARE = 0.5
"""The hot film's default share of the design resistance 1/UA. An assumption: the two films are alike."""

WALL_SHARE = 0.0
"""The wall's default share of the design resistance: an assumption. The cold film has what the other two leave."""

GAS_FLOW_LIMITS = (0.09, 5.0)
"""The flows, over design, between which the air in Goldberg's cooler stays turbulent."""

LIQUID_FLOW_LIMITS = (0.3, 20.0)
"""The same for its water, which thins as a low flow warms; at the design viscosity they start at 0.4."""

HEATING_FLOW_LIMITS = (0.15, 20.0)
"""The same for water at 60 to 70 °C, in a section that heats it."""


@elementwise
def property_factor(
    viscosity_ratio: Value,
    prandtl_ratio: Value,
    conductivity_ratio: Value,
    flow_exponent: Value = FLOW_EXPONENT,
    prandtl_exponent: Value = PRANDTL_EXPONENT,
) -> Value:
    """A film coefficient over its design value at equal mass flow: f = μ̄⁻ⁿ Pr̄ᵐ λ̄.

    Each ratio is the property at the stream's mean temperature over its design value. It follows from
    Nu ∝ Reⁿ Prᵐ and holds for one phase. Goldberg (2004), (16) and (17).
    """
    return (
        checked("viscosity_ratio", viscosity_ratio) ** -checked("flow_exponent", flow_exponent, "from 0 to 1")
        * checked("prandtl_ratio", prandtl_ratio) ** checked("prandtl_exponent", prandtl_exponent, "from 0 to 1")
        * checked("conductivity_ratio", conductivity_ratio)
    )


@elementwise
def conductance_ratio(
    hot_flow: Value,
    cold_flow: Value,
    *,
    hot_exponent: Value = FLOW_EXPONENT,
    cold_exponent: Value = FLOW_EXPONENT,
    hot_properties: Value = 1.0,
    cold_properties: Value = 1.0,
    hot_share: Value = HOT_SHARE,
    wall_share: Value = WALL_SHARE,
    fouling_factor: Value = 1.0,
    plugged: Value = 0.0,
    tube_side: str = "cold",
    hot_limits: tuple[float, float] | None = GAS_FLOW_LIMITS,
    cold_limits: tuple[float, float] | None = GAS_FLOW_LIMITS,
) -> Value:
    """UA over its design value, at mass flows Ḡ given over theirs. Goldberg (2004), (18).

        UA/UA₀ = B (1 − φ) / (s_hot/(f_hot Ḡ_hotⁿ) + s_wall + s_cold/(f_cold Ḡ_coldⁿ))

    The s are shares of the design resistance, with s_cold = 1 − s_hot − s_wall. Each side has its own
    exponent n, and its `property_factor` f as `hot_properties` or `cold_properties`. B is the
    `fouling_factor`, 1 when clean. A fraction φ of the tubes is `plugged`: their surface is lost, and Ḡ on
    the `tube_side` becomes Ḡ/(1 − φ) in the rest.

    A RangeWarning says where a side's Ḡ leaves its limits (see `flow_limits`); None turns it off.

    >>> round(float(conductance_ratio(0.5, 0.5)), 4)
    0.5743
    """
    check_choice("tube_side", tube_side, ("hot", "cold"))
    open_tubes = 1 - checked("plugged", plugged, "from 0 to below 1")
    hot = checked("hot_flow", hot_flow) / (open_tubes if tube_side == "hot" else 1)
    cold = checked("cold_flow", cold_flow) / (open_tubes if tube_side == "cold" else 1)
    hot_share = checked("hot_share", hot_share, "from 0 to 1")
    wall_share = checked("wall_share", wall_share, "from 0 to 1")
    cold_share = 1 - checked("hot_share + wall_share", hot_share + wall_share, "from 0 to 1")
    _warn_of_flow("hot", hot, hot_limits)
    _warn_of_flow("cold", cold, cold_limits)

    hot_film = _film("hot", hot, hot_exponent, hot_properties)
    cold_film = _film("cold", cold, cold_exponent, cold_properties)
    resistance = hot_share / hot_film + wall_share + cold_share / cold_film
    return checked("fouling_factor", fouling_factor) * open_tubes / resistance


def _warn_of_flow(side: str, flow: Value, limits: tuple[float, float] | None) -> None:
    if limits is not None:
        message = f"The {side} flow is {{:.3g}} of design, outside the range {{:.3g}} to {{:.3g}} "
        message += "in which its film coefficient follows a power law."
        warn_outside(flow, checked_span(f"{side}_limits", limits), message)


def _film(side: str, flow: Value, exponent: Value, properties: Value) -> Value:
    return checked(f"{side}_properties", properties) * flow ** checked(f"{side}_exponent", exponent, "from 0 to 1")


@elementwise
def plugged_loss_factor(plugged: Value, exponent: Value = None) -> Value:
    """The factor 1/(1 − φ)ⁿ on the tube side's pressure loss, with a fraction φ < 1 of the tubes plugged.

    The same flow passes through fewer tubes, and the loss goes with its velocity to the `exponent` n: 2 for
    rough tubes and local losses, about 1.8 for smooth ones. Unless given it is 2, with a RangeWarning above
    φ = 0.1, where the choice makes more than 2 % of difference.
    """
    share = checked("plugged", plugged, "from 0 to below 1")
    if exponent is None:
        message = "With {:.3g} of the tubes plugged, the loss depends on its exponent: give 2, or 1.8 for smooth tubes."
        warn_where(share > 0.1, message, share)
    return 1 / (1 - share) ** (2 if exponent is None else checked("exponent", exponent))


@elementwise
def flow_limits(
    design_reynolds: Value,
    viscosity_ratio: Value = 1.0,
    reynolds_limits: tuple[float, float] = (1e4, 5e6),
) -> tuple[Value, Value]:
    """The least and greatest flow, over design, that keep a side within its correlation: Ḡ = μ̄ Re/Re₀.

    The default Reynolds numbers are an assumption: they span developed turbulent flow in a tube.
    Goldberg (2004), chapter 5.
    """
    scale = checked("viscosity_ratio", viscosity_ratio) / checked("design_reynolds", design_reynolds)
    least, greatest = checked_span("reynolds_limits", reynolds_limits)
    return least * scale, greatest * scale
