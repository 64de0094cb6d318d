"""Many short texts in one buffer, where a list would take sixty bytes more for each."""

from array import array
from collections.abc import Iterable, Sequence
from typing import overload


class Labels(Sequence[str]):
    def __init__(self, texts: Iterable[str] = ()) -> None:
        self._bytes, self._ends = bytearray(), array("Q", [0])
        for text in texts:
            self.append(text)

    def append(self, text: str) -> None:
        self._bytes += text.encode(errors="surrogatepass")
        self._ends.append(len(self._bytes))

    def __len__(self) -> int:
        return len(self._ends) - 1

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        place = range(len(self))[index]
        if isinstance(place, range):
            return [self[each] for each in place]
        return self._bytes[self._ends[place] : self._ends[place + 1]].decode(errors="surrogatepass")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | Labels) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self))
