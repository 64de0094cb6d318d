from collections.abc import Callable, Iterable, Sequence

_Fingerprint = tuple[int, int, int, int, int]
_Block = tuple[int, Iterable[tuple[int, _Fingerprint]], int, int]
_Tick = Callable[[int], None]

FRACTION_BITS: int

def usable_kernels() -> list[str]: ...

class Ring:
    def __init__(
        self,
        classes: int,
        key_prime: int,
        check_prime: int,
        step_up: _Fingerprint,
        step_down: _Fingerprint,
        turn_up: _Fingerprint,
        turn_down: _Fingerprint,
        /,
    ) -> None: ...

class Selections:
    def __init__(self, ring: Ring, block: _Block, /) -> None: ...
    @property
    def bytes(self) -> int: ...

class Half:
    def __init__(
        self, ring: Ring, sliding_item: _Block, outer: _Block, inner: _Block, tick: _Tick, /
    ) -> None: ...
    @property
    def entries(self) -> int: ...
    @property
    def bytes(self) -> int: ...

class Join:
    def __init__(
        self, left: Half, right: Half, guesses: Selections, filter_words: int, kernel: str, /
    ) -> None: ...
    @property
    def bytes(self) -> int: ...
    def search(
        self,
        classes: tuple[int, int, int],
        guesses: tuple[int, int],
        origin: _Fingerprint,
        excess: tuple[int, int],
        tick: _Tick,
        emit: Callable[[list[int], list[int], list[int]], None],
        /,
    ) -> None: ...

class PairTable:
    def __init__(
        self,
        ring: Ring,
        outer: _Block,
        inner: _Block,
        slices: int,
        negate_buckets: bool,
        tick: _Tick,
        /,
    ) -> None: ...
    @property
    def entries(self) -> int: ...
    @property
    def bytes(self) -> int: ...

class Dissector:
    def __init__(
        self,
        table: PairTable,
        filter_words: int,
        survivors: int,
        chunk: int,
        bucket_depth: int,
        kernel: str,
        /,
    ) -> None: ...
    @property
    def bytes(self) -> int: ...
    def search(
        self,
        tables: list[PairTable],
        first_class: int,
        class_count: int,
        origin: _Fingerprint,
        tick: _Tick,
        emit: Callable[[list[int]], None],
        /,
    ) -> None:
        """The tables are the left side's rows and columns, then the right side's."""

def xxh3_of_word(value: int, seed: int, /) -> int: ...

class Walk:
    def __init__(
        self,
        lists: list[tuple[list[int], int, int]],
        prime: int,
        across_only: bool,
        table_size: int,
        /,
    ) -> None: ...
    @property
    def bytes(self) -> int: ...
    def search(
        self, seed: int, trials: int, tick: _Tick, emit: Callable[[int, int], None], /
    ) -> None: ...

_Rows = Sequence[Sequence[float]]
_Matrix = list[list[float]]

def inner_products(xs: _Rows, ys: _Rows, tick: _Tick, /) -> _Matrix: ...
def frame_and_dual(rows: _Rows, dimension: int, tick: _Tick, /) -> tuple[_Matrix, _Matrix]: ...
def reduce(
    rows: _Rows, block: int, effort: int, tick: _Tick, /
) -> tuple[bool, _Matrix, _Matrix, int]:
    """Whether doubles sufficed, the transform, its transposed inverse, and the effort in ns."""

_Level = tuple[
    Sequence[float], Sequence[float], float, int, int, float, Sequence[tuple[int, float]]
]

class Tree:
    def __init__(
        self, levels: Sequence[_Level], halved: bool, single: bool, kernel: str, /
    ) -> None: ...
    @property
    def bytes(self) -> int: ...
    @property
    def search_bytes(self) -> int: ...
    def sample_bytes(self, population: int, /) -> int: ...
    def sample(
        self, squares: list[float], population: int, seed: int, tick: _Tick, /
    ) -> list[float]: ...
    def search(
        self,
        squares: list[float],
        splits: Sequence[tuple[int, int]],
        units: tuple[int, int],
        tick: _Tick,
        emit: Callable[[list[int]], None],
        /,
    ) -> None: ...
