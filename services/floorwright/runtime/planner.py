"""What a planner must supply; the search, the gRPC service and the client are the same for all four."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, ClassVar, Generic, TypeVar

from google.protobuf.descriptor import MethodDescriptor, ServiceDescriptor
from google.protobuf.message_factory import GetMessageClass

P = TypeVar("P")
S = TypeVar("S")

MAX_VIOLATIONS = 100


@dataclass(frozen=True)
class Violation:
    rule: str
    message: str


@dataclass(frozen=True)
class Verdict:
    """What the checker makes of a solution. The objective is minimised, and counts only with no violations."""

    objective: float = 0
    terms: Mapping[str, float] = field(default_factory=dict)
    violations: Sequence[Violation] = ()

    @classmethod
    def rejecting(cls, violations: Iterable[Violation]) -> "Verdict":
        """A verdict with the first violations of a lazy sequence, which may turn out to be empty."""
        return cls(violations=tuple(islice(violations, MAX_VIOLATIONS)))


class Planner(ABC, Generic[P, S]):
    """Turns messages into a problem `P` and a solution `S`, both picklable, and judges solutions.

    Faults are raised as InvalidInput, with paths that start inside the message that was passed.
    """

    name: ClassVar[str]
    service: ClassVar[ServiceDescriptor]
    improves: ClassVar[bool] = True
    """False where a lower objective need not be a better answer: the seed draws the evidence, or a search that is cut
    short only estimates. Such a planner has no islands or rounds, and begins afresh after a crash."""
    tidy_s: ClassVar[float] = 0
    """How long an algorithm may go on after it has reached the lower bound, to choose among equally good solutions."""
    further_calls: ClassVar[Mapping[str, Callable[[Any], Any]]] = {}
    """The service's other RPCs by name. Each answers a request at once, with no search."""

    @abstractmethod
    def read_problem(self, message: Any) -> P: ...

    @abstractmethod
    def read_solution(self, problem: P, message: Any) -> S: ...

    @abstractmethod
    def features(self, problem: P) -> Set[str]:
        """What an algorithm must support to be given this problem."""

    @abstractmethod
    def check(self, problem: P, solution: S) -> Verdict:
        """Shares no code with any algorithm. If it raises on a malformed solution, that one is rejected."""

    @abstractmethod
    def write_result(self, problem: P, solution: S) -> Any:
        """The result message of a solution that passed the check. Its summary may hold warnings and further terms."""

    @abstractmethod
    def samples(self) -> Iterable[Any]:
        """Small made-up problem messages that have a solution, from the plainest up, for the plugin test kit."""

    def lower_bound(self, problem: P) -> float | None:
        """No solution has a lower objective. Raises Infeasible where it is plain that there is none."""
        return None

    def handling_s(self, problem: P) -> float | None:
        """About how long it takes to pass the problem to a worker, and to write and show its result. With that, a
        search ends sooner where a problem is so large that the request would overrun its time limit."""
        return None

    def plain_algorithm(self) -> Callable[..., Iterable[S]] | None:
        """A picklable `solve` that needs no compiling, for requests that will not wait for that."""
        return None

    def solution_in(self, result: Any) -> Any:
        """The solution message of a result. It is the field of the type that a warm start has."""
        wanted = self.method("Solve").input_type.fields_by_name["warm_start"].message_type
        return next(getattr(result, each.name) for each in result.DESCRIPTOR.fields if each.message_type is wanted)

    def method(self, verb: str) -> MethodDescriptor:
        """The RPC that begins with Solve, Stream, Start, Evaluate or List."""
        return next(method for method in self.service.methods if method.name.startswith(verb))

    def request_type(self, verb: str) -> Any:
        return GetMessageClass(self.method(verb).input_type)

    def response_type(self, verb: str) -> Any:
        return GetMessageClass(self.method(verb).output_type)
