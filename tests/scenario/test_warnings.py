"""Settings that would give a misleading result get a word."""

import pytest

import flada
from flada_pipeline import load_scenario
from flada_pipeline.config.overrides import spell


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"movement": {"speed_m_per_s": 1}}, "movement.speed_m_per_s has no effect, since movem"),
        ({"Tilt": {"Polar deg": 10}}, "tilt.polar_deg has no effect, since tilt is flat"),
        ({"mac": {"guard_ns": 1600}}, "mac.guard_ns has no effect, since mac is none"),
        ({"allocator": {"effort": 2}}, "allocator.effort has no effect, since flada has no such"),
        ({"survey": {"where": {"floor": 2}}}, "survey.where.floor has no effect, since survey.f"),
    ],
)
def test_python_says_of_a_key_without_effect_what_the_command_line_says(warned, settings, message):
    scenario = flada.Scenario(**settings)
    (said,) = warned
    assert said.startswith(message)
    assert scenario.steps == 1
    warned.clear()
    try:
        load_scenario(*(f"{key}={spell(value)}" for key, value in settings.items()))
    except flada.InputError as error:
        warned.add(str(error))
    assert warned == {said}


def test_of_copied_settings_only_the_changed_keys_are_warned_of(warned):
    settings = load_scenario("movement=waypoint", "room=large").settings
    flada.Scenario(**settings)
    assert not warned
    settings["tilt"]["azimuth_deg"] = 10
    flada.Scenario(**settings)
    assert warned == {"tilt.azimuth_deg has no effect, since tilt is flat"}
