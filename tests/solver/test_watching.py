"""What a solve says of itself, and the order of its strategies."""

import logging

import pytest

import cyclesim
from cyclesim import networks
from cyclesim._command.main import main
from cyclesim._solver.strategies import STRATEGIES

NAMES = {strategy.name for strategy in STRATEGIES}


def test_a_first_solve_starts_from_nothing_and_the_next_from_it():
    net = networks.regenerative_gas_turbine()
    first, second = net.solve().statistics, net.set({"air.T": 295}).solve().statistics
    assert first["strategies"][0] == "block by block" and set(first["strategies"]) <= NAMES
    assert second["strategies"] == ["warm start"]
    assert 0 < second["iterations"] <= second["evaluations"] < first["evaluations"]
    assert first["seconds"] > 0


def test_the_same_problem_takes_the_same_way_every_time():
    first, second = (networks.combined_cycle().solve().statistics for _ in range(2))
    assert {**first, "seconds": 0} == {**second, "seconds": 0}


def test_the_logger_names_each_strategy_as_it_is_tried(caplog):
    with caplog.at_level(logging.INFO, "cyclesim"):
        statistics = networks.regenerative_gas_turbine().solve().statistics
    *tried, end = caplog.messages
    assert [message.partition(" on ")[0] for message in tried] == statistics["strategies"]
    assert end.startswith(f"solved: {statistics['iterations']} iterations, {statistics['evaluations']} evaluations")


def test_the_logger_says_when_a_solve_fails(caplog):
    with caplog.at_level(logging.INFO, "cyclesim"), pytest.raises(cyclesim.SolveError):
        networks.simple_gas_turbine().set({"combustor.outlet.T": 400}).solve()
    assert caplog.messages[-1].startswith("not solved")


def test_the_command_shows_the_log_only_when_asked(tmp_path, capsys):
    networks.simple_gas_turbine().save(file := tmp_path / "plant.toml")
    assert main(["solve", str(file), "--verbose"]) == 0
    assert "block by block on" in capsys.readouterr().err
    assert main(["solve", str(file)]) == 0
    assert capsys.readouterr().err == ""
