"""Blends and real mixtures, whose liquid and vapour differ in composition.

CoolProp gives the properties of each phase. Their equilibrium is found here, since its own flashes of a mixture
fail at scattered states and give no derivatives.
"""
