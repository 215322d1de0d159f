"""What a vehicle has done with a load, as far as there is evidence. Where there is none, a person is asked."""

import math
from dataclasses import dataclass

from floorwright.fleet_control.dialect import Document
from floorwright.fleet_control.haulage import Haulage
from floorwright.fleet_control.settings import Quirk, VehicleSettings
from floorwright.fleet_control.standing import Standing
from floorwright.fleet_control.state import FAILED, State
from floorwright.fleet_control.transport import Transport
from floorwright.traffic.movement import Action, Stop

ACTION_TYPES = {Action.PICK: "pick", Action.DROP: "drop", Action.CHARGE: "startCharging"}


@dataclass
class Job:
    """A stop that has been sent as an action. Nothing is released beyond it."""

    stop: Stop
    action: Document
    boots: int
    """How often the vehicle had restarted before."""
    status: str = ""
    """As it was last listed."""
    begun: bool = False
    """For charging: whether the vehicle has been seen to charge."""

    @property
    def id(self) -> str:
        return str(self.action["actionId"])

    @property
    def is_running(self) -> bool:
        return self.status not in ("", "WAITING")


class Cargo:
    def __init__(self, vehicle: VehicleSettings, standing: Standing, haulage: Haulage) -> None:
        self.senses: bool | None = False if Quirk.NO_LOAD_SENSOR in vehicle.quirks else None
        """Whether an empty `loads` means that it is empty. Some vehicles send one whatever they carry."""
        self.doubt: Transport | None = None
        """Of a load that may or may not be aboard. Its origin is where the load was last known."""
        self._name, self._quirks, self._standing, self._haulage = vehicle.id, vehicle.quirks, standing, haulage
        self._answer = ""
        """Where a person has said that its load is."""
        self._seen_aboard = False
        self._picked_s = math.inf

    def hear(self, state: State) -> None:
        if state.loaded and Quirk.NO_LOAD_SENSOR not in self._quirks:
            self.senses = self._seen_aboard = True

    def loaded(self, state: State) -> bool | None:
        return state.loaded if self.senses else None

    def finish(self, job: Job, state: State, now_s: float) -> None:
        if job.stop.action is Action.PICK:
            self.senses, self._seen_aboard, self._picked_s = bool(self.senses), bool(state.loaded), now_s
        self._answer = ""
        self._haulage.finish(self._name, self._standing.number, job.stop, now_s)

    def was_done(self, job: Job, state: State, there: bool, restarted: bool) -> bool | None:
        """For a pick or a drop whose order has ended without reporting it finished. None if nothing tells."""
        loaded, picks = self.loaded(state), job.stop.action is Action.PICK
        if loaded is not None and loaded is not picks:
            return False
        if job.status == FAILED or not (there or job.is_running or self._standing.is_astray(state)):
            return None if loaded else False  # a load that has gone without a drop is `is_missing`
        if loaded is not None:
            return there or None
        return True if there and not restarted and Quirk.RESETS_ORDER in self._quirks else None

    @property
    def load(self) -> str:
        """The one that it carries, or may carry."""
        vehicle = self._standing.vehicle if self._standing.present else None
        return (
            self.doubt.load
            if self.doubt
            else str(vehicle.task.id)
            if vehicle and vehicle.task and vehicle.loaded
            else ""
        )

    def is_missing(self, state: State, grace_s: float, now_s: float) -> bool:
        """Whether it or a person says that its load is gone. A sensor may be late after a pick."""
        sensed = self.loaded(state) is False and (self._seen_aboard or now_s - self._picked_s > grace_s)
        return bool(self.load) and not self.doubt and (sensed or self._answer not in ("", self._name))

    def give_up(self, now_s: float) -> None:
        """The load is off the vehicle, and nobody knows where."""
        task = self._standing.vehicle.task
        assert task
        self._haulage.drop(str(task.id), now_s)
        self._answer = ""

    def question(self, now_s: float) -> None:
        task = self._standing.vehicle.task
        assert task
        self.doubt, self._answer = self._haulage.set_aside(self._name, str(task.id), now_s), ""

    def take_over(self, state: State, now_s: float) -> None:
        standing, can_tell = self._standing, None if state.loaded is None else self.senses
        self.doubt = self._haulage.take_over(
            self._name, standing.number, standing.route[0].node, state, can_tell, now_s
        )

    def answer(self, place: str) -> None:
        """A person has said where the load is, which may be where it was."""
        self._answer = place

    def forget(self) -> None:
        if self.doubt:
            self._haulage.take_back(self.doubt.load)
        self.doubt, self._answer = None, ""

    def trouble(self, state: State, now_s: float) -> str:
        """For a vehicle that is on its route and has no action to do."""
        standing, haulage = self._standing, self._haulage
        if doubt := self.doubt:
            place = self._answer or haulage.place_of(doubt.load) or doubt.origin
            if place == doubt.origin and not self._answer:
                cure = "resume it, and say where the load is. If it always ends orders so, see its quirks"
                return f'it is not known whether it carries load "{doubt.load}"; {cure}'
            self.forget()
            if place == self._name:
                haulage.reclaim(self._name, standing.number, now_s, doubt)
        if self.loaded(state) and not (standing.vehicle.loaded or standing.vehicle.task):
            haulage.reclaim(self._name, standing.number, now_s)
        strange = self.loaded(state) and not standing.vehicle.loaded
        return "it carries a load that is not known; take it off" if strange else ""
