"""The built-in layout algorithms: our engines, which `auto` picks, and the papers' methods."""

from collections.abc import Sequence, Set

from floorwright.sdk import Algorithm, Parameter, hookimpl, lazy

RULES = frozenset({"fixed", "keep-clear", "max-moves", "pairs", "rotation"})


@hookimpl
def floorwright_algorithms() -> list[Algorithm]:
    return [*_engines(), *_papers()]


def _engines() -> list[Algorithm]:
    return [
        _algorithm(
            "yard-sweep",
            "Tries every number of workstations, and searches release order and priorities for each.",
            ("yard.sweep:solve", "yard.dispatch"),
            {"yard", "counts"},
            [Parameter("rounds", 1000, "Most trials for each number of workstations.", 0)],
            rank=20,
            time_limit_s=1.5,
        ),
        _algorithm(
            "yard-siting",
            "The sweep, and then a search over the slots of the workstations with travel time counted.",
            ("yard.siting:solve", "yard.travel"),
            {"yard", "counts", "travel"},
            rank=10,
        ),
        _algorithm(
            "yard-mixes",
            "Tries numbers of each kind of workstation in the simulated shop, with its shifts, tools and set-ups.",
            ("yard.mixes:solve", "yard.mixes"),
            {"yard-mix", "counts"},
            [Parameter("tries", 300, "Most changes of a mix or of the order of the loads.", 0)],
            rank=5,
            time_limit_s=5,
        ),
        _algorithm(
            "locations-tabu",
            "Robust tabu search inside a small population, for stations in given locations.",
            ("locations.memetic:solve", "locations.memetic"),
            {"locations", *RULES},
            [_population(20), Parameter("iterations_per_location", 10, "Length of the tabu search of each child.", 1)],
            rank=10,
        ),
        _algorithm(
            "single-row-insertion",
            "Iterated insertion inside a small population, for a single row with no further rules.",
            ("rows.single:solve", "rows.single"),
            {"single-row"},
            [_population(12)],
            rank=20,
            time_limit_s=5,
        ),
        _algorithm(
            "double-row-annealing",
            "Anneals the two sequences and their gaps, for a double row with no further rules.",
            ("rows.double:solve", "rows.double"),
            {"double-row"},
            rank=20,
            time_limit_s=5,
        ),
        _algorithm(
            "rows-annealing",
            "Anneals order, row breaks, offsets and transfer stations, under any rules.",
            ("rows.annealing:solve", "rows.annealing"),
            {"single-row", "double-row", "multi-row", "tandem", "walls", *RULES},
            rank=10,
        ),
        _algorithm(
            "free-annealing",
            "Anneals the positions of stations that may stand anywhere, and lets the lanes choose among its layouts.",
            ("free.annealing:solve", "free.annealing"),
            {"free", *RULES},
            rank=10,
        ),
        _algorithm(
            "loop-search",
            "Judges each layout of an AGV loop by its schedule: all of them if they are few, or else by annealing.",
            ("loop.search:solve", "loop.search"),
            {"agv-loop", *RULES},
            [Parameter("enumerate", True, "Whether to try every layout where that takes about a second or less.")],
            rank=10,
        ),
        _algorithm(
            "conveyor-annealing",
            "Anneals the cells and the shortcuts of a conveyor together.",
            ("conveyor.annealing:solve", "conveyor.annealing"),
            {"conveyor-loop", *RULES},
            rank=10,
        ),
    ]


def _papers() -> list[Algorithm]:
    return [
        _algorithm(
            "yard-nsga2",
            "NSGA-II over a bit string of slots, after Chen, Tran, Tiong, Chen and Cai.",
            ("yard.nsga:solve", "yard.travel"),
            {"yard", "travel"},
            [
                *_genetic(population=500, generations=1000, crossover=0.6, mutation=0.2),
                Parameter("workstation_probability", 0.1, "Chance that a slot starts as a workstation.", 0, 1),
            ],
            time_limit_s=60,
        ),
        _algorithm(
            "rows-nsga-ts",
            "NSGA-II with tabu search, in rows that wrap at the wall, after Li and Li.",
            ("rows.nsga_ts:solve", "rows.chromosome"),
            {"multi-row", "tandem"},
            [*_genetic(population=200, generations=200, crossover=0.9, mutation=0.2), _tabu_iterations(50)],
            time_limit_s=60,
        ),
        _algorithm(
            "rows-ga-sa",
            "A genetic algorithm with annealed acceptance for each of 21 weights, the baseline of Li and Li.",
            ("rows.nsga_ts:solve_by_weights", "rows.chromosome"),
            {"multi-row", "tandem"},
            _genetic(population=10, generations=200, crossover=0.9, mutation=0.2),
            time_limit_s=60,
        ),
        _algorithm(
            "loop-ga-tabu",
            "Schedule, closeness ratings, genetic algorithm and tabu search in turn, after Fujihara and Osaki.",
            ("loop.closeness:solve", "loop.search"),
            {"agv-loop", *RULES - {"max-moves"}},
            [
                *_genetic(population=20, generations=10, mutation=0.05),
                _tabu_iterations(10),
                Parameter("starts", 1, "Random layouts to start from, for each priority rule.", 1, 100_000),
            ],
        ),
        _algorithm(
            "conveyor-ga",
            "A genetic algorithm with greedy shortcuts for each layout, after Lasrado and Nazzal.",
            ("conveyor.genetic:solve", "conveyor.annealing"),
            {"conveyor-loop", *RULES - {"max-moves"}},
            _genetic(population=100, crossover=0.8, mutation=0.4),
        ),
        _algorithm(
            "conveyor-two-step",
            "The layout first and greedy shortcuts second, the baseline of Lasrado and Nazzal.",
            ("conveyor.annealing:solve_in_two_steps", "conveyor.annealing"),
            {"conveyor-loop", *RULES},
        ),
    ]


def _algorithm(
    name: str,
    description: str,
    code: tuple[str, str],
    features: Set[str],
    parameters: Sequence[Parameter] = (),
    rank: int = 0,
    time_limit_s: float = 10,
) -> Algorithm:
    """`code` names the function that solves and the module whose `prepare` loads its kernels."""
    return Algorithm(
        name=name,
        planner="layout",
        description=description,
        features=features,
        parameters=parameters,
        solve=lazy(f"{__name__}.{code[0]}"),
        prepare=lazy(f"{__name__}.{code[1]}:prepare"),
        rank=rank,
        default_time_limit_s=time_limit_s,
    )


def _genetic(
    *, population: int, mutation: float, generations: int | None = None, crossover: float | None = None
) -> list[Parameter]:
    parameters = [
        Parameter("population", population, "Individuals in a generation.", 4, 100_000),
        Parameter("mutation_probability", mutation, "Chance of a mutation.", 0, 1),
    ]
    if generations is not None:
        parameters.append(Parameter("generations", generations, "Most generations.", 0))
    if crossover is not None:
        parameters.append(Parameter("crossover_probability", crossover, "Chance that two parents are crossed.", 0, 1))
    return parameters


def _population(default: int) -> Parameter:
    return Parameter("population", default, "Layouts that are kept to be crossed.", 2, 1000)


def _tabu_iterations(default: int) -> Parameter:
    return Parameter("tabu_iterations", default, "Iterations of each tabu search.", 0)
