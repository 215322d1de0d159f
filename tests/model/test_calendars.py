import pytest

from floorwright import InvalidInput
from floorwright.model.plant import build_plant
from floorwright.model.units import HOUR
from tests.scheduling.judging import posed


def hours_of(calendar, until_h, plant="", overtime=False):
    text = f"{plant}\ncalendars: [{{id: c, {calendar}}}]\nstations: [{{id: m, calendar: c}}]"
    windows = build_plant(posed(text).plant).stations[0].calendar.windows(until_h * HOUR, overtime)
    stretches = zip((windows.opens / HOUR).tolist(), (windows.closes / HOUR).tolist(), strict=True)
    return [(opens, closes) for opens, closes in stretches if opens < until_h]


def test_with_no_start_time_hour_0_is_monday_midnight():
    assert hours_of('shifts: [{days: [Tuesday, sun], start: "22:00", end: "6:00"}]', 168) == [
        (0, 6),
        (46, 54),
        (166, 174),
    ]


def test_a_range_of_days_may_run_over_the_weekend():
    assert hours_of('shifts: [{days: [Sat - Mon, wed-wed], start: "8:00", end: "9:00"}]', 168) == [
        (24 * day + 8, 24 * day + 9) for day in (0, 2, 5, 6)
    ]


def test_breaks_are_cut_out_and_overtime_is_added_on_request():
    calendar = (
        'shifts: [{start: "08:00", end: "12:00"}, {start: "12:00", end: "16:00"}], '
        'breaks: [{start: "10:00", end: "10:30"}], overtime: [{start: "16:00", end: "18:00"}]'
    )
    assert hours_of(calendar, 24) == [(8, 10), (10.5, 16)]
    assert hours_of(calendar, 24, overtime=True) == [(8, 10), (10.5, 18)]


@pytest.mark.parametrize(
    ("start", "nights"),
    [("2027-03-27T12:00:00+01:00", [(10, 17), (33, 41)]), ("2027-10-30T12:00:00+02:00", [(10, 19), (35, 43)])],
)
def test_a_night_shift_is_shorter_or_longer_when_the_clocks_change(start, nights):
    plant = f'start_time: "{start}"\ntime_zone: Europe/Berlin'
    assert hours_of('shifts: [{start: "22:00", end: "06:00"}]', 48, plant) == nights


def test_a_calendar_can_follow_the_clocks_of_another_zone():
    plant = 'start_time: "2027-01-04T00:00:00Z"\ntime_zone: Europe/London'
    assert hours_of('time_zone: Asia/Kolkata, shifts: [{start: "08:00", end: "16:00"}]', 24, plant) == [(2.5, 10.5)]


def test_a_holiday_drops_weekly_shifts_but_not_one_given_for_its_date():
    calendar = (
        'holidays: ["2027-01-05"], '
        'shifts: [{start: "08:00", end: "16:00"}, {dates: ["2027-01-05"], start: "09:00", end: "11:00"}]'
    )
    assert hours_of(calendar, 72, 'start_time: "2027-01-04T00:00:00Z"') == [(8, 16), (33, 35), (56, 64)]


@pytest.mark.parametrize(
    ("calendar", "fault"),
    [
        ('shifts: [{start: "8 am", end: "16:00"}]', r'shifts\[0\].start: "8 am" is not a time of day'),
        ('shifts: [{days: [thur], start: "08:00", end: "16:00"}]', 'did you mean "thu"'),
        ("time_zone: Europe/Berln", 'did you mean "Europe/Berlin"'),
        ('holidays: ["2027-01-05"]', "give the plant a start_time"),
        ('holidays: ["05/01/2027"]', 'write it as "YYYY-MM-DD"'),
    ],
)
def test_a_faulty_calendar_is_refused_with_the_cure(calendar, fault):
    with pytest.raises(InvalidInput, match=fault):
        hours_of(calendar, 24)


def test_a_shift_or_maintenance_for_some_stations_leaves_the_others_as_they_were():
    plant = build_plant(
        posed("""
calendars: [{id: c, shifts: [{start: "08:00", end: "16:00"}, {start: "16:00", end: "18:00", only: [m-2, n, fitters]}]}]
crews: [{id: fitters, calendar: c}, {id: others, calendar: c}]
stations:
  - {id: m, count: 2, calendar: c, maintenance: [{start_h: 1, end_h: 2, only: [m-1]}, {start_h: 3, end_h: 4}]}
  - {id: n, calendar: c}
""").plant
    )
    calendars = [each.calendar for each in (*plant.stations, *plant.crews)]
    assert [calendar.windows(HOUR).closes[0] / HOUR for calendar in calendars] == [16, 18, 18, 18, 16]
    assert [calendar.id for calendar in calendars] == ["c", "c (m-2)", "c (m-2)", "c (m-2)", "c"]
    assert [len(station.maintenance_s) for station in plant.stations] == [2, 1, 0]


def test_a_shift_for_a_station_that_has_another_calendar_is_refused():
    with pytest.raises(InvalidInput, match=r'shifts\[1\].only: no station or crew "n" has calendar "c"'):
        hours_of('shifts: [{start: "8:00", end: "9:00"}, {start: "9:00", end: "10:00", only: [n]}]', 24)
