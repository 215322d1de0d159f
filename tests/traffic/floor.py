"""Vehicles that obey the traffic control as real ones would: late, in any order, and knowing only what is released."""

import random

from floorwright.fleet.study import Study
from floorwright.plugin_api.dispatching import Task
from floorwright.simulation.starts import start_positions
from floorwright.traffic.dispatcher import Dispatcher
from floorwright.traffic.look_ahead import look_ahead
from floorwright.traffic.traffic import Traffic
from tests.fleet.plants import problem_of


class Floor:
    def __init__(self, network, starts, ahead=3, seed=0, choose=look_ahead):
        self.network, self.path, self.ahead = network, network.path, ahead
        self.traffic = Traffic(network)
        self.dispatcher = Dispatcher(self.traffic, choose)
        self.draw, self.now_s = random.Random(seed), 1.8e9
        self.at, self.base, self.lost, self.delivered = {}, {}, set(), []
        for pool, node in starts:
            self.add(pool, node)

    @classmethod
    def of(cls, plant, mix, **settings):
        problem = problem_of(plant)
        return cls(problem.ways, start_positions(problem.ways, mix, Study(problem)._tasks(0)), **settings)

    def add(self, pool, node):
        vehicle = self.dispatcher.add_vehicle(pool, node, self.now_s)
        self.at[vehicle], self.base[vehicle] = node, []
        return vehicle

    def submit(self, name, origin, destination):
        self.dispatcher.submit(Task(name, origin, destination, self.now_s, self.now_s))

    def step(self):
        """Lets one vehicle, chosen at random, do one thing. Returns whether any could."""
        self.now_s += self.draw.expovariate(1 / 3)
        self.dispatcher.dispatch(self.now_s)
        for vehicle in self.at:
            self.base[vehicle] += self.traffic.release(vehicle, self.now_s, self.ahead)
        self.assert_apart()
        able = [v for v in self.at if v not in self.lost and (self.base[v] or self.traffic.route(v)[0].stops)]
        if not able:
            return False
        vehicle = self.draw.choice(able)
        if self.base[vehicle]:
            for _ in range(self.draw.randint(1, len(self.base[vehicle]))):  # reports get lost
                waypoint = self.base[vehicle].pop(0)
                assert (waypoint.edge.origin, waypoint.edge.destination) == (self.at[vehicle], waypoint.node)
                self.at[vehicle] = waypoint.node
            self.traffic.reached(vehicle, self.at[vehicle], self.now_s)
        else:
            stop = self.traffic.route(vehicle)[0].stops[0]
            assert stop.action.value == "charge" or self.at[vehicle] in self.network.place_nodes[stop.place]
            if task := self.dispatcher.finish(vehicle, self.now_s):
                self.delivered.append(task.id)
        return True

    def run(self, steps=20_000):
        for _ in range(steps):
            if not self.step():
                return
        raise AssertionError("the vehicles never come to rest")

    def lose(self, vehicle):
        self.lost.add(vehicle)
        self.dispatcher.suspend(vehicle, self.now_s)

    def recover(self, vehicle):
        self.lost.remove(vehicle)
        self.dispatcher.resume(vehicle, self.now_s)

    def assert_apart(self):
        """Nothing is released to two vehicles at once."""
        owners = {}
        for vehicle, base in self.base.items():
            nodes = [self.path.nodes[node] for node in (self.at[vehicle], *(waypoint.node for waypoint in base))]
            held = {node.id for node in nodes if not node.bypass}
            held |= {frozenset((each.edge.origin, each.edge.destination)) for each in base}
            held |= {("block", name) for part in (*nodes, *(each.edge for each in base)) for name in part.blocks}
            for thing in held:
                assert owners.setdefault(thing, vehicle) == vehicle, f"two vehicles hold {thing}"
