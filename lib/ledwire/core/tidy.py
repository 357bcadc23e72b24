"""Keeps the free heap in one piece while much code is loaded."""

import gc


class TidyHeap:
    """Collects often inside `with`. Otherwise what lasts is strewn all over the heap, and no large buffer fits."""

    def __enter__(self) -> None:
        gc.collect()
        self._before = gc.threshold()
        if gc.mem_free() < 500_000:  # a heap in PSRAM has room, and is slow to collect
            gc.threshold(12_000)

    def __exit__(self, *_: object) -> None:
        gc.threshold(self._before)
