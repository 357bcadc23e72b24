"""Virtual time. The CPU runs ahead of the peripherals, which catch up before anything looks at them."""

import contextlib
import heapq
import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator

US = 1_000_000  # All times are in picoseconds.
MS = 1000 * US

# These are quicker than any real board, so that code cannot rely on the interpreter's slowness to meet a minimum time.
_CALL_PS = US
_LOOP_PS = US
_VIPER_LOOP_PS = 32_000
_MAX_LEAD_PS = 50 * US
# Code that is charged its cost may lead by this much more, or the hardware would have to catch up at every statement.
_SPENDING_LEAD_PS = 450 * US
_POLLS_PER_SLOWDOWN = 16
_SLOWEST_POLL_PS = 20 * US  # A turn of a polling loop takes about this long on a Pico.

Action = Callable[[], object]


class TimeUp(BaseException):
    """The board's time has run out. It is not an Exception, so that a script's own handlers let it pass."""


def _reraise(error: Exception) -> None:
    raise error


class Clock:
    def __init__(self) -> None:
        self.now_ps = 0
        self.deadline_ps = 1 << 62
        self.irq_enabled = True
        self.step_ps = MS  # Interrupts are checked at least this often.
        self.run_hardware: Callable[[int], None] = lambda until_ps: None
        self.on_callback_error: Callable[[Exception], None] = _reraise
        self.slows_polling = False
        self.cost_scale = 1.0  # This processor takes this many times as long as the calibrated one.
        self.busy_ps = 0  # This is the total that code has been charged.
        self._polls = 0  # This counts the polls since the last other call.
        self._sync_at_ps = 0  # The hardware must catch up once the CPU has reached this time.
        self._charged_sync_at_ps = _SPENDING_LEAD_PS  # This is the same for code that is charged its cost.
        self._alarms: list[tuple[int, int, Action]] = []
        self._order = itertools.count()
        self._callbacks: deque[Action] = deque()
        self._in_callback = False
        self._due_threads: deque[Action] = deque()
        self._thread_sleep: Callable[[int], None] | None = None

    @property
    def interrupted(self) -> bool:
        """Whether a handler waits to be run."""
        return bool(self._callbacks)

    def at(self, when_ps: int, action: Action) -> None:
        """Run `action` outside the board, at that exact time. It must not let time pass."""
        heapq.heappush(self._alarms, (when_ps, next(self._order), action))

    def schedule(self, callback: Action) -> None:
        """Run board code as an interrupt handler does: soon, but not while interrupts are off or in another one."""
        self._callbacks.append(callback)

    def resume_at(self, when_ps: int, turn: Action) -> None:
        """Give another thread its turn once that time has come, when the main one next lets time pass."""
        self.at(when_ps, lambda: self._due_threads.append(turn))

    @contextlib.contextmanager
    def in_thread(self, sleep: Callable[[int], None]) -> Iterator[None]:
        """Let another thread run in the `with` block. Its `sleep` replaces this clock's."""
        self._thread_sleep = sleep
        try:
            yield
        finally:
            self._thread_sleep = None

    def drop_callbacks(self) -> None:
        self._callbacks.clear()
        self.irq_enabled = True

    def call(self) -> None:
        """Let the time of a call into the firmware pass."""
        self.sleep(_CALL_PS)

    def poll(self, extra_ps: int = 0) -> None:
        """Let the time of a call that only reads pass, and `extra_ps` more.

        With `slows_polling`, each call in a long run of them takes longer, so that a wait needs fewer.
        """
        polls = self._polls + self.slows_polling
        call_ps = _CALL_PS * (1 + polls // _POLLS_PER_SLOWDOWN)
        self.sleep(extra_ps + (call_ps if call_ps < _SLOWEST_POLL_PS else _SLOWEST_POLL_PS))
        self._polls = polls

    def loop(self) -> None:
        """Let the time of one turn of a loop in board code pass."""
        self.now_ps += _LOOP_PS
        if self.now_ps >= self._sync_at_ps:
            polls = self._polls
            self.sleep(0)
            self._polls = polls

    def viper_loop(self) -> None:
        self.now_ps += _VIPER_LOOP_PS
        if self.now_ps >= self._sync_at_ps:
            self.busy(0)

    def spend(self, ps: int) -> None:
        """Charge board code its cost."""
        ps = int(ps * self.cost_scale)
        self.busy_ps += ps
        self.now_ps += ps
        if self.now_ps >= self._charged_sync_at_ps:
            self.sleep(0)

    def spend_in_viper(self, ps: int) -> None:
        """Charge viper code its cost. Callbacks do not run, because the firmware runs none inside viper."""
        ps = int(ps * self.cost_scale)
        self.busy_ps += ps
        self.now_ps += ps
        if self.now_ps >= self._charged_sync_at_ps:
            self.busy(0)

    def charge_turns(self, turns: range, ps: int, only_ram: object) -> Iterable[int]:
        """Return the turns of a viper loop, and charge `ps` for each.

        They are charged all at once if nothing could tell the difference: the loop touches only RAM, and it ends before
        the hardware must next catch up.
        """
        total_ps = len(turns) * int(ps * self.cost_scale)
        if not only_ram or self.now_ps + total_ps >= self._charged_sync_at_ps:
            return self._charge_each_turn(turns, ps)
        self.busy_ps += total_ps
        self.now_ps += total_ps
        return turns

    def _charge_each_turn(self, turns: range, ps: int) -> Iterator[int]:
        for turn in turns:
            self.spend_in_viper(ps)
            yield turn

    def wait(self, condition: Callable[[], object], step_ps: int = US) -> None:
        while not condition():
            self.sleep(step_ps)

    def sleep(self, ps: int) -> None:
        """Let time pass, and run callbacks and other threads meanwhile."""
        self._polls = 0
        if self._thread_sleep:
            return self._thread_sleep(ps)
        end = self.now_ps + ps
        while True:
            # This runs for every call that board code makes, and conditions are much quicker than min() and max().
            stop = end if end - self.now_ps < self.step_ps else self.now_ps + self.step_ps
            if self._alarms and self._alarms[0][0] < stop:
                stop = self._alarms[0][0]
            self.busy(stop - self.now_ps if stop > self.now_ps else 0)
            if self._callbacks:
                self._run_callbacks()
            while self._due_threads:
                self._due_threads.popleft()()
            if self.now_ps >= end:
                return

    def busy(self, ps: int) -> None:
        """Let time pass without running board code."""
        end = self.now_ps + ps
        if end > self.deadline_ps:
            end = max(self.deadline_ps, self.now_ps)
        while self._alarms and self._alarms[0][0] <= end:
            when, _, action = heapq.heappop(self._alarms)
            self.now_ps = when
            self.run_hardware(when)
            action()
        self.now_ps = end
        self.run_hardware(end)
        if end >= self.deadline_ps:
            self._sync_at_ps, self._charged_sync_at_ps = end, end + _SPENDING_LEAD_PS
            raise TimeUp(f"still running after {end / MS:g} ms of board time")
        self._sync_at_ps = end + _MAX_LEAD_PS
        self._charged_sync_at_ps = self._sync_at_ps + _SPENDING_LEAD_PS

    def _run_callbacks(self) -> None:
        if self._in_callback or not self.irq_enabled:
            return
        self._in_callback = True
        try:
            # Only the callbacks that are due now run, so a handler that is slower than its timer cannot lock out the
            # program.
            for _ in range(len(self._callbacks)):
                try:
                    self._callbacks.popleft()()
                except Exception as error:
                    self.on_callback_error(error)
        finally:
            self._in_callback = False
