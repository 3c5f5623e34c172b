"""The equipment. The relations that it uses are in `cyclesim.components.relations`."""

from ._aero.intake import Intake
from ._aero.momentum_mixer import MomentumMixer
from ._aero.nozzle import Nozzle
from ._channels.consumer import CoolingConsumer, HeatConsumer
from ._channels.exchanger_channel import HeatExchangerChannel
from ._channels.nodes import Boundary, Plenum
from ._channels.pipe import Pipe
from ._channels.pump import PumpChannel
from ._channels.seal import LabyrinthSeal
from ._channels.throttles import Orifice, Restriction
from ._channels.valves import ControlValve, FlowControlValve, PressureReducingValve, PressureSustainingValve
from ._channels.vortices import ForcedVortex, FrameChange, FreeVortex
from ._channels.wall import Wall
from ._combustion.combustor import Combustor
from ._combustion.reactor import Reactor
from ._control.controller import Controller
from ._evaporative.cooler import EvaporativeCooler
from ._evaporative.tower import CoolingTower
from ._exchangers.condenser import Condenser
from ._exchangers.feed_heater import FeedHeater
from ._exchangers.heat_exchanger import HeatExchanger, Intercooler, Regenerator
from ._exchangers.heater import Cooler, Heater
from ._exchangers.tubular_regenerator import TubularRegenerator
from ._machines.compressor import Compressor
from ._machines.cooled_turbine import CooledTurbine
from ._machines.electric import Generator, Motor
from ._machines.pump import Pump
from ._machines.shaft import Shaft
from ._machines.turbine import Turbine
from ._piping.drum import Drum
from ._piping.junctions import Mixer, Splitter
from ._piping.knock_out import KnockOut
from ._piping.separator import Separator
from ._piping.terminals import Sink, Source
from ._piping.valve import Duct, Valve
from ._storage.solid import Solid
from ._storage.tank import Tank

__all__ = [
    "Boundary",
    "Combustor",
    "Compressor",
    "Condenser",
    "ControlValve",
    "Controller",
    "CooledTurbine",
    "Cooler",
    "CoolingConsumer",
    "CoolingTower",
    "Drum",
    "Duct",
    "EvaporativeCooler",
    "FeedHeater",
    "FlowControlValve",
    "ForcedVortex",
    "FrameChange",
    "FreeVortex",
    "Generator",
    "HeatConsumer",
    "HeatExchanger",
    "HeatExchangerChannel",
    "Heater",
    "Intake",
    "Intercooler",
    "KnockOut",
    "LabyrinthSeal",
    "Mixer",
    "MomentumMixer",
    "Motor",
    "Nozzle",
    "Orifice",
    "Pipe",
    "Plenum",
    "PressureReducingValve",
    "PressureSustainingValve",
    "Pump",
    "PumpChannel",
    "Reactor",
    "Regenerator",
    "Restriction",
    "Separator",
    "Shaft",
    "Sink",
    "Solid",
    "Source",
    "Splitter",
    "Tank",
    "TubularRegenerator",
    "Turbine",
    "Valve",
    "Wall",
]
