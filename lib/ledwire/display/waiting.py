"""The body of `Display.show_async`, which is loaded at its first use."""

from ledwire.display import Display, locked


async def show_async(display: Display) -> None:
    import asyncio

    await asyncio.sleep_ms(0)
    while _busy(display):
        await asyncio.sleep_ms(1)
    display.show()


@locked
def _busy(display: Display) -> bool:
    return display._live and not display._ready()
